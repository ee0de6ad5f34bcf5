// The closing stage of a search: it bounds every unvalued scenario above the tail, or says why that cannot be done.

import * as z from 'zod';
import { unwhiten } from '../../inputs/scenarios/whitening.ts';
import { indicesWhere, lowestIndices } from '../../math/order.ts';
import { evenSample } from '../../math/points.ts';
import { robustDeviation } from '../../math/statistics.ts';
import { countSchema, statisticSchema } from '../../record-schema.ts';
import { type Context, OFF_TABLE, type Request, type Screen, undeterminedSchema } from '../context.ts';
import type { Surrogate } from '../surrogate/surrogate.ts';
import { TUNING } from '../tuning.ts';
import { type AuditOutcome, auditOutcome, screenCeilings } from './audit.ts';
import { allowedCurvature, boundScenarios, curvatureOf, evidenceOf } from './evidence.ts';
import { type Proof, type ProofFigures, proofOf } from './proof.ts';
import { type ProbeOptions, planSupports, probePlacer } from './supports.ts';

export interface ProofOptions extends ProbeOptions {
  /** The least that is allowed for. */
  curvature: number;
  /** Whether to value every scenario rather than do without a proof. */
  atAnyCost: boolean;
}

/** Why there is no proof. */
export const obstacleSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('undetermined'), why: undeterminedSchema }),
  z.object({ kind: z.enum(['sudden loss', 'two values']) }),
  z.object({ kind: z.literal('flat'), tied: countSchema }),
  z.object({ kind: z.literal('rough'), fitError: statisticSchema }),
  z.object({ kind: z.literal('too many valuations'), factors: countSchema }),
]);

export type Obstacle = z.infer<typeof obstacleSchema>;

const fitErrorOf = ({ fit }: Surrogate): number => robustDeviation([...fit.leftOut().residuals]);

/** Own funds that tie at the threshold leave no bound above it. More than two seldom tie by chance. */
export function flatness({ ledger }: Context, { threshold }: Surrogate): Obstacle | undefined {
  const tied = ledger.filter(({ value }) => value === threshold).length;
  return tied > 2 ? { kind: 'flat', tied } : undefined;
}

/** Whether a proof is begun at all. `sampled` is the size of a sample that is valued in full. */
export const isProofInReach = (factors: number, sampled: number): boolean =>
  factors <= TUNING.proof.mostFactors && factors * sampled <= TUNING.proof.mostSampled;

/** What rules a proof out before any bound is tried. `sampled` is the size of a sample that was valued in full. */
export function obstacleTo(
  context: Context,
  { atAnyCost }: ProofOptions,
  surrogate: Surrogate,
  search: { hasSuddenLoss: boolean; hasGivenUp: boolean; sampled: number },
): Obstacle | undefined {
  const factors = context.scenarios.factors.length;
  if (context.undetermined) return { kind: 'undetermined', why: context.undetermined };
  if (!isProofInReach(factors, search.sampled) && !atAnyCost) return { kind: 'too many valuations', factors };
  if (search.hasSuddenLoss) return { kind: 'sudden loss' };
  if (search.hasGivenUp) return flatness(context, surrogate) ?? { kind: 'rough', fitError: fitErrorOf(surrogate) };
  return undefined;
}

export interface Proved {
  proof: Proof;
  figures: ProofFigures & { audit: Omit<AuditOutcome, 'passed'> };
}

/** The valuations that should close every open scenario. With none, the bounds hold, and stand once their audit has passed. */
export interface ProofStep {
  kind: 'bounds';
  rows: number[];
  probes: Request[];
  figures: { open: number; curvature: number };
  isAudited: boolean;
  /** The scenarios with the lowest bounds, which an audit should test. */
  thinnest: number[];
  proved(): Proved;
}

/** `taken` are the rows that the round values anyway. `proving` says since which valuation, and how many rounds, the proof has gone on. */
export function proofStep(
  context: Context,
  options: ProofOptions & { audit: number; roundSize?: number },
  { surrogate, screen, taken }: { surrogate: Surrogate; screen?: Screen; taken: readonly number[] },
  proving: { from: number; rounds: number },
): ProofStep | Obstacle {
  const { scenarios, ledger, depth } = context;
  const evidence = evidenceOf(context);
  const { cloud, threshold, dimension } = evidence;
  const curvature = curvatureOf(evidence);
  const allowed = allowedCurvature(evidence, curvature, options.curvature);
  if (!Number.isFinite(allowed)) return { kind: 'two values' };
  const bounds = boundScenarios(evidence, allowed);
  const { margins } = bounds;

  // Those outside the hull come first, from the outside in, and then the others by the lowest bound.
  const isTaken = new Set(taken);
  const open = indicesWhere(cloud.size, (row) => !(margins[row] > 0) && !isTaken.has(row)).sort(
    (a, b) =>
      (margins[a] === margins[b] ? cloud.squaredNorms[b] - cloud.squaredNorms[a] : margins[a] - margins[b]) || a - b,
  );
  const ceilings = screen && screenCeilings(context, screen);
  const belied = indicesWhere(
    cloud.size,
    (row) => margins[row] < Infinity && Number(ceilings?.[row]) < threshold + margins[row],
  );
  const { perFactor, perWorst, rounds, overestimate } = TUNING.proof.room;
  const spare = 2 * options.audit + 4 * (options.roundSize ?? 0);
  const usualRoom = perFactor * dimension + perWorst * depth + spare - (ledger.length - proving.from);
  const room = options.atAnyCost ? cloud.size : Math.max(0, usualRoom);

  const { fit, values } = surrogate;
  const forecast = {
    scenarios,
    evidence,
    curvature: allowed,
    isConvex: curvature.seen > 0,
    placeProbe: probePlacer(context, options),
    ofRow: (row: number) => values[row] - threshold,
    at: (points: readonly Float64Array[]) =>
      fit.meansAt(points.map((point) => unwhiten(cloud.whitening, point))).map((value) => value - threshold),
    // A planned bound must clear the threshold by some of the fit's error, or half of them would fall short.
    clearance: surrogate.threshold - threshold + evidence.tolerance + fitErrorOf(surrogate) / 2,
  };
  // A round at most doubles the evidence, so that a plan never runs far ahead of the fit.
  const most = Math.min(room, Math.max(evidence.size, options.roundSize ?? 0));
  const supports = planSupports(forecast, taken, open, most);
  const hasWork = open.length + belied.length + taken.length > 0;
  if (hasWork && (room < 1 || supports.needed > overestimate * room || proving.rounds > rounds))
    return flatness(context, surrogate) ?? { kind: 'too many valuations', factors: dimension };

  const planned = supports.requests.flatMap(({ row }) => (row === OFF_TABLE ? [] : row));
  const rest = supports.requests.length + taken.length > 0 ? [] : open.slice(0, most);
  const { passed, ...audit } = auditOutcome(context, curvature.seen, options.curvature);
  const thinnest = lowestIndices(
    margins.map((margin) => (margin > 0 ? margin : Infinity)),
    options.audit + 1,
  );
  return {
    kind: 'bounds',
    rows: [...planned, ...rest, ...evenSample(belied, 3 * dimension)],
    probes: supports.requests.filter(({ row }) => row === OFF_TABLE),
    figures: { open: open.length + taken.length, curvature: allowed },
    isAudited: passed || options.audit === 0,
    thinnest,
    proved() {
      const proof = proofOf(evidence, allowed, curvature, bounds);
      const figures = {
        bounded: proof.rows.length,
        curvature: { allowed, seen: curvature.seen, tolerance: evidence.tolerance },
        audit,
        thinnestMargin: { id: scenarios.ids[thinnest[0]], margin: margins[thinnest[0]] },
      };
      return { proof, figures };
    },
  };
}
