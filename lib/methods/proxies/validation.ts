// How far a proxy is from the model: at the points that test it, and at the quantile.

import * as z from 'zod';
import { LeastSquares } from '../../math/least-squares.ts';
import { normalQuantile } from '../../math/normal.ts';
import { highestIndices, lowestIndices } from '../../math/order.ts';
import { mean, rootMeanSquare, sum } from '../../math/statistics.ts';

const checkSchema = z.object({
  id: z.string(),
  estimate: z.number(),
  value: z.number(),
  standardError: z.number().optional(),
});

export const validationSchema = z.object({
  /** Of the estimate less the value. */
  meanError: z.number(),
  rmsError: z.number(),
  largestError: z.number(),
  /** The point that has it. Results of earlier releases lack this. */
  largestAt: checkSchema.optional(),
  /** The root mean square of the values' own standard errors, or null if they have none. */
  noise: z.number().nullable(),
  /** What is left of `rmsError` once the noise that can account for it is taken out: the proxy's own error. */
  proxyError: z.number(),
  /** Whether the errors are more than the noise could well explain. Null if the standard errors cannot tell. */
  beyondNoise: z.boolean().nullable(),
  /** How it shows that some points' errors are not independent, if it does. Their noise is then not taken out. */
  commonNoise: z.enum(['same paths', 'small misses']).optional(),
  points: z.array(checkSchema),
});

export type Validation = z.infer<typeof validationSchema>;

interface Miss {
  error: number;
  standardError: number;
}

/** The number of some misses, their mean square, and the mean square that noise alone would give them. */
interface Pool {
  size: number;
  squares: number;
  variance: number;
}

/** Noise explains no miss of this many standard errors, even if those are estimated from a few groups of paths. */
const MOST_ERRORS = 5;
/** The standard errors in one pool are within this ratio. */
const LIKE_PRECISION = 4;
/** How often noise alone may be taken for an error of the proxy, and how often for common noise. */
const FALSE_ALARM = { tooLarge: 0.01, tooSmall: 0.0001 };

/**
 * Pools the misses of like precision, so that the noise of rough points cannot excuse a miss at an accurate one. Those that
 * noise cannot explain have a pool of their own, so that many good points cannot hide them.
 */
function poolsOf(misses: readonly Miss[]): Pool[] {
  const [alike, stray]: [Miss[][], Miss[]] = [[], []];
  for (const miss of misses.toSorted((a, b) => a.standardError - b.standardError)) {
    const last = alike.at(-1);
    if (Math.abs(miss.error) > MOST_ERRORS * miss.standardError) stray.push(miss);
    else if (last && miss.standardError <= LIKE_PRECISION * last[0].standardError) last.push(miss);
    else alike.push([miss]);
  }
  return [...alike, stray]
    .filter((pool) => pool.length > 0)
    .map((pool) => ({
      size: pool.length,
      squares: mean(pool.map(({ error }) => error ** 2)),
      variance: mean(pool.map(({ standardError }) => standardError ** 2)),
    }));
}

/** A quantile of a chi-squared variable over its degrees of freedom, by Wilson and Hilferty (1931). */
function chiSquaredRatio(chance: number, freedom: number): number {
  return (1 - 2 / (9 * freedom) + normalQuantile(chance) * Math.sqrt(2 / (9 * freedom))) ** 3;
}

/**
 * Points with the same seed share their paths, and so most of their noise. It moves them together, and moves a proxy that
 * was fitted on those paths with them, so their standard errors do not say how much of a miss is noise.
 */
function againstNoise(
  misses: readonly Miss[],
  seeds: readonly number[],
): Pick<Validation, 'proxyError' | 'beyondNoise' | 'commonNoise'> {
  const uses = new Map<number, number>();
  for (const seed of seeds) uses.set(seed, (uses.get(seed) ?? 0) + 1);
  const pools = [true, false].flatMap((samePaths) =>
    poolsOf(misses.filter((_, at) => (uses.get(seeds[at]) ?? 1) > 1 === samePaths)).map((pool) => {
      const isSmall = pool.squares < chiSquaredRatio(FALSE_ALARM.tooSmall, pool.size) * pool.variance;
      const common: Validation['commonNoise'] = samePaths ? 'same paths' : isSmall ? 'small misses' : undefined;
      return { ...pool, common };
    }),
  );
  const isBeyond = pools.some(
    ({ size, squares, variance, common }) =>
      squares > chiSquaredRatio(1 - FALSE_ALARM.tooLarge / pools.length, common ? 1 : size) * variance,
  );
  const own = pools.map(({ size, squares, variance, common }) => size * Math.max(0, squares - (common ? 0 : variance)));
  const commonNoise = pools.find(({ common }) => common)?.common;
  return {
    proxyError: Math.sqrt(sum(own) / misses.length),
    beyondNoise: isBeyond || (commonNoise ? null : false),
    ...(commonNoise && { commonNoise }),
  };
}

/** `seeds` are those of the points' paths, if they are known. */
export function validate(points: Validation['points'], seeds: readonly number[] = []): Validation {
  const misses = points.map(({ estimate, value, standardError = 0 }) => ({ error: estimate - value, standardError }));
  const errors = Float64Array.from(misses, ({ error }) => error);
  const [largest = 0] = highestIndices(errors.map(Math.abs), 1);
  const known = points.every(({ standardError }) => standardError !== undefined);
  return {
    meanError: mean(errors),
    rmsError: rootMeanSquare(errors),
    largestError: Math.abs(errors[largest]),
    largestAt: points[largest],
    noise: known ? rootMeanSquare(misses.map(({ standardError }) => standardError)) : null,
    ...(known ? againstNoise(misses, seeds) : { proxyError: rootMeanSquare(errors), beyondNoise: null }),
    points,
  };
}

// A proxy's error at the quantile that comes from its shape, which no number of paths takes away.

/** A valuation, beside the estimate of a proxy that was not fitted to it. */
interface HeldOut {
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
function biasAt(quantile: number, misses: readonly HeldOut[]): { bias: number; standardError: number } {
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
function scatterOf(validated: readonly HeldOut[], bias: number): number {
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
  fitted: readonly HeldOut[],
  validated: readonly HeldOut[],
): number {
  const { bias, standardError } = biasAt(tail[tail.length - 1], [...fitted, ...validated]);
  // The line has noise of its own, beyond the fit's. So its bias counts in full only where it stands clear of that.
  const ownVariance = Math.max(0, standardError ** 2 - noise ** 2);
  const credible = bias === 0 ? 0 : (bias * bias) / Math.sqrt(bias * bias + ownVariance);
  return Math.hypot(credible, movedByScatter(scatterOf(validated, bias), tail));
}
