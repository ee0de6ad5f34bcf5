// A random sample of the table, and what it could miss.

import { normalQuantile } from '../../math/normal.ts';
import { lowestIndices } from '../../math/order.ts';
import { STREAM, seededRandom } from '../../math/random.ts';
import type { Scenarios } from './scenarios.ts';

/** The chance that is allowed for a sample to have missed a share of the table. */
const UNSEEN_CHANCE = 0.01;

/** Distinct rows, each drawn in proportion to its weight among those that are left (Efraimidis and Spirakis 2006). */
export function randomSample({ ids, weights }: Scenarios, count: number, seed: number): number[] {
  const { uniform } = seededRandom(seed, STREAM.screenSample);
  const keys = new Float64Array(ids.length).map((_, row) => -Math.log(uniform()) / (weights?.[row] ?? 1));
  return lowestIndices(keys, count);
}

/**
 * The default size m of a sample of n scenarios. The chance that it misses all of k given scenarios is (1 - m / n)^k,
 * and m makes that 1%. Here k is the number of ranks by which the table's own sampling error moves the quantile. With
 * weights the sample could miss more, so it is also made large enough to meet a loss that fills four fifths of the
 * tail.
 */
export function sampleSize({ ids: { length: size }, weights }: Scenarios, alpha: number): number {
  const ranks = normalQuantile(0.95) * Math.sqrt(alpha * size);
  const least = weights ? Math.log(UNSEEN_CHANCE) / Math.log(1 - 0.8 * alpha) : 0;
  return Math.min(size, Math.ceil(Math.max(least, size * (1 - UNSEEN_CHANCE ** (1 / ranks)))));
}

/**
 * The largest share s of the table that `count` draws could all miss, whose chance is at most (1 - s)^count. The default
 * sample of an unweighted table is a large part of it, so there the sharper limit of `sampleSize` is used.
 */
export function unseenShareOf({ ids, weights }: Scenarios, count: number, isDefault: boolean): number {
  if (weights || !isDefault) return 1 - UNSEEN_CHANCE ** (1 / count);
  return Math.log(UNSEEN_CHANCE) / Math.log(1 - count / ids.length) / ids.length;
}
