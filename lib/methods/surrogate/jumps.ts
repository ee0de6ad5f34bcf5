// A screen is trusted only as far as the valuations bear it out. But where it jumps away from its neighbours, it may have
// seen a sudden loss, and such scenarios are valued however little it is trusted elsewhere.
import { indicesWhere } from '../../math/order.ts';
import { evenSample } from '../../math/points.ts';
import type { Context } from '../context.ts';
import { remoteness } from './inputs.ts';
import { screenClues } from './screen.ts';
import type { Surrogate } from './surrogate.ts';

/** The full model's loss may be this many times the screen's jump. */
const LARGEST_RATIO = 3;
/**
 * Claim: this many jumps are valued, spread over all their sizes. Some may be false alarms, such as a proxy's failed rows,
 * and those must not excuse a real one.
 */
const SAMPLED = 60;
/** Claim: after those, a jump needs no valuation once this many like it have one. */
const WITNESSES = 3;
const MOST_IN_A_ROUND = 6;

/** Unvalued scenarios with a jump that could take them into the tail, and that too few valued ones resemble. */
export function untestedJumps(
  { scenarios, screen }: Context,
  { values, isValued, threshold, deviation }: Surrogate,
): number[] {
  if (!screen) return [];
  const { jumps } = screenClues(scenarios, screen);
  const far = remoteness(scenarios);
  const couldReachTail = (row: number): boolean =>
    values[row] - LARGEST_RATIO * Math.abs(jumps[row]) * deviation <= threshold;
  const witnesses = indicesWhere(jumps.length, (row) => jumps[row] !== 0 && isValued[row] === 1);
  const doubtful = indicesWhere(
    jumps.length,
    (row) => jumps[row] !== 0 && !isValued[row] && values[row] > threshold && couldReachTail(row),
  );
  doubtful.sort((a, b) => Math.abs(jumps[b]) - Math.abs(jumps[a]) || a - b);
  // Those in the tail would have been valued anyway, and say little of the jumps that are in doubt.
  const room = SAMPLED - witnesses.filter((row) => values[row] > threshold).length;
  if (room > 0) return evenSample(doubtful, Math.min(room, SAMPLED / 2));
  const isAlike = (row: number, other: number): boolean => {
    const ratio = jumps[other] / jumps[row];
    // At the edge of the cloud any smooth fit misses, so jumps there say nothing of one further in.
    return ratio >= 0.5 && ratio <= 2 && far[other] <= 1.5 * far[row];
  };
  const rows: number[] = [];
  for (const row of doubtful) {
    if (witnesses.filter((other) => isAlike(row, other)).length >= WITNESSES) continue;
    witnesses.push(row);
    if (rows.push(row) === MOST_IN_A_ROUND) break;
  }
  return rows;
}
