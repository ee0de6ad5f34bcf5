import { mean } from '../math/statistics.ts';
import { rankReach } from './ranks.ts';

/** Standard errors of the capital. Each is null where the run cannot tell it. */
export interface Errors {
  /** From the sampling of the scenarios. */
  scenarios: number | null;
  /** From the inner paths, taking the errors of today's valuation and of the quantile as independent. */
  paths: number | null;
  /** Whether the paths add more error than the scenarios do. */
  tooFewPaths: boolean;
}

/**
 * Alpha over the density at the quantile. The gap after the i-th lowest value, times i, has that mean (Renyi 1953). Only
 * the gaps that another table could move the quantile across are averaged: two standard deviations of its rank each way,
 * as far as `lowest` goes. So a floor or a catastrophe further out does not count.
 */
function tailScale(lowest: readonly number[], rank: number): number | undefined {
  if (rank < 3 || lowest.length < rank) return undefined;
  const reach = rankReach(rank);
  const gaps = lowest.slice(1, rank + reach).map((value, at) => (at + 1) * (value - lowest[at]));
  return mean(gaps.slice(Math.max(0, rank - 1 - reach)));
}

/** `lowest` are the worst values in order, as deep as they are known. */
export function capitalErrors(
  lowest: readonly number[],
  { rank, alpha, discount }: { rank: number; alpha: number; discount: number },
  errors: { today?: number; quantile?: number },
): Errors {
  const scale = tailScale(lowest, rank);
  const scenarios = scale === undefined ? null : discount * scale * Math.sqrt((1 - alpha) / rank);
  const { today = 0, quantile } = errors;
  const paths = quantile === undefined ? null : Math.sqrt(today * today + discount * quantile * discount * quantile);
  return { scenarios, paths, tooFewPaths: scenarios !== null && paths !== null && paths > scenarios };
}
