// A joint stress is the region where two factors are each beyond a threshold, such as equity under a and rates over b.
// A loss that sets in there shows in no bound unless a scenario inside it is valued. For each pair of factors and each
// of its four corners, both functions here sweep the scenarios in the order of the first factor.

import type { Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { lowestIndices, partitionPoint, risingOrder } from '../../math/order.ts';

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
