// The accelerator of Devineau and Loisel (2009) and Chauvigny et al. (2011): value the cloud from the outside in, until
// the worst values repeat.

import type { Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { cloudOf } from '../../inputs/scenarios/whitening.ts';
import { positionOfName, sameNames } from '../../inputs/tables/names.ts';
import { lowestIndices } from '../../math/order.ts';
import { rememberedWith } from '../../math/remembered.ts';
import { quoteAll } from '../../wording.ts';
import { type Context, requestScenario } from '../context.ts';
import { type ExhaustiveClaim, exhaustiveConclusion } from '../exhaustive.ts';
import { type Conclusion, defineMethod, type Method } from '../method.ts';
import { unchangedRounds, valuedScenarios, valuesByRow } from '../valued.ts';
import {
  CLASSIC_CERTIFICATES,
  type ClassicClaim,
  type ClassicMemo,
  type ClassicOptions,
  type ClassicReason,
  classicMemoSchema,
  classicSchema,
  type StopFigures,
} from './answers.ts';
import { falseStopBeyond, falseStopProbability } from './false-stop.ts';
import { geometricContour, rankCloud } from './rankings.ts';
import { fitResponse, nonExecutionRegion, sensitivities, sensitivityProbes } from './response.ts';
import { type PolytopePlan, partialPlan, polytopePlan, testPartial, testPolytope } from './verification.ts';

/** The papers' round: 100 scenarios for a tail of 25. */
const TAILS_A_ROUND = 4;
/** The sizes of a miss, as multiples of the tail. The paper's are the first two. */
const MISSES = [1.5, 2, 4];
/** The chances by size take the square of the tail to work out, so a longer one goes without. */
const LONGEST_TAIL = 5000;

const cloudKeys = rememberedWith((scenarios: Scenarios, options: ClassicOptions) => rankCloud(scenarios, options));

/** The next scenarios of the execution region, and the weights of the norm if it is the adjusted one. */
function nextRows(context: Context, options: ClassicOptions): { rows: number[]; weights?: number[] } {
  const { scenarios, depth } = context;
  const { points, dimension } = cloudOf(scenarios);
  const byRow = valuesByRow(context);
  const fit = options.nonExecution || options.ranking === 'sensitivity' ? fitResponse(context) : undefined;
  const weights = fit && options.ranking === 'sensitivity' ? sensitivities(fit, dimension) : undefined;
  const passedOver = fit && options.nonExecution ? nonExecutionRegion(context, fit, byRow) : () => false;
  const adjustedKey = (row: number, by: number[]): number =>
    by.reduce((total, weight, j) => total - weight * points[row * dimension + j] * points[row * dimension + j], 0);
  const keys = cloudKeys(scenarios, options).map((key, row) => {
    if (byRow[row] < Infinity || passedOver(row)) return Infinity;
    return weights ? adjustedKey(row, weights) : key;
  });
  return { rows: lowestIndices(keys, options.roundSize ?? TAILS_A_ROUND * depth), weights };
}

/** The context as it was when the stopping rule was met, which is before any round of verification. */
function beforePolytope(context: Context<ClassicMemo>): Context {
  const rounds = context.memos.filter((memo) => !memo.polytope).length;
  return {
    ...context,
    memos: context.memos.slice(0, rounds),
    ledger: context.ledger.filter(({ round }) => round <= rounds),
  };
}

function hasStopped(context: Context, options: ClassicOptions): boolean {
  if (valuedScenarios(context) < context.depth) return false;
  return (
    unchangedRounds(context, context.depth) >= 1 ||
    (options.nonExecution && nextRows(context, options).rows.length === 0)
  );
}

function stopFigures(context: Context, options: ClassicOptions): StopFigures {
  const { scenarios, ledger, memos, depth } = context;
  const last = ledger.filter(({ round, purpose }) => round === memos.length && purpose === 'scenario');
  const repeated = unchangedRounds(context, depth) >= 1;
  const stop = [scenarios.ids.length, depth, valuedScenarios(context) - last.length, last.length] as const;
  const ranks = MISSES.map((times) => Math.floor(times * depth) + 1);
  const drawn = options.ranking === 'geometric' && scenarios.factors.length === 2;
  return {
    ranking: options.ranking,
    falseStopProbability: repeated ? falseStopProbability(...stop) : null,
    falseStopByMiss:
      repeated && depth <= LONGEST_TAIL
        ? ranks.map((rank) => ({ rank, probability: falseStopBeyond(...stop, rank) }))
        : undefined,
    sensitivities: options.ranking === 'sensitivity' ? nextRows(context, options).weights : undefined,
    contour: drawn ? geometricContour(scenarios, last[last.length - 1].row) : undefined,
  };
}

function conclude(context: Context<ClassicMemo>, options: ClassicOptions): Conclusion<ClassicClaim> {
  const { depth, scenarios } = context;
  const figures = stopFigures(beforePolytope(context), options);
  const test = options.verification
    ? options.partialConcavity
      ? testPartial(context, options.partialConcavity)
      : testPolytope(context)
    : undefined;
  if (test && !test.obstacle)
    return { claim: { kind: 'enclosed', depth, figures: { ...test.figures, ...figures } }, proof: test.proof };
  const unvalued = scenarios.ids.length - valuedScenarios(context);
  return { claim: { kind: 'stopped', depth, unvalued, figures, obstacle: test?.obstacle } };
}

function checkOptions(
  { scenarios: { factors } }: Context,
  { law, ranking, verification, partialConcavity: partial }: ClassicOptions,
): string | undefined {
  if (partial && !verification) return '"method.partialConcavity" serves only the "verification".';
  if (partial && (positionOfName(factors, partial.factor) < 0 || !sameNames(Object.keys(partial.elsewhere), factors)))
    return `"method.partialConcavity" must have one of the factors as its "factor", and each of them in "elsewhere": ${quoteAll(factors)}.`;
  if (!law) return undefined;
  if (ranking !== 'density') return '"method.law" serves only the ranking "density".';
  return sameNames(Object.keys(law.marginals), factors)
    ? undefined
    : `"method.law.marginals" must name the factors, ${quoteAll(factors)}.`;
}

/** `probes` says whether the model takes points outside the table. */
function classic(
  options: ClassicOptions,
  probes: boolean,
): Method<ClassicReason, ClassicClaim | ExhaustiveClaim, ClassicMemo> {
  const { partialConcavity: partial } = options;
  const vertexPlan = (context: Context): PolytopePlan =>
    partial ? partialPlan(context, partial, probes) : polytopePlan(context, probes);
  return {
    check: (context) => checkOptions(context, options),
    rank(context) {
      if (context.memos.length === 0 && options.ranking === 'sensitivity' && probes) {
        return { reason: { kind: 'sensitivity shocks' }, requests: sensitivityProbes(context) };
      }
      if (hasStopped(context, options)) return vertexPlan(context);
      const requests = nextRows(context, options).rows.map((row) => requestScenario(context.scenarios, row));
      return { reason: { kind: 'outermost', ranking: options.ranking }, requests };
    },
    converge(context) {
      const whole = exhaustiveConclusion(context);
      if (whole) return whole;
      if (context.memos[context.memos.length - 1].polytope) return conclude(context, options);
      if (!hasStopped(context, options)) return undefined;
      const verifies = options.verification && !context.undetermined && vertexPlan(context).requests.length > 0;
      return verifies ? undefined : conclude(context, options);
    },
  };
}

export const classicMethod = defineMethod({
  schema: classicSchema,
  memo: classicMemoSchema,
  certificates: CLASSIC_CERTIFICATES,
  needsEqualWeights: true,
  create: (options, { traits }) => classic(options, !traits.tableRowsOnly),
});
