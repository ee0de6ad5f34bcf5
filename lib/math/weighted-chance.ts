// The chance that a weighted quantile lies beyond a level, when only some values are known and the rest are predicted.

import { studentTail } from './distributions.ts';

/** For each scenario: its value with an error of 0, or its prediction and the error of that. */
interface Predicted {
  values: Float64Array;
  errors: Float64Array;
  /** They add up to 1. */
  weights: Float64Array;
  /** The mean correlation between the errors of the scenarios that could cross. */
  correlation: number;
}

/** About how many times a small chance grows for each error that its prediction moves by. */
export const GROWTH_PER_ERROR = 3;
/** Added to the variance of a count, for its being a whole number and far from normal when it is small. */
export const COUNT_VARIANCE = 0.5;

/**
 * That the alpha quantile is under `level` if `side` is -1, or over it if that is 1. Weight is counted in units of the
 * typical scenario that could cross, and `spare` is how many of those it would take. The two figures are then those for
 * equal weights in methods/search/chances.ts, and a scenario that is heavy enough to decide alone adds its own chance.
 */
export function weightedChanceBeyond(
  { values, errors, weights, correlation }: Predicted,
  alpha: number,
  { level, side, exact }: { level: number; side: number; exact: boolean },
): { chance: number; spare: number } {
  let under = 0;
  for (let row = 0; row < values.length; row++)
    if (side < 0 ? values[row] < level : values[row] <= level) under += weights[row];
  const lacking = Math.max(0, side * (under - alpha));
  let [count, alone, crossing, squares, returning, variance, density] = [0, 0, 0, 0, 0, 0, 0];
  for (let row = 0; row < values.length; row++) {
    const weight = weights[row];
    if (errors[row] === 0 || weight === 0) continue;
    const excess = side * (values[row] - level);
    const score = Math.abs(excess) / errors[row];
    const chance = studentTail(score);
    variance += weight * weight * chance * (1 - chance);
    if (score < 7) density += (weight * Math.exp(-(score * score) / 2)) / Math.sqrt(2 * Math.PI);
    if (excess > 0) {
      returning += weight * chance;
      continue;
    }
    count += chance;
    crossing += weight * chance;
    squares += weight * weight * chance;
    if (weight >= lacking) alone += chance;
  }
  if (!(squares > 0)) return { chance: 0, spare: 1 };
  const unit = squares / crossing;
  const spare = Math.max(1, Math.ceil(lacking / unit));
  const together = count * (1 + GROWTH_PER_ERROR ** 2 * correlation);
  const rare = count < 1 ? Math.min(count, alone + count * (together / (1 + together)) ** (spare - 1)) : 1;
  const deviation = Math.sqrt(COUNT_VARIANCE * unit * unit + variance + correlation * density * density);
  const many = alone + studentTail((lacking - unit / 2 - crossing + returning) / deviation);
  return { chance: exact ? rare : Math.min(rare, many), spare };
}
