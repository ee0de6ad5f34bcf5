import { indicesWhere } from '../../math/order.ts';
import type { Proof } from '../method.ts';
import type { Bounds } from './bounds.ts';
import type { Curvature } from './curvature.ts';
import type { Evidence } from './evidence.ts';

/** The bounds of the unvalued scenarios, in the form that is stored. */
export function proofOf(evidence: Evidence, allowed: number, curvature: Curvature, bounds: Bounds): Proof {
  const { cloud, byRow, positions, threshold, tolerance } = evidence;
  const corners = cloud.dimension + 1;
  const rows = Int32Array.from(indicesWhere(cloud.size, (row) => byRow[row] === Infinity));
  const source = (at: number): number => rows[Math.floor(at / corners)] * corners + (at % corners);
  return {
    whitening: cloud.whitening,
    curvature: allowed,
    tolerance,
    rows,
    bounds: new Float64Array(rows).map((row) => threshold + bounds.margins[row]),
    vertices: new Int32Array(rows.length * corners).map((_, at) => positions[bounds.vertices[source(at)]]),
    weights: new Float64Array(rows.length * corners).map((_, at) => bounds.weights[source(at)]),
    agreement: { curvature: curvature.k, positions: Int32Array.from(positions), slopes: curvature.slopes },
  };
}
