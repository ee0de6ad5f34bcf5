// Ways to order a cloud from the outside in. Each gives a key for every scenario, lowest outermost.

import { type JointLawSpec, jointLaw } from '../../inputs/scenarios/generators/joint-law.ts';
import type { Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { type Cloud, cloudOf, unwhiten } from '../../inputs/scenarios/whitening.ts';
import { positionOfName } from '../../inputs/tables/names.ts';
import { depthByDirections, planarDepth } from '../../math/depth.ts';
import { dataFrame, geometricQuantile, spatialRank } from '../../math/geometric-quantile.ts';
import { invert } from '../../math/inverse.ts';
import { lowestIndices, range } from '../../math/order.ts';
import {
  applied,
  dot,
  evenSample,
  type PointSet,
  pointOf,
  pointSet,
  squaredDistance,
  subset,
} from '../../math/points.ts';
import type { ClassicOptions } from './answers.ts';

/** How much work an approximation does. A table of up to `reference` scenarios is compared with the whole of itself. */
export interface Effort {
  reference: number;
  directions: number;
  /** The largest table whose half-space depth in two factors is exact. */
  planar: number;
}

const USUAL_EFFORT: Effort = { reference: 5000, directions: 256, planar: 2000 };
/** A large table is first ranked against a sample of this size. */
const SCREENING_SAMPLE = 400;
/** A kernel that is this much further in its exponent than the nearest adds under a millionth of it. */
const NEGLIGIBLE_EXPONENT = 15;
/** The contour is only drawn, so a sample of the table serves. */
const CONTOUR_SAMPLE = 2000;

function sampleOf(set: PointSet, size: number): PointSet {
  return subset(set, evenSample(range(set.size), size));
}

/**
 * Keys against the whole table cost its square. So a large one is screened on a small sample, and its outer tenth is
 * ranked on a larger.
 */
function screened(
  set: PointSet,
  reference: number,
  keyAgainst: (sample: PointSet) => (row: number) => number,
): Float64Array {
  const fine = keyAgainst(sampleOf(set, reference));
  if (set.size <= reference) return Float64Array.from(range(set.size), fine);
  const order = lowestIndices(
    Float64Array.from(range(set.size), keyAgainst(sampleOf(set, SCREENING_SAMPLE))),
    set.size,
  );
  const outer = order.slice(0, Math.max(reference, set.size / 10));
  const keys = new Float64Array(set.size);
  for (const [place, row] of order.entries()) keys[row] = place;
  for (const [place, at] of lowestIndices(Float64Array.from(outer, fine), outer.length).entries())
    keys[outer[at]] = place;
  return keys;
}

/** The log of a Gaussian kernel estimate with Scott's bandwidth, leaving the point itself out. */
function estimatedDensity(cloud: Cloud, { reference }: Effort): Float64Array {
  return screened(cloud, reference, (sample) => {
    const precision = Math.exp((2 * Math.log(sample.size)) / (cloud.dimension + 4)) / 2;
    const exponents = new Float64Array(sample.size);
    return (row) => {
      const point = pointOf(cloud, row);
      let least = Infinity;
      for (let other = 0; other < sample.size; other++) {
        exponents[other] = precision * squaredDistance(sample, other, point) || Infinity;
        if (exponents[other] < least) least = exponents[other];
      }
      let total = 0;
      for (const exponent of exponents) if (exponent < least + NEGLIGIBLE_EXPONENT) total += Math.exp(least - exponent);
      return Math.log(total) - least;
    };
  });
}

function knownDensity({ factors, columns, ids }: Scenarios, spec: JointLawSpec): Float64Array {
  const { logDensity } = jointLaw(spec);
  const ordered = Object.keys(spec.marginals).map((name) => columns[positionOfName(factors, name)]);
  return Float64Array.from(ids, (_, row) => Math.max(-1e300, logDensity(ordered.map((column) => column[row]))) || 0);
}

/** The cloud in the coordinates of X(alpha), in which its geometric quantiles are taken. */
function transformed(cloud: Cloud): { frame: Float64Array; set: PointSet } {
  const frame = dataFrame(cloud);
  const inverse = invert(frame, cloud.dimension) as Float64Array;
  return {
    frame,
    set: pointSet(
      cloud.dimension,
      range(cloud.size).map((row) => applied(inverse, pointOf(cloud, row))),
    ),
  };
}

/** The inverse method: every scenario is the geometric quantile of some u, and a longer u is further out. */
function geometric(cloud: Cloud, { reference }: Effort): Float64Array {
  const { set } = transformed(cloud);
  return screened(set, reference, (sample) => (row) => {
    const u = spatialRank(sample, pointOf(set, row));
    return -dot(u, u);
  });
}

/** For two factors, in their own units: the contour of geometric quantiles that passes through a scenario. */
export function geometricContour(scenarios: Scenarios, row: number): number[][] {
  const cloud = cloudOf(scenarios);
  const { frame, set } = transformed(cloud);
  const sample = sampleOf(set, CONTOUR_SAMPLE);
  const through = spatialRank(sample, pointOf(set, row));
  const length = Math.sqrt(dot(through, through));
  return range(36).map((step) => {
    const u = Float64Array.of(Math.cos((step * Math.PI) / 18), Math.sin((step * Math.PI) / 18)).map((x) => length * x);
    return unwhiten(cloud.whitening, applied(frame, geometricQuantile(sample, u)));
  });
}

/** Depths are counts, and many tie. The Mahalanobis norm orders those. */
function depth(cloud: Cloud, parabolic: boolean, { reference, directions, planar }: Effort): Float64Array {
  const depths =
    !parabolic && cloud.dimension === 2 && cloud.size <= planar
      ? Float64Array.from(range(cloud.size), (row) => planarDepth(cloud, row))
      : depthByDirections(cloud, cloud.squaredNorms, {
          parabolic,
          directions,
          reference: parabolic ? reference : cloud.size,
        });
  return depths.map((each, row) => each + 1 / (2 + cloud.squaredNorms[row]));
}

export function rankCloud(
  scenarios: Scenarios,
  { ranking, law }: Pick<ClassicOptions, 'ranking' | 'law'>,
  effort = USUAL_EFFORT,
): Float64Array {
  const cloud = cloudOf(scenarios);
  if (ranking === 'density') return law ? knownDensity(scenarios, law) : estimatedDensity(cloud, effort);
  if (ranking === 'geometric') return geometric(cloud, effort);
  if (ranking === 'halfspace' || ranking === 'parabolic') return depth(cloud, ranking === 'parabolic', effort);
  return cloud.squaredNorms.map((norm) => -norm);
}
