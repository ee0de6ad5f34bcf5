import { normalQuantile } from '../math/normal.ts';

/** alpha n, without the rounding that makes `0.07 * 100` exceed 7. */
export function tailSize(alpha: number, scenarios: number): number {
  return Number((alpha * scenarios).toPrecision(14));
}

/** The alpha quantile of n values is the one of this rank from the lowest. */
export function quantileRank(alpha: number, scenarios: number): number {
  return Math.ceil(tailSize(alpha, scenarios));
}

/**
 * The ranks of the values that bound the true quantile from below and from above, each with the given one-sided
 * confidence. The lower is formula (1.2) of Chauvigny et al. (2011), the normal approximation to the binomial count
 * of scenarios under the quantile, and is below 1 if the table is too small for a bound.
 */
export function confidenceRanks(alpha: number, scenarios: number, level: number): { lower: number; upper: number } {
  const size = tailSize(alpha, scenarios);
  const spread = normalQuantile(level) * Math.sqrt(size * (1 - alpha));
  return { lower: Math.ceil(size - spread), upper: Math.ceil(size + spread) + 1 };
}

/** How many ranks each way another table could move the quantile: two standard deviations of its rank. */
export function rankReach(rank: number): number {
  return Math.ceil(2 * Math.sqrt(rank));
}
