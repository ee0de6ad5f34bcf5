// Plans the valuations that will close the open scenarios. It rehearses the round on the surrogate: it adds a point at
// its predicted value, sees which bounds that lifts, and keeps the point that closes most.
import { Envelope } from '../../math/envelope.ts';
import { lowestIndices, range } from '../../math/order.ts';
import { type Point, pointOf, squaredDistance } from '../../math/points.ts';
import type { Scenarios } from '../../scenarios/scenarios.ts';
import { type Request, requestScenario } from '../method.ts';
import { type Evidence, envelopeOf } from '../proof/evidence.ts';
import type { Surrogate } from '../surrogate/surrogate.ts';
import type { Candidate, ProbePlacer } from './probes.ts';

export interface Rehearsal {
  scenarios: Scenarios;
  evidence: Evidence;
  surrogate: Surrogate;
  curvature: number;
  shape: keyof typeof STRETCHES;
  placeProbe: ProbePlacer;
}

export interface Supports {
  requests: Request[];
  /** How many valuations it would take to close everything. More than the requests if they were cut short. */
  needed: number;
}

/**
 * How far beyond a scenario a probe may be tried, as a multiple of its distance from the centre. A model that is convex
 * at all tends to be more so far out, and its curvature there would loosen every bound, so it gets nearer probes.
 */
const STRETCHES = { concave: [1.15, 1.4, 1.8], convex: [1.05, 1.2, 1.45] };
/** How many open neighbours of a scenario judge a candidate. */
const NEIGHBOURS = 24;
/** Multiplications after which a round's plan is cut short: some seconds. */
const MOST_EFFORT = 6e9;

function candidatesFor(
  row: number,
  neighbours: number[],
  { scenarios, evidence, shape, placeProbe }: Rehearsal,
): Candidate[] {
  const { cloud } = evidence;
  const own = pointOf(cloud, row);
  const candidates = [row, ...neighbours.slice(0, 3)].map((each) => ({
    request: requestScenario(scenarios, each),
    point: pointOf(cloud, each),
  }));
  // Probes go out through the scenario, or through a point most of the way to some of its open neighbours.
  const midway = (others: number[]): Point =>
    own.map((x, j) =>
      others.reduce((total, other) => total + (pointOf(cloud, other)[j] - x) / (1.2 * others.length), x),
    );
  const aims = [
    own,
    ...[1, 3, 10].filter((count) => count <= neighbours.length).map((count) => midway(neighbours.slice(0, count))),
  ];
  for (const aim of aims) {
    const scale = Math.sqrt(cloud.squaredNorms[row] / aim.reduce((total, x) => total + x * x, 1e-12));
    for (const stretch of STRETCHES[shape]) {
      const probe = placeProbe(aim.map((x) => x * scale * stretch));
      if (probe) candidates.push(probe);
    }
  }
  return candidates;
}

/**
 * `taken` are scenarios that the round values anyway, and `open` those to close, hardest first. The plan is cut short
 * after `most` requests.
 */
export function planSupports(
  rehearsal: Rehearsal,
  taken: readonly number[],
  open: readonly number[],
  most: number,
): Supports {
  const { evidence, surrogate, curvature } = rehearsal;
  const { cloud, dimension } = evidence;
  const envelope = envelopeOf(evidence, curvature);
  for (const row of taken) envelope.add(pointOf(cloud, row), surrogate.predicted[row]);
  const needed = surrogate.threshold + evidence.tolerance + 0.5 * surrogate.error;
  const closes = (within: Envelope, row: number): boolean => within.boundAt(cloud.points, row * dimension) > needed;

  const pending = new Set(open);
  const requests: Request[] = [];
  let effort = 0;
  let lastClosed = 1;
  for (const row of pending) {
    pending.delete(row);
    if (closes(envelope, row)) continue;
    if (requests.length >= most || envelope.effort + effort > MOST_EFFORT) {
      return { requests, needed: requests.length + Math.ceil(pending.size / lastClosed) };
    }
    // Candidates are judged on the vertices near at hand, which is far cheaper and never flatters them.
    const own = pointOf(cloud, row);
    const vertices = new Set(envelope.simplex);
    const others = [...pending];
    const neighbours: number[] = [];
    for (const index of lowestIndices(
      Float64Array.from(others, (other) => squaredDistance(cloud, other, own)),
      3 * NEIGHBOURS,
    )) {
      if (neighbours.length === NEIGHBOURS) break;
      if (closes(envelope, others[index])) pending.delete(others[index]);
      else neighbours.push(others[index]);
      for (const vertex of envelope.simplex) vertices.add(vertex);
    }
    const gaps = Float64Array.from(range(envelope.size), (vertex) =>
      squaredDistance(cloud, row, envelope.vertex(vertex)),
    );
    for (const vertex of lowestIndices(gaps, 6 * dimension)) vertices.add(vertex);
    const local = new Envelope(dimension, curvature);
    for (const vertex of vertices) local.add(envelope.vertex(vertex), envelope.valueAt(vertex));

    let best = { closed: -1, candidate: undefined as unknown as Candidate };
    for (const candidate of candidatesFor(row, neighbours, rehearsal)) {
      const settles = (each: number): boolean => each === candidate.request.row || closes(local, each);
      local.add(candidate.point, surrogate.fit.at(candidate.point));
      const closed = settles(row) ? neighbours.filter(settles).length : -1;
      local.removeLast();
      if (closed > best.closed) best = { closed, candidate };
    }
    const { request, point } = best.candidate;
    requests.push(request);
    pending.delete(request.row);
    envelope.add(point, surrogate.fit.at(point));
    effort += local.effort + others.length * dimension;
    lastClosed += (best.closed + 1 - lastClosed) / Math.min(10, requests.length);
  }
  return { requests, needed: requests.length };
}
