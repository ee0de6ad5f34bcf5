// A joint stress is the region where two factors are each beyond a threshold, such as equity under a and rates over b.
// A loss that sets in there shows in no bound unless a scenario inside it is valued. For each pair of factors and each
// of its four corners, both functions here sweep the scenarios in the order of the first factor.
import { lowestIndices, partitionPoint, risingOrder } from '../../math/order.ts';
import type { Scenarios } from '../../scenarios/scenarios.ts';

interface Corner {
  /** The rows from the most stressed to the least, in the first factor. */
  order: Int32Array;
  second: Float64Array;
  /** 1 if the second factor is stressed upwards, else -1. */
  sign: number;
}

function* cornersOf({ columns }: Scenarios): Generator<Corner> {
  for (let first = 0; first < Math.max(1, columns.length - 1); first++) {
    const rising = risingOrder(columns[first]);
    // With one factor, its stresses are those of the pair that it forms with itself: every range of its values.
    for (const second of columns.length === 1 ? columns : columns.slice(first + 1)) {
      for (const order of [rising, rising.toReversed()]) for (const sign of [1, -1]) yield { order, second, sign };
    }
  }
}

/** A scenario lies in the stresses numbered from `from` up to, but without, `to`. */
interface Membership {
  row: number;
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
    const stress = ({ row }: Membership): number => sign * second[row];
    for (const row of order) {
      if (members.length === size && sign * second[row] <= stress(members[0])) continue;
      if (members.length === size) (members.shift() as Membership).to = count;
      const member = { row, from: count, to: count };
      const place = partitionPoint(0, members.length, (at) => stress(members[at]) < stress(member));
      members.splice(place, 0, member);
      memberships.push(member);
      if (members.length === size) count++;
    }
    for (const member of members) member.to = count;
  }
  return { count, memberships };
}

/** Few scenarios, by greedy set cover, of which every joint stress of `size` scenarios holds one; at most `most`. */
export function coverStresses(scenarios: Scenarios, size: number, most: number): number[] {
  const { count, memberships } = smallestStresses(scenarios, size);
  const rows = [...new Set(memberships.map(({ row }) => row))];
  const slotOf = new Map(rows.map((row, slot) => [row, slot]));
  const slots = Int32Array.from(memberships, ({ row }) => slotOf.get(row) as number);
  const covered = new Uint8Array(count);
  const uncoveredBefore = new Int32Array(count + 1);
  const picked: number[] = [];
  while (picked.length < most) {
    for (let stress = 0; stress < count; stress++)
      uncoveredBefore[stress + 1] = uncoveredBefore[stress] + 1 - covered[stress];
    if (uncoveredBefore[count] === 0) break;
    const losses = new Float64Array(rows.length);
    memberships.forEach(({ from, to }, index) => {
      losses[slots[index]] -= uncoveredBefore[to] - uncoveredBefore[from];
    });
    const best = rows[lowestIndices(losses, 1)[0]];
    for (const { row, from, to } of memberships) if (row === best) covered.fill(1, from, to);
    picked.push(best);
  }
  return picked;
}

/** The most scenarios in a joint stress that holds no valued one. With tied factor values it is an upper bound. */
export function largestUnseenStress(scenarios: Scenarios, byRow: Float64Array): number {
  let largest = 0;
  for (const { order, second, sign } of cornersOf(scenarios)) {
    let floor = -Infinity;
    let above: number[] = [];
    for (const row of order) {
      const stress = sign * second[row];
      if (stress <= floor) continue;
      if (byRow[row] === Infinity) {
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
