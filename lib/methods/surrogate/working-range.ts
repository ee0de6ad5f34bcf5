import { median, medianDeviation } from '../../math/statistics.ts';
import { isValuedPoint, type Valuation } from '../context.ts';
import { RULES } from '../tuning.ts';

/**
 * The own funds that matter to a search. With fat tails a few scenarios lie thousands of standard deviations away. It only
 * matters on which side they are, and their size would swamp both the fit and the record of its misses. The range lies around
 * the first valuations, and reaches well beyond the quantile, where the later ones gather. The function returned gives the
 * nearest value in it.
 */
export function workingRange(ledger: readonly Valuation[]): (value: number) => number {
  const { first: count, deviations, beyondQuantile } = RULES.workingRange;
  const valued = ledger.filter(isValuedPoint);
  const last = valued[count - 1]?.round ?? Infinity;
  const first = valued.filter(({ round }) => round <= last).map(({ value }) => value);
  const [centre, spread] = [median(first), medianDeviation(first)];
  const gathered = median(valued.map(({ value }) => value));
  const reach =
    spread > 0 ? Math.max(deviations * spread, beyondQuantile * Math.abs(gathered - centre)) : Number.MAX_VALUE / 4;
  return (value) => Math.min(centre + reach, Math.max(centre - reach, value));
}
