import { lowestIndices } from '../../math/order.ts';
import { evenSample, farthestFirst } from '../../math/points.ts';
import { evaluate } from '../../math/polynomial.ts';
import { type ProxyFile, proxyPositions } from '../../models/adapters/proxy.ts';
import { count, rounded } from '../../wording.ts';
import { type Context, OFF_TABLE, type Plan, type Request, requestScenario } from '../method.ts';
import { valuedScenarios } from '../valued.ts';
import { Assessment } from './assessment.ts';
import { chooseAudit } from './audit.ts';
import { openingRequests } from './cover.ts';
import type { CertifiedOptions } from './options.ts';
import { searchRows } from './search.ts';
import { obstacleOf } from './statement.ts';
import { planSupports } from './supports.ts';

const MOST_TAIL_ROUNDS = 8;
const MOST_PROOF_ROUNDS = 25;
/** The curvature seen tends to rise as points are added, so a round is planned for a little more. */
const PLANNING_CAUTION = 1.1;

interface Position {
  context: Context;
  options: CertifiedOptions;
  now: Assessment;
}

function requestRows({ scenarios }: Context, rows: readonly number[], purpose?: 'audit'): Request[] {
  return rows.map((row) => requestScenario(scenarios, row, purpose));
}

function openingSize({ ledger }: Context): number {
  return ledger.filter(({ round }) => round === 1).length;
}

/** How many more valuations a proof is worth. Beyond that, a search gives the same answer for much less. */
function roomForProof({ context, options }: Position): number {
  const { scenarios, depth, ledger } = context;
  const size = scenarios.ids.length;
  if (options.proof) return size - valuedScenarios(context);
  const usual = Math.min(size / 2, 3 * depth + 150 * scenarios.factors.length);
  return (
    usual +
    openingSize(context) +
    2 * options.audit +
    1 / options.bandShare +
    4 * (options.roundSize ?? 0) -
    ledger.length
  );
}

/** The memo keeps the obstacle, so that every later round is a search too. */
function searchPlan({ context, options, now }: Position, obstacle: string): Plan {
  if (options.proof) {
    const requests = requestRows(context, lowestIndices(now.surrogate.predicted, Infinity));
    return { reason: 'all the rest, as no bound can be had', requests, memo: { obstacle } };
  }
  const size = Math.max(3 * context.depth, 25 * context.scenarios.factors.length, options.roundSize ?? 0);
  return {
    reason: 'a search for worse scenarios, as no bound can be had',
    requests: requestRows(context, searchRows(context, now.evidence, now.surrogate, size)),
    memo: { obstacle },
  };
}

/** While much of the tail is unvalued, bounds would be premature: the threshold is still falling. */
function tailPlan({ context, options, now }: Position): Plan | undefined {
  const { depth, memos } = context;
  const { predicted, threshold } = now.surrogate;
  const { cloud, size } = now.evidence;
  const tail = lowestIndices(predicted, depth).filter((row) => predicted[row] <= threshold);
  const tooFew = valuedScenarios(context) < depth;
  const mostlyOpen = tail.length > Math.max(3, depth / 5, options.roundSize ?? 0) && memos.length < MOST_TAIL_ROUNDS;
  if (!tooFew && !mostlyOpen) return undefined;
  // A large tail is valued only after the surrogate has learnt its edge, where a small error costs many scenarios.
  const sample = Math.max(30 * cloud.dimension, options.roundSize ?? 0);
  if (tail.length > 4 * sample && size < 2 * sample + openingSize(context)) {
    const edge = evenSample(tail.slice(Math.floor(0.7 * tail.length)), 20 * sample);
    return {
      reason: 'the edge of the predicted tail',
      requests: requestRows(context, farthestFirst(cloud, edge, sample)),
    };
  }
  return { reason: 'the predicted tail', requests: requestRows(context, tail) };
}

/** The valuations that should close every open scenario, or nothing if a proof is out of reach. */
function boundsPlan(position: Position): Plan | undefined {
  const { context, options, now } = position;
  const { evidence, surrogate } = now;
  const room = roomForProof(position);
  const suspects = now.suspects().sort((a, b) => surrogate.predicted[a] - surrogate.predicted[b] || a - b);
  if (context.memos.length >= MOST_PROOF_ROUNDS || suspects.length > Math.max(0, room) || now.hasStep())
    return undefined;

  const { margins } = now.bounds;
  const { squaredNorms } = evidence.cloud;
  const isSuspect = new Set(suspects);
  // Hardest first: outside the hull, from the outside in, and then by the lowest bound.
  const open = now.open().filter((row) => !isSuspect.has(row));
  open.sort(
    (a, b) => (margins[a] === margins[b] ? squaredNorms[b] - squaredNorms[a] : margins[a] - margins[b]) || a - b,
  );
  const rehearsal = {
    scenarios: context.scenarios,
    evidence,
    surrogate,
    curvature: PLANNING_CAUTION * now.allowed,
    shape: now.curvature.seen > 0 ? 'convex' : 'concave',
    placeProbe: now.placeProbe,
  } as const;
  // A round at most doubles the evidence, so that a plan never runs far ahead of the surrogate.
  const most = Math.min(room - suspects.length, Math.max(evidence.size, options.roundSize ?? 0));
  const supports = planSupports(rehearsal, suspects, open, most);
  if (suspects.length + supports.needed > Math.max(0, room)) return undefined;

  const closing = [...requestRows(context, suspects), ...supports.requests];
  const requests = closing.length > 0 ? closing : requestRows(context, open.slice(0, evidence.size));
  const total = open.length + suspects.length;
  return {
    reason:
      total > 0
        ? `to close ${count(total, 'open scenario')} at a curvature of ${rounded(now.allowed)}`
        : 'to follow up a drop',
    requests: [...requests, ...now.followUps()],
    memo: { curvature: now.allowed, open: total },
  };
}

function withAudit({ context, options, now }: Position, plan: Plan): Plan {
  const taken = plan.requests.map(({ row }) => row);
  const rows = chooseAudit(context, options, now, taken);
  const reason = taken.length === 0 ? 'the audit' : `${plan.reason}, and the audit`;
  return { ...plan, reason, requests: [...plan.requests, ...requestRows(context, rows, 'audit')] };
}

/** Fills a round with the scenarios most likely to be wanted later: the lowest predicted. */
function widened({ context, options, now }: Position, plan: Plan): Plan {
  const spare = (options.roundSize ?? 0) - plan.requests.length;
  if (spare <= 0) return plan;
  const taken = new Set(plan.requests.map(({ row }) => row));
  const rows = lowestIndices(now.surrogate.predicted, spare + taken.size).filter((row) => !taken.has(row));
  return { ...plan, requests: [...plan.requests, ...requestRows(context, rows.slice(0, spare))] };
}

/** It only saves a round: no claim rests on it. */
function proxyTail(context: Context, proxy?: ProxyFile): Request[] {
  if (!proxy) return [];
  const { factors, columns } = context.scenarios;
  const estimates = evaluate(
    proxy,
    proxyPositions('', proxy, factors, false).map((position) => columns[position]),
  );
  return requestRows(context, lowestIndices(estimates, context.depth));
}

function nextPlan(context: Context, options: CertifiedOptions, firstProxy?: ProxyFile): Plan {
  const { memos, undetermined } = context;
  if (memos.length === 0) {
    return {
      reason: 'the centre, and outer scenarios in all directions',
      requests: [...openingRequests(context, options), ...proxyTail(context, firstProxy)],
    };
  }
  const position = { context, options, now: new Assessment(context, options) };
  const obstacle =
    memos[memos.length - 1].obstacle ?? (undetermined && `the factors do not determine the value: ${undetermined}`);
  if (obstacle) return searchPlan(position, String(obstacle));
  const tail = tailPlan(position);
  if (tail) return widened(position, tail);
  const plan = boundsPlan(position);
  if (!plan) return searchPlan(position, obstacleOf(context, position.now));
  // In wide rounds the audit goes along with the last of the work, and not after it.
  const audits = plan.requests.length === 0 || (options.roundSize !== undefined && !position.now.audit().stands);
  return widened(position, audits ? withAudit(position, plan) : plan);
}

function withoutRepeats(requests: Request[]): Request[] {
  const seen = new Set<number | string>();
  return requests.filter(({ row, point }) => seen.size < seen.add(row === OFF_TABLE ? String(point) : row).size);
}

export function rankCertified(context: Context, options: CertifiedOptions, firstProxy?: ProxyFile): Plan {
  const plan = nextPlan(context, options, firstProxy);
  const left = (options.budget ?? Infinity) - context.ledger.length;
  // The first round leaves enough of the budget for the tail, and for what the run adds to it.
  const most = context.memos.length === 0 ? left - 1 - Number(context.repeats ?? false) - context.depth : left;
  return { ...plan, requests: withoutRepeats(plan.requests).slice(0, most) };
}
