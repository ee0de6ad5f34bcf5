import * as z from 'zod';
import { normalQuantile } from '../../math/normal.ts';
import { highestIndices } from '../../math/order.ts';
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
export function poolsOf(misses: readonly Miss[]): Pool[] {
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
