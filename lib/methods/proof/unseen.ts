// How much of the table a sudden loss could cover, and still have touched no valued point.

import * as z from 'zod';
import type { Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { indicesWhere, lowestIndices, partitionPoint, range, risingOrder } from '../../math/order.ts';
import { evenSample, pickRows, pointOf, squaredDistance } from '../../math/points.ts';
import { type Evidence, orderOf } from './evidence.ts';

/** The largest shares of the table that hold no valued scenario: in a stress of two factors, a range of one, and a ball. */
export const unseenSchema = z.object({ jointStress: z.number(), band: z.number(), anyRegion: z.number() });

/** Balls are too many to search, so a sample of centres is tried on a sample of scenarios. The work is their product. */
const [CENTRES_TRIED, SCENARIOS_COUNTED] = [300, 3000];

/** The largest share of the table in a ball around a scenario that reaches no valued point. */
function fullestEmptyBall(evidence: Evidence): number {
  const { cloud } = evidence;
  const counted = evenSample(orderOf(cloud), SCENARIOS_COUNTED);
  const counts = evenSample(orderOf(cloud), CENTRES_TRIED).map((row) => {
    const centre = pointOf(cloud, row);
    let [radius, inside] = [Infinity, 0];
    for (let at = 0; at < evidence.size; at++) radius = Math.min(radius, squaredDistance(evidence, at, centre));
    for (const other of counted) if (squaredDistance(cloud, other, centre) < radius) inside++;
    return inside;
  });
  return Math.max(...counts) / counted.length;
}

/**
 * The shares are measured on `sampled` rows and the valued ones. A sample is enough where the outermost scenarios were
 * screened and not valued, as the unseen regions are then large.
 */
export function unseenShares(
  scenarios: Scenarios,
  evidence: Evidence,
  sampled = Infinity,
): z.infer<typeof unseenSchema> {
  const { byRow, cloud } = evidence;
  const drawn = evenSample(range(cloud.size), sampled);
  const rows = [...new Set([...drawn, ...indicesWhere(cloud.size, (row) => byRow[row] < Infinity)])];
  const [values, ...columns] =
    drawn.length < cloud.size ? pickRows([byRow, ...scenarios.columns], rows) : [byRow, ...scenarios.columns];
  return {
    jointStress: largestUnseenStress({ columns }, values) / drawn.length,
    band: unseenBands({ columns }, valuedFlags(values)).widest / drawn.length,
    anyRegion: fullestEmptyBall(evidence),
  };
}

// A band is a range of one factor, such as rates between a and b: where a trigger has fired and a hedge has not yet
// paid. It runs through the middle of the cloud, where bounds need no valuation, so the audit looks for it.

type Table = Pick<Scenarios, 'columns'>;

/** 1 for each scenario that has a value. */
export const valuedFlags = (byRow: Float64Array): Uint8Array =>
  new Uint8Array(byRow.length).map((_, row) => Number(byRow[row] < Infinity));

/** For each scenario, how many unvalued ones come straight before it in this order. */
function unvaluedBefore(order: Int32Array, isValued: Uint8Array): Int32Array {
  const counts = new Int32Array(order.length);
  let run = 0;
  for (let at = 0; at < order.length; at++) {
    counts[order[at]] = run;
    run = isValued[order[at]] ? 0 : run + 1;
  }
  return counts;
}

/** For each factor and scenario: how many scenarios lie between it and the valued one before it, and the one after it. */
function gapsAround(scenarios: Table, isValued: Uint8Array): { before: Int32Array; after: Int32Array }[] {
  return scenarios.columns.map((column) => {
    const order = risingOrder(column);
    return { before: unvaluedBefore(order, isValued), after: unvaluedBefore(order.toReversed(), isValued) };
  });
}

/** The most scenarios in a band that holds no valued one, and the scenario that would best split the widest bands. */
export function unseenBands(scenarios: Table, isValued: Uint8Array): { widest: number; best: number } {
  const gaps = gapsAround(scenarios, isValued);
  let [widest, best, bestGain] = [0, -1, -1];
  for (let row = 0; row < isValued.length; row++) {
    if (isValued[row]) continue;
    // The fall in the sum of the bands' cubed widths, over all factors, so that one scenario serves several.
    let gain = 0;
    for (const { before, after } of gaps) {
      const width = before[row] + after[row] + 1;
      widest = Math.max(widest, width);
      gain += before[row] * after[row] * width;
    }
    if (gain > bestGain) [best, bestGain] = [row, gain];
  }
  return { widest, best };
}

/** The scenarios to value so that no unvalued band holds more than this share of the table. It flags them as valued. */
export function rowsToSplitBands(scenarios: Table, isValued: Uint8Array, share: number): number[] {
  const rows: number[] = [];
  for (;;) {
    const { widest, best } = unseenBands(scenarios, isValued);
    if (widest <= share * isValued.length) return rows;
    isValued[best] = 1;
    rows.push(best);
  }
}

// A joint stress is the region where two factors are each beyond a threshold, such as equity under a and rates over b.
// A loss that sets in there shows in no bound unless a scenario inside it is valued. For each pair of factors and each
// of its four corners, the functions below sweep the scenarios in the order of the first factor.

interface Corner {
  /** The rows from the most stressed to the least, in the first factor. */
  order: Int32Array;
  /** The second factor in that order. It is overwritten for the next corner. */
  second: Float64Array;
  /** 1 if the second factor is stressed upwards, else -1. */
  sign: number;
}

type Columns = Scenarios['columns'];

/** Each factor with those after it. One alone forms a pair with itself, whose stresses are every range of its values. */
const pairsOf = (columns: Columns): [first: Float64Array, seconds: Columns][] =>
  columns.length === 1
    ? [[columns[0], columns]]
    : columns.slice(0, -1).map((first, j) => [first, columns.slice(j + 1)]);

function* cornersOf({ columns }: Scenarios): Generator<Corner> {
  const second = new Float64Array(columns[0].length);
  for (const [first, seconds] of pairsOf(columns)) {
    const rising = risingOrder(first);
    const falling = rising.toReversed();
    for (const column of seconds) {
      for (let at = 0; at < rising.length; at++) second[at] = column[rising[at]];
      for (const order of [rising, falling]) {
        for (const sign of [1, -1]) yield { order, second, sign };
        second.reverse();
      }
    }
  }
}

/** A scenario lies in the stresses numbered from `from` up to, but without, `to`. */
interface Membership {
  row: number;
  stress: number;
  from: number;
  to: number;
}

/**
 * Numbers the stresses that hold exactly `size` scenarios. In a sweep they are the `size` most stressed in the second
 * factor so far, so a scenario belongs to one unbroken run of them. Every larger stress contains one of them.
 */
function smallestStresses(scenarios: Scenarios, size: number): { count: number; memberships: Membership[] } {
  const memberships: Membership[] = [];
  let count = 0;
  for (const { order, second, sign } of cornersOf(scenarios)) {
    const members: Membership[] = [];
    for (let next = 0; next < order.length; next++) {
      const stress = sign * second[next];
      if (members.length === size && stress <= members[0].stress) continue;
      if (members.length === size) (members.shift() as Membership).to = count;
      const member = { row: order[next], stress, from: count, to: count };
      const place = partitionPoint(0, members.length, (at) => members[at].stress < stress);
      members.splice(place, 0, member);
      memberships.push(member);
      if (members.length === size) count++;
    }
    for (const member of members) member.to = count;
  }
  return { count, memberships };
}

function groupedByRow(memberships: readonly Membership[]): [row: number, own: Membership[]][] {
  const groups = new Map<number, Membership[]>();
  for (const each of memberships) {
    if (!groups.get(each.row)?.push(each)) groups.set(each.row, [each]);
  }
  return [...groups];
}

/** The work of a cover grows with the size of its stresses, and covering smaller ones covers these too. */
const LARGEST_STRESS = 1000;

/** Few scenarios, by greedy set cover, of which every joint stress with more than this share of the table holds one. */
export function rowsToCoverStresses(scenarios: Scenarios, share: number): number[] {
  const size = Math.min(LARGEST_STRESS, Math.floor(share * scenarios.ids.length) + 1);
  const { count, memberships } = smallestStresses(scenarios, size);
  const byRow = groupedByRow(memberships);
  const covered = new Uint8Array(count);
  const lossOf = (slot: number): number => {
    let loss = 0;
    for (const { from, to } of byRow[slot][1])
      for (let stress = from; stress < to; stress++) loss -= 1 - covered[stress];
    return loss;
  };
  // What a scenario would cover only shrinks, so just the one that seems best needs counting again.
  const losses = Float64Array.from(byRow, (_, slot) => lossOf(slot));
  const picked: number[] = [];
  for (;;) {
    const [best] = lowestIndices(losses, 1);
    const stale = losses[best];
    if (!(stale < 0)) return picked;
    losses[best] = lossOf(best);
    if (losses[best] !== stale) continue;
    const [row, own] = byRow[best];
    for (const { from, to } of own) covered.fill(1, from, to);
    picked.push(row);
  }
}

/** A sweep takes this share of the rows as they come. Of the rest it needs only those that no valued row of these outdoes. */
const SWEPT_IN_FULL = 0.02;

/** The rows of a corner's sweep that can matter, in its order. `places` inverts `order`, and `rising` sorts the second factor. */
function rowsThatMatter(
  order: Int32Array,
  places: Int32Array,
  rising: Int32Array,
  sign: number,
  stressOf: (row: number) => number,
  byRow: Float64Array,
): Int32Array {
  const head = order.subarray(0, Math.ceil(SWEPT_IN_FULL * order.length));
  const floor = head.reduce((most, row) => (byRow[row] < Infinity ? Math.max(most, stressOf(row)) : most), -Infinity);
  const cut = partitionPoint(0, rising.length, (at) => stressOf(rising[at]) > floor === sign < 0);
  const beyond = sign < 0 ? rising.subarray(0, cut) : rising.subarray(cut);
  const later = beyond
    .map((row) => places[row])
    .filter((place) => place >= head.length)
    .sort();
  const rows = new Int32Array(head.length + later.length);
  rows.set(head);
  rows.set(
    later.map((place) => order[place]),
    head.length,
  );
  return rows;
}

function largestUnseenIn(rows: Int32Array, stressOf: (row: number) => number, byRow: Float64Array): number {
  let [largest, floor, above] = [0, -Infinity, [] as number[]];
  for (const row of rows) {
    const stress = stressOf(row);
    if (stress <= floor) continue;
    if (byRow[row] === Infinity) largest = Math.max(largest, above.push(stress));
    else [floor, above] = [stress, above.filter((other) => other > stress)];
  }
  return largest;
}

/** The most scenarios in a joint stress that holds no valued one. With tied factor values it is an upper bound. */
export function largestUnseenStress({ columns }: Pick<Scenarios, 'columns'>, byRow: Float64Array): number {
  let largest = 0;
  const places = new Int32Array(byRow.length);
  for (const [first, seconds] of pairsOf(columns)) {
    for (const order of [risingOrder(first), risingOrder(first).toReversed()]) {
      for (let place = 0; place < order.length; place++) places[order[place]] = place;
      for (const second of seconds) {
        for (const sign of [1, -1]) {
          const stressOf = (row: number): number => sign * second[row];
          const rows = rowsThatMatter(order, places, risingOrder(second), sign, stressOf, byRow);
          largest = Math.max(largest, largestUnseenIn(rows, stressOf, byRow));
        }
      }
    }
  }
  return largest;
}
