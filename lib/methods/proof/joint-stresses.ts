// A joint stress is the region where two factors are each beyond a threshold, such as equity under a and rates over b.
// A loss that sets in there shows in no bound unless a scenario inside it is valued. For each pair of factors and each
// of its four corners, both functions here sweep the scenarios in the order of the first factor.
import { lowestIndices, partitionPoint, risingOrder } from '../../math/order.ts';
import type { Scenarios } from '../../scenarios/scenarios.ts';

interface Corner {
  /** The rows from the most stressed to the least, in the first factor. */
  order: Int32Array;
  /** The second factor in that order. It is overwritten for the next corner. */
  second: Float64Array;
  /** 1 if the second factor is stressed upwards, else -1. */
  sign: number;
}

function* cornersOf({ columns }: Scenarios): Generator<Corner> {
  const second = new Float64Array(columns[0].length);
  for (let first = 0; first < Math.max(1, columns.length - 1); first++) {
    const rising = risingOrder(columns[first]);
    const falling = rising.toReversed();
    // With one factor, its stresses are those of the pair that it forms with itself: every range of its values.
    for (const column of columns.length === 1 ? columns : columns.slice(first + 1)) {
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

/** Few scenarios, by greedy set cover, of which every joint stress of `size` scenarios holds one; at most `most`. */
export function coverStresses(scenarios: Scenarios, size: number, most: number): number[] {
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
  while (picked.length < most) {
    const [best] = lowestIndices(losses, 1);
    const stale = losses[best];
    if (!(stale < 0)) break;
    losses[best] = lossOf(best);
    if (losses[best] !== stale) continue;
    const [row, own] = byRow[best];
    for (const { from, to } of own) covered.fill(1, from, to);
    picked.push(row);
  }
  return picked;
}

/** The most scenarios in a joint stress that holds no valued one. With tied factor values it is an upper bound. */
export function largestUnseenStress(scenarios: Scenarios, byRow: Float64Array): number {
  let largest = 0;
  for (const { order, second, sign } of cornersOf(scenarios)) {
    let floor = -Infinity;
    let above: number[] = [];
    for (let next = 0; next < order.length; next++) {
      const stress = sign * second[next];
      if (stress <= floor) continue;
      if (byRow[order[next]] === Infinity) {
        above.push(stress);
        largest = Math.max(largest, above.length);
      } else {
        floor = stress;
        above = above.filter((other) => other > stress);
      }
    }
  }
  return largest;
}
