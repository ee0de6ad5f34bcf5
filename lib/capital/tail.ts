// The one owner of ranks, quantiles and shortfall. A rank counts from 1, at the worst scenario.

import { binomialTail } from '../math/beta.ts';
import { normalQuantile } from '../math/normal.ts';
import { lowestIndices } from '../math/order.ts';
import { mean } from '../math/statistics.ts';

/** alpha n, without the rounding that makes `0.07 * 100` exceed 7. */
export function tailSize(alpha: number, scenarios: number): number {
  return Number((alpha * scenarios).toPrecision(14));
}

/** The alpha quantile of n values is the one of this rank from the lowest. */
export function quantileRank(alpha: number, scenarios: number): number {
  return Math.ceil(tailSize(alpha, scenarios));
}

/**
 * Formula (1.2) of Chauvigny et al. (2011) and its mirror: the normal approximation to the count of scenarios under the
 * quantile.
 */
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

/** The scenario, or the value, of a rank. */
export function atRank<Item>(worstFirst: ArrayLike<Item>, rank: number): Item {
  return worstFirst[rank - 1];
}

/** The value of a rank among values in any order. Infinity marks a missing one, and too few give nothing. */
export function quantileAmong(values: Float64Array, rank: number): number | undefined {
  const position: number | undefined = atRank(lowestIndices(values, rank), rank);
  return position === undefined ? undefined : values[position];
}

/** The scenarios at or under the quantile. */
export function tailOf<Item>(worstFirst: readonly Item[], rank: number): Item[] {
  return worstFirst.slice(0, rank);
}

export function expectedShortfall(worstFirst: readonly { value: number }[], rank: number): number {
  return mean(tailOf(worstFirst, rank).map(({ value }) => value));
}

/** The scenarios within `reach` ranks of the quantile, as far as they are known. */
export function aroundQuantile<Item>(worstFirst: readonly Item[], rank: number, reach: number): Item[] {
  return worstFirst.slice(Math.max(0, rank - 1 - reach), rank + reach);
}

/** The quantile's own rank among those. */
export function rankAmongNeighbours(rank: number, reach: number): number {
  return Math.min(rank, reach + 1);
}

/** The capital, if own funds in a year were `value` at the quantile. */
export function capitalAt({ ownFunds0, discount }: { ownFunds0: number; discount: number }, value: number): number {
  return ownFunds0 - discount * value;
}
