// The accelerator of Devineau and Loisel (2009) and Chauvigny et al. (2011): value the cloud from the outside in, until
// the worst values repeat.

import { lowestIndices } from '../../math/order.ts';
import { remembered } from '../../math/remembered.ts';
import type { Scenarios } from '../../scenarios/scenarios.ts';
import { cloudOf } from '../../scenarios/whitening.ts';
import { sameNames } from '../../tables/names.ts';
import { count, percent, quoteAll } from '../../wording.ts';
import { exhaustiveConclusion } from '../exhaustive.ts';
import { type Conclusion, type Context, type Method, type Plan, requestScenario } from '../method.ts';
import { unchangedRounds, valuedScenarios, valuesByRow } from '../valued.ts';
import { falseStopProbability } from './false-stop.ts';
import type { ClassicOptions } from './options.ts';
import { geometricContour, rankCloud } from './rankings.ts';
import { fitResponse, nonExecutionRegion, sensitivities, sensitivityProbes } from './response.ts';
import { polytopePlan, testPolytope } from './verification.ts';

const rankingsOf = remembered<Scenarios, Record<string, Float64Array>>(() => ({}));

function cloudKeys(scenarios: Scenarios, options: ClassicOptions): Float64Array {
  const [known, key] = [rankingsOf(scenarios), JSON.stringify([options.ranking, options.law])];
  known[key] ??= rankCloud(scenarios, options);
  return known[key];
}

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
  return { rows: lowestIndices(keys, options.roundSize ?? 4 * depth), weights };
}

/** The context as it was when the stopping rule was met, which is before any round of verification. */
function beforePolytope(context: Context): Context {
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

function stopFigures(context: Context, options: ClassicOptions) {
  const { scenarios, ledger, memos, depth } = context;
  const last = ledger.filter(({ round, purpose }) => round === memos.length && purpose === 'scenario');
  const repeated = unchangedRounds(context, depth) >= 1;
  const falseStop = repeated
    ? falseStopProbability(scenarios.ids.length, depth, valuedScenarios(context) - last.length, last.length)
    : null;
  const drawn = options.ranking === 'geometric' && scenarios.factors.length === 2;
  return {
    ranking: options.ranking,
    falseStopProbability: falseStop,
    sensitivities: options.ranking === 'sensitivity' ? nextRows(context, options).weights : undefined,
    contour: drawn ? geometricContour(scenarios, last[last.length - 1].row) : undefined,
  };
}

function conclude(context: Context, options: ClassicOptions): Conclusion {
  const figures = stopFigures(beforePolytope(context), options);
  const test = options.verification ? testPolytope(context) : undefined;
  if (typeof test === 'object')
    return { status: 'verified', certificate: { ...test.figures, ...figures }, proof: test.proof };
  const { falseStopProbability: chance } = figures;
  const rule =
    chance === null
      ? 'Every scenario outside the non-execution region was valued. That region rests on a fit, and proves nothing'
      : `The last round left the ${count(context.depth, 'worst value')} unchanged. That is the published stopping rule, and it proves nothing`;
  const statement =
    `${rule}: any of the ${count(context.scenarios.ids.length - valuedScenarios(context), 'unvalued scenario')} could be worse, ` +
    `which would raise the capital.${test ? ` The verification fails, because ${test}.` : ''}` +
    (chance === null
      ? ''
      : ` Scenarios taken at random would stop falsely at this round with a probability of ${chance < 1e-6 ? 'under 0.0001%' : percent(chance)}; a ranking that misleads does so more often.`);
  const certificate = { statement, ...figures, obstacle: test };
  return { status: 'stable', certificate };
}

function checkOptions({ scenarios: { factors } }: Context, { law, ranking }: ClassicOptions): string | undefined {
  if (!law) return undefined;
  if (ranking !== 'density') return '"method.law" serves only the ranking "density".';
  return sameNames(Object.keys(law.marginals), factors)
    ? undefined
    : `"method.law.marginals" must name the factors, ${quoteAll(factors)}.`;
}

/** `probes` says whether the model takes points outside the table. */
export function classic(options: ClassicOptions, probes: boolean): Method {
  return {
    check: (context) => checkOptions(context, options),
    rank(context): Plan {
      if (context.memos.length === 0 && options.ranking === 'sensitivity' && probes) {
        return { reason: 'a shock to each factor, to measure its effect', requests: sensitivityProbes(context) };
      }
      if (hasStopped(context, options)) return polytopePlan(context, probes);
      const requests = nextRows(context, options).rows.map((row) => requestScenario(context.scenarios, row));
      return { reason: `the outermost scenarios by the ${options.ranking} ranking`, requests };
    },
    converge(context) {
      const whole = exhaustiveConclusion(context);
      if (whole) return whole;
      if (context.memos[context.memos.length - 1].polytope) return conclude(context, options);
      if (!hasStopped(context, options)) return undefined;
      const verifies =
        options.verification && !context.undetermined && polytopePlan(context, probes).requests.length > 0;
      return verifies ? undefined : conclude(context, options);
    },
  };
}
