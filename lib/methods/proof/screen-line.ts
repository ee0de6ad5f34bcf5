// A screen tests the bounds where nothing was valued. The rule is plain, so that `tailbound verify` can apply it again.
import { covariance, extent, mean } from '../../math/statistics.ts';
import { type Context, isRanked, type Screen } from '../context.ts';
import { RULES } from '../tuning.ts';

/**
 * The most that each scenario is worth by its screen: a straight line from the screen to the full values of the valued
 * scenarios, with room for its residuals. It is NaN for a scenario that has no screen.
 */
export function screenCeilings({ ledger }: Context, { values }: Screen): Float64Array {
  const valued = ledger.filter((each) => isRanked(each) && !Number.isNaN(values[each.row]));
  const [cheap, full] = [valued.map(({ row }) => values[row]), valued.map(({ value }) => value)];
  const [slope, from, level] = [covariance(cheap, full) / covariance(cheap, cheap), mean(cheap), mean(full)];
  const line = (screened: number): number => level + slope * (screened - from);
  const [, largest] = extent(full.map((value, at) => Math.abs(value - line(cheap[at]))));
  return values.map((screened) => line(screened) + RULES.screenResiduals * largest);
}
