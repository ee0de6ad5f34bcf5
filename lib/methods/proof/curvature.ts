import { spatialOrder } from '../../math/points.ts';
import { TUNING } from '../tuning.ts';
import { type Evidence, envelopeOf } from './evidence.ts';

export interface Curvature {
  /** The least k that all valued points agree with, to within 1% and half the tolerance. Infinite if there is none. */
  seen: number;
  /**
   * For each valued point x, slopes s such that no valued point y is above f(x) + s (y - x) + k |y - x|^2 by more than
   * half the tolerance. They show, without a solver, that `k` suffices.
   */
  slopes: Float64Array;
  k: number;
}

/**
 * A curvature under this share of the scale counts as none. Allowing it breaks the ties of a linear model, in
 * favour of small simplices.
 */
const LEAST_CURVATURE = 1e-6;
/** Each rise of k overshoots by this factor, so that the iteration ends in a few steps. */
const OVERSHOOT = 1.01;
/**
 * Vertices whose mean squared distance from a point is under this are that point, and no curvature explains a
 * dip there.
 */
const SAME_POINT = 1e-14;

export function leastCurvature({ scale }: Evidence): number {
  return LEAST_CURVATURE * scale;
}

/** The k of the bounds. `atLeast` is the user's own. */
export function allowedCurvature(evidence: Evidence, { seen }: Curvature, atLeast: number): number {
  return Math.max(TUNING.proof.safety * seen, atLeast, leastCurvature(evidence));
}

/**
 * Finds the least curvature by Dinkelbach's iteration: while a valued point lies under the bound that the others give
 * it, raise k to where that simplex just allows it. A point that agrees with one k agrees with every larger one.
 */
export function curvatureOf(evidence: Evidence): Curvature {
  const { points, dimension, excess, tolerance } = evidence;
  const floor = leastCurvature(evidence) / 2;
  const envelope = envelopeOf(evidence, floor);
  const order = spatialOrder(evidence);
  const slopes = new Float64Array(points.length);
  let k = floor;
  for (const index of order) {
    for (;;) {
      const dip = envelope.boundAt(points, index * dimension) - excess[index] - tolerance / 2;
      // A valued point is in the hull, so a missing bound means that the solver failed, and nothing can be claimed.
      if (dip === -Infinity || (dip > 0 && envelope.spread < SAME_POINT))
        return { seen: Infinity, slopes, k: Infinity };
      if (dip <= 0) break;
      k = OVERSHOOT * (k + dip / envelope.spread);
      envelope.setCurvature(k);
    }
    // Kept as the slopes of f itself, which stay valid when k rises.
    const plane = envelope.plane();
    for (let j = 0; j < dimension; j++)
      slopes[index * dimension + j] = plane[j] + 2 * k * points[index * dimension + j];
  }
  return { seen: k === floor ? 0 : k, slopes, k };
}
