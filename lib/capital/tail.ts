import { binomialTail } from '../math/beta.ts';
import { normalQuantile } from '../math/normal.ts';

/** alpha n, without the rounding that makes `0.07 * 100` exceed 7. */
export function tailSize(alpha: number, scenarios: number): number {
  return Number((alpha * scenarios).toPrecision(14));
}

/** The alpha quantile of n values is the one of this rank from the lowest. */
export function quantileRank(alpha: number, scenarios: number): number {
  return Math.ceil(tailSize(alpha, scenarios));
}

/** Formula (1.2) of Chauvigny et al. (2011) and its mirror: the normal approximation to the count of scenarios under the quantile. */
export function approximateRanks(alpha: number, scenarios: number, level: number): { lower: number; upper: number } {
  const size = tailSize(alpha, scenarios);
  const spread = normalQuantile(level) * Math.sqrt(size * (1 - alpha));
  return { lower: Math.ceil(size - spread), upper: Math.ceil(size + spread) + 1 };
}

/** The chance that the value of this rank is at or under the true quantile. That count is binomial, whatever the model. */
export function chanceUnderQuantile(rank: number, alpha: number, scenarios: number): number {
  return binomialTail(rank, scenarios, alpha);
}

/**
 * The ranks of the values that bound the true quantile from below and from above, each with at least the given one-sided
 * confidence: the approximate ones, moved outwards where they fall short. A rank outside the table means that it is too
 * small for that bound.
 */
export function confidenceRanks(alpha: number, scenarios: number, level: number): { lower: number; upper: number } {
  let { lower, upper } = approximateRanks(alpha, scenarios, level);
  while (chanceUnderQuantile(lower, alpha, scenarios) < level) lower--;
  while (1 - chanceUnderQuantile(upper, alpha, scenarios) < level) upper++;
  return { lower, upper };
}

/** How many ranks each way another table could move the quantile: two standard deviations of its rank. */
export function rankReach(rank: number): number {
  return Math.ceil(2 * Math.sqrt(rank));
}
