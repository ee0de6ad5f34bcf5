// A step seen from its top is concave, so a valued point beyond one agrees with every curvature until a second point
// lands beyond it too. The bounds would then run straight from the top to that point, over scenarios that lie far
// lower. So each point that is far under the trend of the others is followed up, by bisection, until the drop to it
// turns out to be gradual, or a step.
import { lowestIndices, range } from '../../math/order.ts';
import { dot, type Point, pointOf, squaredDistance } from '../../math/points.ts';
import { fitRobustQuadratic } from '../../math/robust-quadratic.ts';
import { median } from '../../math/statistics.ts';
import type { Evidence } from './evidence.ts';

/** A fall between two valued points, with no valued point half way. */
export interface Drop {
  top: number;
  bottom: number;
  /** How far the bottom is under the trend. */
  size: number;
  middle: Point;
  /** In whitened factors. */
  length: number;
  /** Too short and steep to be anything but a step. */
  isStep: boolean;
}

/** What the trend is fitted to, and judged by. */
export interface TrendBasis {
  /** Valued points that are spread over the evidence. */
  centres: readonly number[];
  /** The standard deviation of own funds over the table. */
  deviation: number;
}

/**
 * Claim: the least drop that is followed up, in standard deviations of own funds. A smaller one is left to the
 * curvature.
 */
const LEAST_DROP = 0.5;
/**
 * Claim: a drop must also be this many times the trend's median miss, or a model that is not quadratic would be full of
 * them.
 */
const LEAST_MISSES = 4;
/** Claim: a step falls by more than this many deviations of own funds for one of the factors. A linear model falls by 1. */
const STEP_SLOPE = 3;
/**
 * Claim: a step is also shorter than this, in whitened factors. A longer drop is bisected first, as it may be a steep
 * slope.
 */
const STEP_LENGTH = 0.6;
/** Claim: a point is at the top of a drop if it has fallen by less than this share of it. */
const TOP = 0.25;
/** Claim: a point is half way if its squared distance from the middle is under this share of the squared length. */
export const HALF_WAY = 1 / 8;
/**
 * Claim: at this squared distance from the centre, a point has half the weight in the trend. Far points would otherwise
 * pull it most.
 */
const HALF_WEIGHT = 12;
/**
 * Claim: the trend discounts a miss beyond this share of the least drop, so that it does not bend to the drops that it
 * must show.
 */
const OUTLIER = 0.3;

function weightOf(point: Point): number {
  const squaredNorm = dot(point, point);
  return 1 / (1 + (squaredNorm * squaredNorm) / (HALF_WEIGHT * HALF_WEIGHT));
}

function residualsOf(
  evidence: Evidence,
  { centres, deviation }: TrendBasis,
): { residuals: Float64Array; typical: number } {
  const points = centres.map((index) => pointOf(evidence, index));
  const values = Float64Array.from(centres, (index) => evidence.excess[index]);
  const weights = Float64Array.from(points, weightOf);
  const trend = fitRobustQuadratic(points, values, weights, OUTLIER * LEAST_DROP * deviation);
  const residuals = evidence.excess.map((value, index) => value - trend.at(pointOf(evidence, index)));
  for (const [centre, index] of centres.entries()) residuals[index] = trend.residuals[centre];
  return { residuals, typical: median(trend.residuals.map(Math.abs)) };
}

/** Steepest first. */
export function unexplainedDrops(evidence: Evidence, basis: TrendBasis): Drop[] {
  const { deviation } = basis;
  const { residuals, typical } = residualsOf(evidence, basis);
  const all = range(evidence.size);
  const drops = all.flatMap((bottom): Drop[] => {
    const size = -residuals[bottom];
    if (!(size > Math.max(LEAST_DROP * deviation, LEAST_MISSES * typical))) return [];
    const low = pointOf(evidence, bottom);
    const gaps = residuals.map((residual, other) =>
      -residual < TOP * size ? squaredDistance(evidence, other, low) : Infinity,
    );
    const [top] = lowestIndices(gaps, 1);
    if (top === undefined) return [];
    const length = Math.sqrt(gaps[top]);
    const isStep = length < STEP_LENGTH && size > STEP_SLOPE * deviation * length;
    const middle = pointOf(evidence, top).map((x, j) => (x + low[j]) / 2);
    const explained = !isStep && all.some((other) => squaredDistance(evidence, other, middle) < HALF_WAY * gaps[top]);
    return explained ? [] : [{ top, bottom, size, middle, length, isStep }];
  });
  // Slopes are compared by cross-multiplying, as a length may be zero.
  return drops.sort((a, b) => b.size * a.length - a.size * b.length);
}
