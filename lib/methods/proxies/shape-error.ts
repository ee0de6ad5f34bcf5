// A proxy's error at the quantile that comes from its shape, which no number of paths takes away.
import { LeastSquares } from '../../math/least-squares.ts';
import { lowestIndices } from '../../math/order.ts';
import { mean, sum } from '../../math/statistics.ts';
import { poolsOf } from './validation.ts';

/** A valuation, beside the estimate of a proxy that was not fitted to it. */
export interface Miss {
  estimate: number;
  value: number;
  paths: number;
  standardError?: number;
}

/** The share of the valuations that count as near the quantile. More would smooth a local error away, and fewer drown it in noise. */
const NEAR_SHARE = 0.25;
const FEWEST_NEAR = 12;

/**
 * How far the model is above the proxy where the proxy is at its quantile. This is a line through the nearest misses,
 * each weighted by its paths and by Epanechnikov's kernel.
 */
function biasAt(quantile: number, misses: readonly Miss[]): { bias: number; standardError: number } {
  const distances = Float64Array.from(misses, ({ estimate }) => Math.abs(estimate - quantile));
  const nearest = lowestIndices(distances, Math.max(FEWEST_NEAR, Math.ceil(NEAR_SHARE * misses.length)));
  const reach = 1.001 * distances[nearest[nearest.length - 1]] || 1;
  const near = nearest.map((index) => misses[index]);
  const offsets = Float64Array.from(near, ({ estimate }) => (estimate - quantile) / reach);
  const roots = offsets.map((offset, at) => Math.sqrt(near[at].paths * (1 - offset * offset)));
  const line = new LeastSquares(roots.map((root, at) => root * (near[at].value - near[at].estimate)));
  line.add(roots);
  // With every miss on one side of the quantile, a slope would be an extrapolation.
  if (offsets.some((offset) => offset < 0) && offsets.some((offset) => offset > 0))
    line.add(roots.map((root, at) => root * offsets[at]));
  const coefficients = line.coefficients();
  return { bias: coefficients[0], standardError: line.standardError(coefficients.map((_, j) => Number(j === 0))) || 0 };
}

/** The standard deviation of the proxy's own errors along the quantile, as far as the valuations' noise cannot explain them. */
function scatterOf(validated: readonly Miss[], bias: number): number {
  if (validated.length === 0) return 0;
  const pools = poolsOf(
    validated.map(({ estimate, value, standardError = 0 }) => ({ error: value - estimate - bias, standardError })),
  );
  // Noise alone seldom exceeds its mean square by two of that figure's standard deviations.
  const own = pools.map(
    ({ size, squares, variance }) => size * Math.max(0, squares - variance * (1 + 2 * Math.sqrt(2 / size))),
  );
  return Math.sqrt(sum(own) / validated.length);
}

/**
 * Errors that average out along the quantile still move it, in two ways. More scenarios lie just above it than just below,
 * so in an exponential tail of scale s they lower it by their variance over 2s. And chance decides how many scenarios cross
 * it each way. Neither can move it by much more than the errors' own size.
 */
function movedByScatter(scatter: number, tail: readonly number[]): number {
  const scale = tail[tail.length - 1] - mean(tail);
  if (scatter === 0 || scale === 0) return scatter;
  const lowered = (scatter * scatter) / (2 * scale);
  const crossings = Math.sqrt((Math.sqrt(2 / Math.PI) * scatter * scale) / tail.length);
  return Math.min(scatter, Math.hypot(lowered, crossings));
}

/**
 * `tail` holds the proxy's lowest estimates up to its quantile, and `noise` is that quantile's error from the noise of the
 * fit. `fitted` are the fitting points, each left out in turn, and `validated` the scenarios near the quantile that were
 * valued accurately.
 */
export function shapeError(
  tail: readonly number[],
  noise: number,
  fitted: readonly Miss[],
  validated: readonly Miss[],
): number {
  const { bias, standardError } = biasAt(tail[tail.length - 1], [...fitted, ...validated]);
  // The line has noise of its own, beyond the fit's. So its bias counts in full only where it stands clear of that.
  const ownVariance = Math.max(0, standardError ** 2 - noise ** 2);
  const credible = bias === 0 ? 0 : (bias * bias) / Math.sqrt(bias * bias + ownVariance);
  return Math.hypot(credible, movedByScatter(scatterOf(validated, bias), tail));
}
