// Theorem 1.1 of Chauvigny et al. (2011): a concave function is lowest over a polytope at a vertex. So if every unvalued
// scenario is inside one whose vertices are all above the quantile, none of them is in the tail.

import { type Halves, halvesOf, type PartialConcavity } from '../../inputs/scenarios/halves.ts';
import { centreOf, pointAt } from '../../inputs/scenarios/scenarios.ts';
import { unwhiten, whiten } from '../../inputs/scenarios/whitening.ts';
import { Envelope } from '../../math/envelope.ts';
import { indicesWhere, lowestIndices, range } from '../../math/order.ts';
import { evenSample, type Point, pointOf, subset } from '../../math/points.ts';
import { rootMeanSquare, standardDeviation } from '../../math/statistics.ts';
import { type Context, OFF_TABLE, type Request, requestScenario } from '../context.ts';
import type { Plan } from '../method.ts';
import { boundScenarios, curvatureOf, type Evidence, evidenceOf, leastCurvature } from '../proof/evidence.ts';
import { type Proof, proofOf } from '../proof/proof.ts';
import { fitPoints, workingRange } from '../surrogate/fit.ts';
import type { ClassicMemo, ClassicReason, PolytopeFigures, PolytopeObstacle } from './answers.ts';

/** A polytope with more vertices would cost more than the rounds before it. */
const MOST_VERTICES_PER_FACTOR = 60;
/** How far beyond a scenario a vertex is tried, as a multiple of its distance from the centre. */
const STRETCHES = [1.5, 1.3, 1.15, 1.07, 1.02];
/** The surrogate must put a vertex this far above the quantile, as a single low one fails the test. */
const CLEARANCE = { errors: 3, tolerances: 10 };

const leastExcess = (error: number, tolerance: number): number =>
  CLEARANCE.errors * error + CLEARANCE.tolerances * tolerance;

export type PolytopePlan = Plan<ClassicReason, ClassicMemo>;

/** The points of the guiding fit, and those nearest the threshold on which its error is measured. */
const [FITTED, NEAR_THRESHOLD] = [300, 20];

/**
 * A fit that says where a vertex is likely to be above the quantile. It only orders the work, and no bound rests on it. `at`
 * gives how far above the threshold some whitened points are predicted.
 */
function fitGuide(
  { scenarios, ledger }: Context,
  { cloud, valuations, threshold }: Evidence,
): { at(points: readonly Point[]): Float64Array; error: number } {
  const fitted = evenSample(valuations, FITTED);
  const fit = fitPoints(scenarios, fitted, { clamp: workingRange(ledger) });
  const near = lowestIndices(
    Float64Array.from(fitted, ({ value }) => Math.abs(value - threshold)),
    NEAR_THRESHOLD,
  );
  const { residuals } = fit.leftOut();
  return {
    at: (points) =>
      fit.meansAt(points.map((point) => unwhiten(cloud.whitening, point))).map((value) => value - threshold),
    error: rootMeanSquare(near.map((index) => residuals[index])),
  };
}

/** The fewest vertices of a regular polygon that lies within the outer circle and holds the inner one. */
export function polygonSize(inner: number, outer: number): number {
  return Math.max(3, Math.ceil(Math.PI / Math.acos(inner / outer)));
}

/** From the outside in. */
function unvaluedRows({ cloud, byRow }: Evidence): number[] {
  return lowestIndices(
    cloud.squaredNorms.map((norm, row) => (byRow[row] < Infinity ? Infinity : -norm)),
    cloud.size,
  );
}

function probeAt({ cloud }: Evidence, point: Point): Request {
  return { purpose: 'probe', row: OFF_TABLE, point: unwhiten(cloud.whitening, point) };
}

/** The hull of some valued points, as a test of whether a scenario is inside it. */
function hullOf(evidence: Evidence, vertices: readonly number[]): Envelope {
  const hull = new Envelope(evidence.dimension, 1);
  for (const index of vertices) hull.add(pointOf(evidence, index), 0);
  return hull;
}

const aboveQuantile = ({ size, excess, tolerance }: Evidence): number[] =>
  indicesWhere(size, (index) => excess[index] > tolerance);

/** Between the circle that the last round began from and the one that holds the unvalued scenarios, if they are apart. */
function regularPolygon({ memos }: Context, evidence: Evidence): PolytopePlan | undefined {
  const { cloud, valuations } = evidence;
  if (cloud.dimension !== 2) return undefined;
  const inner = Math.sqrt(cloud.squaredNorms[unvaluedRows(evidence)[0]]);
  const earlier = valuations.filter(
    ({ row, round, purpose }) => row !== OFF_TABLE && purpose === 'scenario' && round < memos.length,
  );
  const outer = Math.sqrt(earlier.reduce((least, { row }) => Math.min(least, cloud.squaredNorms[row]), Infinity));
  const size = polygonSize(inner, outer);
  if (!(outer > inner && size <= MOST_VERTICES_PER_FACTOR)) return undefined;
  const requests = range(size).map((index) => {
    const angle = (2 * Math.PI * index) / size;
    return probeAt(evidence, Float64Array.of(outer * Math.cos(angle), outer * Math.sin(angle)));
  });
  return { reason: { kind: 'regular polygon', inner, outer }, requests, memo: { polytope: 'regular' } };
}

/**
 * The valued points above the quantile are vertices for free. Each scenario still outside them gets a vertex as far beyond
 * it as seems to stay above the quantile, since a far vertex takes in its neighbours too.
 */
function enclosingPolytope(context: Context, evidence: Evidence, probes: boolean): PolytopePlan {
  const { cloud, dimension, tolerance } = evidence;
  const { at, error } = fitGuide(context, evidence);
  const hull = hullOf(evidence, aboveQuantile(evidence));
  const reason = { kind: 'enclosing polytope' } as const;
  const requests: Request[] = [];
  for (const row of unvaluedRows(evidence)) {
    if (hull.boundAt(cloud.points, row * dimension) > -Infinity) continue;
    if (requests.length === MOST_VERTICES_PER_FACTOR * dimension) return { reason, requests: [] };
    const own = pointOf(cloud, row);
    const beyond = (probes ? STRETCHES : []).map((stretch) => own.map((x) => stretch * x));
    const expected = at(beyond);
    const vertex = beyond.find((_, index) => expected[index] > leastExcess(error, tolerance));
    requests.push(vertex ? probeAt(evidence, vertex) : requestScenario(context.scenarios, row));
    hull.add(vertex ?? own, 0);
  }
  return { reason, requests, memo: { polytope: 'enclosing' } };
}

/** It asks for nothing if the valued points enclose the rest already, or if that would take too many vertices. */
export function polytopePlan(context: Context, probes: boolean): PolytopePlan {
  const evidence = evidenceOf(context);
  const polygon = probes ? regularPolygon(context, evidence) : undefined;
  return polygon ?? enclosingPolytope(context, evidence, probes);
}

type PolytopeTest = { obstacle: PolytopeObstacle } | { obstacle?: undefined; figures: PolytopeFigures; proof: Proof };

/** The figures and the proof of a test that passes, or else why it fails. */
export function testPolytope(context: Context<ClassicMemo>): PolytopeTest {
  const { scenarios, memos, undetermined } = context;
  if (undetermined) return { obstacle: { kind: 'undetermined', why: undetermined } };
  const evidence = evidenceOf(context);
  const { cloud, valuations, excess, tolerance, dimension } = evidence;
  const curvature = curvatureOf(evidence);
  if (curvature.seen > 0) return { obstacle: { kind: 'not concave', curvature: curvature.seen } };

  const polytope = memos[memos.length - 1].polytope;
  const asked = polytope ? indicesWhere(evidence.size, (index) => valuations[index].round === memos.length) : [];
  const low = asked.filter((index) => excess[index] <= tolerance).length;
  if (low > 0) return { obstacle: { kind: 'low vertices', low, vertices: asked.length } };
  const vertices = polytope === 'regular' ? asked : aboveQuantile(evidence);
  const hull = hullOf(evidence, vertices);
  const outside = unvaluedRows(evidence).find((row) => hull.boundAt(cloud.points, row * dimension) === -Infinity);
  if (outside !== undefined) {
    const id = scenarios.ids[outside];
    if (polytope) return { obstacle: { kind: 'failed vertex', id } };
    return { obstacle: { kind: 'too many vertices', id, most: MOST_VERTICES_PER_FACTOR * dimension } };
  }

  // The stored proof is the sharper one of the certified method, which `tailbound verify` rechecks.
  const allowed = leastCurvature(evidence);
  const bounds = boundScenarios(evidence, allowed);
  const [thinnest] = lowestIndices(bounds.margins, 1);
  const [id, margin] = [scenarios.ids[thinnest], bounds.margins[thinnest]];
  if (!(margin > 0)) return { obstacle: { kind: 'within rounding', id } };
  const proof = proofOf(evidence, allowed, curvature, bounds);
  const figures = {
    bounded: proof.rows.length,
    curvature: { allowed, seen: 0, tolerance },
    vertices: vertices.length,
    thinnestMargin: { id, margin },
  };
  return { figures, proof };
}

// The verification when own funds are concave in only half of the factors' space, and monotone in each factor in the other
// half (Chauvigny et al. 2011, section 1.2). In the first, a scenario is bounded by a polytope as usual. In the second it is
// bounded by any one valued point that is no better in any factor.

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
    const tried = isConcave
      ? STRETCHES.map((stretch) => own.map((x, j) => centre[j] + stretch * (x - centre[j])))
      : STEPS.map((step) => own.map((x, j) => x - step * halves.directions[j] * deviations[j]));
    const vertex = firstClear(tried.map((point) => halves.within(isConcave ? 'concave' : 'monotone', point)));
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
