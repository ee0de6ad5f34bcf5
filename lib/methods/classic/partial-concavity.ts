// The verification when own funds are concave in only half of the factors' space, and monotone in each factor in the other
// half (Chauvigny et al. 2011, section 1.2). In the first, a scenario is bounded by a polytope as usual. In the second it is
// bounded by any one valued point that is no better in any factor.

import { type Halves, halvesOf, type PartialConcavity } from '../../inputs/scenarios/halves.ts';
import { centreOf, pointAt } from '../../inputs/scenarios/scenarios.ts';
import { whiten } from '../../inputs/scenarios/whitening.ts';
import { indicesWhere, lowestIndices } from '../../math/order.ts';
import { subset } from '../../math/points.ts';
import { standardDeviation } from '../../math/statistics.ts';
import { type Context, OFF_TABLE, type Request, requestScenario } from '../context.ts';
import { boundScenarios } from '../proof/bounds.ts';
import { curvatureOf, leastCurvature } from '../proof/curvature.ts';
import { type Evidence, evidenceOf } from '../proof/evidence.ts';
import { proofOf } from '../proof/proof.ts';
import type { ClassicMemo } from './answers.ts';
import {
  aboveQuantile,
  fitGuide,
  hullOf,
  leastExcess,
  MOST_VERTICES_PER_FACTOR,
  type PolytopePlan,
  type PolytopeTest,
  STRETCHES,
  unvaluedRows,
} from './verification.ts';

/** How far towards the loss a corner is tried from a scenario, in standard deviations of every factor. */
const STEPS = [2, 1, 0.5, 0.25, 0.1, 0.03];

/** The evidence of the concave half alone, with the threshold of the whole. */
function concavePart(evidence: Evidence, halves: Halves): { part: Evidence; indices: number[] } {
  const { valuations, positions, excess } = evidence;
  const indices = indicesWhere(evidence.size, (index) => halves.isConcave(valuations[index].point));
  const some = <Item>(items: ArrayLike<Item>): Item[] => indices.map((index) => items[index]);
  const part = {
    ...evidence,
    ...subset(evidence, indices),
    valuations: some(valuations),
    positions: some(positions),
    excess: Float64Array.from(some(excess)),
  };
  return { part, indices };
}

export function partialPlan(context: Context, partial: PartialConcavity, probes: boolean): PolytopePlan {
  const { scenarios } = context;
  const halves = halvesOf(partial, scenarios.factors);
  const evidence = evidenceOf(context);
  const { cloud, dimension, tolerance, valuations } = evidence;
  const { at, error } = fitGuide(context, evidence);
  const { part } = concavePart(evidence, halves);
  const hull = hullOf(part, aboveQuantile(part));
  const corners = aboveQuantile(evidence)
    .map((index) => valuations[index].point)
    .filter(halves.isMonotone);
  const [centre, deviations] = [centreOf(scenarios), scenarios.columns.map(standardDeviation)];
  const firstClear = (points: number[][]): number[] | undefined => {
    const expected = at(points.map((point) => whiten(cloud.whitening, point)));
    return points.find((_, index) => probes && expected[index] > leastExcess(error, tolerance));
  };
  const reason = { kind: 'enclosing polytope' } as const;
  const requests: Request[] = [];
  for (const row of unvaluedRows(evidence)) {
    const own = pointAt(scenarios, row);
    const isConcave = halves.isConcave(own);
    const isBounded = (): boolean =>
      isConcave
        ? hull.boundAt(cloud.points, row * dimension) > -Infinity
        : corners.some((corner) => halves.isUnder(corner, own));
    const add = (point: number[]): unknown =>
      isConcave ? hull.add(whiten(cloud.whitening, point), 0) : corners.push(point);
    if (isBounded()) continue;
    if (requests.length >= MOST_VERTICES_PER_FACTOR * dimension) return { reason, requests: [] };
    const vertex = firstClear(
      isConcave
        ? STRETCHES.map((stretch) =>
            halves.within(
              'concave',
              own.map((x, j) => centre[j] + stretch * (x - centre[j])),
            ),
          )
        : STEPS.map((step) =>
            halves.within(
              'monotone',
              own.map((x, j) => x - step * halves.directions[j] * deviations[j]),
            ),
          ),
    );
    if (vertex) {
      requests.push({ purpose: 'probe', row: OFF_TABLE, point: vertex });
      add(vertex);
    }
    if (isBounded()) continue;
    requests.push(requestScenario(scenarios, row));
    add(own);
  }
  return { reason, requests, memo: { polytope: 'enclosing' } };
}

export function testPartial(context: Context<ClassicMemo>, partial: PartialConcavity): PolytopeTest {
  const { scenarios, memos, undetermined } = context;
  if (undetermined) return { obstacle: { kind: 'undetermined', why: undetermined } };
  const halves = halvesOf(partial, scenarios.factors);
  const evidence = evidenceOf(context);
  const { valuations, excess, tolerance, dimension } = evidence;
  const { part, indices } = concavePart(evidence, halves);
  const curvature = curvatureOf(part);
  if (curvature.seen > 0) return { obstacle: { kind: 'not concave', curvature: curvature.seen } };
  const corners = indicesWhere(evidence.size, (index) => halves.isMonotone(valuations[index].point)).sort(
    (a, b) => excess[b] - excess[a],
  );
  const isUnder = (index: number, point: readonly number[]): boolean => halves.isUnder(valuations[index].point, point);
  if (corners.some((a) => corners.some((b) => excess[a] > excess[b] + tolerance && isUnder(a, valuations[b].point))))
    return { obstacle: { kind: 'not monotone' } };

  const allowed = leastCurvature(evidence);
  const bounds = boundScenarios(part, allowed);
  const { margins, weights } = bounds;
  const vertices = bounds.vertices.map((vertex) => indices[vertex]);
  const monotone = unvaluedRows(evidence).filter((row) => !halves.isConcave(pointAt(scenarios, row)));
  for (const row of monotone) {
    const own = pointAt(scenarios, row);
    const corner = corners.find((index) => isUnder(index, own));
    const first = row * (dimension + 1);
    margins[row] = corner === undefined ? -Infinity : excess[corner] - tolerance;
    vertices.fill(corner ?? 0, first, first + dimension + 1);
    weights.fill(0, first, first + dimension + 1)[first] = 1;
  }
  const [thinnest] = lowestIndices(margins, 1);
  const [id, margin] = [scenarios.ids[thinnest], margins[thinnest]];
  if (!(margin > 0)) {
    if (!memos[memos.length - 1].polytope)
      return { obstacle: { kind: 'too many vertices', id, most: MOST_VERTICES_PER_FACTOR * dimension } };
    return { obstacle: { kind: 'unbounded', id } };
  }
  const whole = proofOf(evidence, allowed, curvature, { margins, vertices, weights });
  const proof = { ...whole, agreement: { ...whole.agreement, positions: Int32Array.from(part.positions) } };
  const figures = {
    bounded: proof.rows.length,
    curvature: { allowed, seen: 0, tolerance },
    vertices: aboveQuantile(evidence).length,
    monotone: monotone.length,
    thinnestMargin: { id, margin },
  };
  return { figures, proof };
}
