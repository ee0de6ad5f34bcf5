import { mean } from '../math/statistics.ts';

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
 * The scale of an exponential tail that fits the worst values: their mean distance under the last of them. The density at
 * the quantile is then alpha over this. A tail that thins out faster, as a normal one does, has a slightly larger true scale.
 */
export function tailScale(worst: readonly number[]): number | undefined {
  const quantile = worst[worst.length - 1];
  return worst.length < 3 ? undefined : mean(worst.slice(0, -1).map((value) => quantile - value));
}

export function capitalErrors(
  worst: readonly number[],
  alpha: number,
  discount: number,
  errors: { today?: number; quantile?: number },
): Errors {
  const scale = tailScale(worst);
  const scenarios = scale === undefined ? null : discount * scale * Math.sqrt((1 - alpha) / worst.length);
  const { today = 0, quantile } = errors;
  const paths = quantile === undefined ? null : Math.sqrt(today * today + discount * quantile * discount * quantile);
  return { scenarios, paths, tooFewPaths: scenarios !== null && paths !== null && paths > scenarios };
}
