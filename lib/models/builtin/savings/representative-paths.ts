// Scenario aggregation: a few weighted pairs of paths in place of all of them.

import { invert } from '../../../math/inverse.ts';
import { kMeans } from '../../../math/k-means.ts';
import { range } from '../../../math/order.ts';
import { applied, dot, pointSet } from '../../../math/points.ts';
import { standardScores } from '../../../math/statistics.ts';

export interface Representatives {
  pairs: number[];
  /** They add up to 1. */
  weights: Float64Array;
}

/** Keeps the weights near those of the clusters where the samples are nearly the same. */
const RIDGE = 1e-4;

/**
 * Clusters the pairs by what they are worth in a few situations, of which `samples` has one each, by pair. A real pair
 * stands for each cluster, since an averaged path would lose the value of the options. The clusters' weights are then
 * moved as little as it takes to give each sample its true mean.
 */
export function representatives(samples: readonly Float64Array[], count: number): Representatives {
  const scores = samples.map(standardScores);
  const size = samples[0].length;
  const set = pointSet(
    scores.length,
    range(size).map((pair) => Float64Array.from(scores, (score) => score[pair])),
  );
  const clusters = kMeans(set, new Float64Array(size).fill(1), count);
  const shares = Float64Array.from(clusters, ({ members }) => members.length / size);

  const chosen = scores.map((score) => Float64Array.from(clusters, ({ centre }) => score[centre]));
  const misses = Float64Array.from(chosen, (score) => dot(score, shares));
  const centred = chosen.map((score, j) => score.map((each) => each - misses[j]));
  const order = scores.length;
  const covariances = new Float64Array(order * order).map((_, at) => {
    const [i, j] = [Math.floor(at / order), at % order];
    const weighted = centred[i].map((each, cluster) => each * shares[cluster]);
    return dot(weighted, centred[j]) + (i === j ? RIDGE : 0);
  });
  const inverse = invert(covariances, order) as Float64Array;
  const pulls = applied(inverse, misses);
  const weights = shares.map(
    (share, cluster) => share * centred.reduce((rest, score, j) => rest - pulls[j] * score[cluster], 1),
  );
  return { pairs: clusters.map(({ centre }) => centre), weights };
}
