// Plans the valuations that will close the open scenarios. It tries the round out on the surrogate: it adds a point at
// its predicted value, sees which bounds that lifts, and keeps the point that closes most. Nothing here bears on the claim.

import type { Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { cloudOf, unwhiten, whiten } from '../../inputs/scenarios/whitening.ts';
import { Envelope } from '../../math/envelope.ts';
import { lowestIndices, range } from '../../math/order.ts';
import { dot, type Point, pointOf, squaredDistance } from '../../math/points.ts';
import { type Context, OFF_TABLE, type Request, requestScenario } from '../context.ts';
import { probeLimits, withinLimits } from '../off-table.ts';
import { TUNING } from '../tuning.ts';
import { type Evidence, envelopeOf } from './evidence.ts';

export interface ProbeOptions {
  probes: boolean;
  probeLimits: Parameters<typeof probeLimits>[1];
}

/** A point that could be valued, with its place in whitened factors. */
export interface Candidate {
  request: Request;
  point: Point;
}

/** Turns a wished-for point in whitened factors into a probe that the model may be asked for, if there is one. */
type ProbePlacer = (wish: Point) => Candidate | undefined;

/** Probes end once most have failed, but not before this many for each factor have. */
const FAILURES_PER_FACTOR = 2;
/** No probe goes within this squared distance of one that failed. */
const NEAR_FAILURE = 0.05;
/** Nor beyond this share of the way out to it, if it was over a standard deviation from the centre. */
const TOWARDS_FAILURE = 0.85;

/** Where the model failed once, it will fail nearby and beyond. */
function wouldFailToo(point: Point, failed: Point): boolean {
  const gap = point.map((x, j) => x - failed[j]);
  if (dot(gap, gap) < NEAR_FAILURE) return true;
  const squaredNorm = dot(failed, failed);
  return squaredNorm > 1 && dot(point, failed) >= TOWARDS_FAILURE * squaredNorm;
}

export function probePlacer(context: Context, options: ProbeOptions): ProbePlacer {
  const { whitening, dimension } = cloudOf(context.scenarios);
  const asked = context.ledger.filter(({ purpose }) => purpose === 'probe');
  const failed = asked.filter(({ failure }) => failure !== undefined).map(({ point }) => whiten(whitening, point));
  if (!options.probes || failed.length > Math.max(FAILURES_PER_FACTOR * dimension, asked.length / 2))
    return () => undefined;
  const limits = probeLimits(context.scenarios, options.probeLimits);
  return (wish) => {
    const point = withinLimits(unwhiten(whitening, wish), limits);
    const whitened = whiten(whitening, point);
    if (failed.some((other) => wouldFailToo(whitened, other))) return undefined;
    return { request: { purpose: 'probe', row: OFF_TABLE, point }, point: whitened };
  };
}

/** What the plan expects of the model. */
export interface Expected {
  scenarios: Scenarios;
  evidence: Evidence;
  curvature: number;
  isConvex: boolean;
  placeProbe: ProbePlacer;
  /** How far above the threshold it predicts a scenario, and any whitened points. */
  ofRow(row: number): number;
  at(points: readonly Point[]): Float64Array;
  /** How far above the threshold a planned bound must be. */
  clearance: number;
}

interface Supports {
  requests: Request[];
  /** How many valuations it would take to close everything. More than the requests if they were cut short. */
  needed: number;
}

/** How many open neighbours of a scenario judge a candidate. */
const NEIGHBOURS = TUNING.proof.neighbours;
/** They are sought among this many of the nearest, as some of those prove to be closed already. */
const NEIGHBOURS_SOUGHT = 3 * NEIGHBOURS;
/** The nearest of them are candidates too, since valuing one may close the scenario as well as itself. */
const NEIGHBOURS_TRIED = 3;
/** Probes also aim between the scenario and this many of its nearest open neighbours, so that one serves a group. */
const GROUPS = [1, 3, 10];
/** Such an aim goes the way to the group's mean over this, which keeps the scenario itself on the near side. */
const SHORT_OF_GROUP = 1.2;
/** Keeps an aim at the very centre from a division by zero. */
const LEAST_SQUARED_NORM = 1e-12;
/** Candidates are judged with this many of the nearest valued points for each factor, which is several simplices' worth. */
const VERTICES_PER_FACTOR = 6;
/**
 * The scenarios that one request closes are averaged over about this many, to estimate the rest of a plan that is cut
 * short.
 */
const REQUESTS_AVERAGED = 10;
/** Multiplications after which a round's plan is cut short: some seconds. */
const MOST_EFFORT = 6e9;

function candidatesFor(
  row: number,
  neighbours: number[],
  { scenarios, evidence, isConvex, placeProbe }: Expected,
): Candidate[] {
  const { cloud } = evidence;
  const own = pointOf(cloud, row);
  const candidates = [row, ...neighbours.slice(0, NEIGHBOURS_TRIED)].map((each) => ({
    request: requestScenario(scenarios, each),
    point: pointOf(cloud, each),
  }));
  // Probes go out through the scenario, or through a point most of the way to some of its open neighbours.
  const midway = (others: number[]): Point =>
    own.map((x, j) =>
      others.reduce((total, other) => total + (pointOf(cloud, other)[j] - x) / (SHORT_OF_GROUP * others.length), x),
    );
  const aims = [
    own,
    ...GROUPS.filter((count) => count <= neighbours.length).map((count) => midway(neighbours.slice(0, count))),
  ];
  for (const aim of aims) {
    const scale = Math.sqrt(cloud.squaredNorms[row] / aim.reduce((total, x) => total + x * x, LEAST_SQUARED_NORM));
    for (const furthest of TUNING.proof.stretches) {
      // A model that is convex at all tends to be more so far out, and its curvature there would loosen every bound.
      const stretch = isConvex ? (1 + furthest) / 2 : furthest;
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
  forecast: Expected,
  taken: readonly number[],
  open: readonly number[],
  most: number,
): Supports {
  const { evidence, curvature, clearance } = forecast;
  const { cloud, dimension } = evidence;
  const envelope = envelopeOf(evidence, curvature);
  for (const row of taken) envelope.add(pointOf(cloud, row), forecast.ofRow(row));
  const closes = (within: Envelope, row: number): boolean => within.boundAt(cloud.points, row * dimension) > clearance;

  const pending = new Set(open);
  const requests: Request[] = [];
  let effort = 0;
  let closedEach = 1;
  for (const row of pending) {
    pending.delete(row);
    if (closes(envelope, row)) continue;
    if (requests.length >= most || envelope.effort + effort > MOST_EFFORT) {
      return { requests, needed: requests.length + Math.ceil(pending.size / closedEach) };
    }
    // Candidates are judged on the vertices near at hand, which is far cheaper and never flatters them.
    const own = pointOf(cloud, row);
    const vertices = new Set(envelope.simplex);
    const others = [...pending];
    const neighbours: number[] = [];
    for (const index of lowestIndices(
      Float64Array.from(others, (other) => squaredDistance(cloud, other, own)),
      NEIGHBOURS_SOUGHT,
    )) {
      if (neighbours.length === NEIGHBOURS) break;
      if (closes(envelope, others[index])) pending.delete(others[index]);
      else neighbours.push(others[index]);
      for (const vertex of envelope.simplex) vertices.add(vertex);
    }
    const gaps = Float64Array.from(range(envelope.size), (vertex) =>
      squaredDistance(cloud, row, envelope.vertex(vertex)),
    );
    for (const vertex of lowestIndices(gaps, VERTICES_PER_FACTOR * dimension)) vertices.add(vertex);
    const local = new Envelope(dimension, curvature);
    for (const vertex of vertices) local.add(envelope.vertex(vertex), envelope.valueAt(vertex));

    const candidates = candidatesFor(row, neighbours, forecast);
    const expected = forecast.at(candidates.map(({ point }) => point));
    let best = { closed: -1, index: 0 };
    for (const [index, candidate] of candidates.entries()) {
      const settles = (each: number): boolean => each === candidate.request.row || closes(local, each);
      local.add(candidate.point, expected[index]);
      const closed = settles(row) ? neighbours.filter(settles).length : -1;
      local.removeLast();
      if (closed > best.closed) best = { closed, index };
    }
    const { request, point } = candidates[best.index];
    requests.push(request);
    pending.delete(request.row);
    envelope.add(point, expected[best.index]);
    effort += local.effort + others.length * dimension;
    closedEach += (best.closed + 1 - closedEach) / Math.min(REQUESTS_AVERAGED, requests.length);
  }
  return { requests, needed: requests.length };
}
