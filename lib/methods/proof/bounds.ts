import type { Cloud } from '../../inputs/scenarios/whitening.ts';
import { spatialOrder } from '../../math/points.ts';
import { remembered } from '../../math/remembered.ts';
import { type Evidence, envelopeOf } from './evidence.ts';

export interface Bounds {
  /**
   * For each scenario, how far its lower bound is above the threshold: -Infinity outside the hull of the valued points,
   * and Infinity once it is valued. A scenario is open unless its margin is above zero.
   */
  margins: Float64Array;
  /** For each scenario, `dimension + 1` valued points and their weights. */
  vertices: Int32Array;
  weights: Float64Array;
}

export const orderOf: (cloud: Cloud) => Int32Array = remembered(spatialOrder);

/** Bounds every unvalued scenario. Neighbours are taken in turn, so most share the simplex of the one before. */
export function boundScenarios(evidence: Evidence, curvature: number): Bounds {
  const { cloud, byRow, tolerance, dimension } = evidence;
  const envelope = envelopeOf(evidence, curvature);
  const corners = dimension + 1;
  const margins = new Float64Array(cloud.size).fill(Infinity);
  const vertices = new Int32Array(cloud.size * corners);
  const weights = new Float64Array(cloud.size * corners);
  for (const row of orderOf(cloud)) {
    if (byRow[row] < Infinity) continue;
    margins[row] = envelope.boundAt(cloud.points, row * dimension) - tolerance;
    for (let corner = 0; corner < corners; corner++) {
      vertices[row * corners + corner] = envelope.simplex[corner];
      weights[row * corners + corner] = envelope.weights[corner];
    }
  }
  return { margins, vertices, weights };
}
