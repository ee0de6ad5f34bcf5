// What `verified` rests on. In whitened factors, assume that own funds f bend upwards by at most k: f(x) - k |x|^2 is
// concave. Then for valued points x_i, and weights w_i >= 0 that add up to 1 and give sum(w_i x_i) = x,
//
//   f(x) >= sum(w_i (f(x_i) - k |x_i - x|^2)) - tolerance.
//
// If that bound is above the worst values for every unvalued scenario, those are the worst of the whole table.
//
// evidence.ts finds the x_i, the tolerance, k, and the best w_i for each scenario.
//
// The valued points cannot prove the assumption. So a proof only closes a search that has found no sudden loss, and audit.ts
// looks for a model that breaks it: a scenario whose screen or whose value is under its bound.
//
// stage.ts plans the valuations that a proof needs. The surrogate only helps it choose them, and no bound rests on it.

import * as z from 'zod';
import type { Whitening } from '../../inputs/scenarios/whitening.ts';
import { indicesWhere } from '../../math/order.ts';
import { countSchema } from '../../record-schema.ts';
import type { Bounds, Curvature, Evidence } from './evidence.ts';

/** Bounds on all unvalued scenarios. A vertex is a valuation, given by its position in the ledger. */
export interface Proof {
  whitening: Whitening;
  curvature: number;
  tolerance: number;
  /** The unvalued scenarios, each with its bound, and `factors + 1` vertices and weights. */
  rows: Int32Array;
  bounds: Float64Array;
  vertices: Int32Array;
  weights: Float64Array;
  /** That no valuation contradicts the assumption: a lesser curvature, and for every valuation the slopes that show it. */
  agreement: { curvature: number; positions: Int32Array; slopes: Float64Array };
}

/** The figures of a proof that a result publishes, and `tailbound verify` rechecks. */
export const proofFiguresShape = {
  /** The number of unvalued scenarios. */
  bounded: countSchema,
  curvature: z.object({ allowed: z.number(), seen: z.number(), tolerance: z.number() }),
  thinnestMargin: z.object({ id: z.string(), margin: z.number() }),
};

export type ProofFigures = z.infer<z.ZodObject<typeof proofFiguresShape>>;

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
