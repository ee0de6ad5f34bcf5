// The arithmetic of a result: from the ledger, or a proxy's estimates, to the figures.

import { InputError } from '../errors.ts';
import { extractedRow, modelColumns, type Scenarios } from '../inputs/scenarios/scenarios.ts';
import { positionOfName } from '../inputs/tables/names.ts';
import { type Context, depthsAmong, isRanked, type Valuation } from '../methods/context.ts';
import {
  atRank,
  capitalAt,
  chanceUnderQuantile,
  expectedShortfall,
  type Ranks,
  rankReach,
  ranksOf,
  tailOf,
  tailShares,
} from '../methods/tail.ts';
import { valuedScenarios, valuesByRow, worstValuations } from '../methods/valued.ts';
import { countByPurpose, isBase, isToday } from '../purposes.ts';
import { FORMAT_VERSION } from '../record-schema.ts';
import { asToday, type Basis, type BasisStudy, basisOf } from './basis.ts';
import { distributionOf } from './distribution.ts';
import { capitalErrors } from './errors.ts';
import { commonPathError, independentErrors, type PathError } from './path-error.ts';
import { portfolioShares } from './portfolios.ts';
import { estimatedFields, type InTail, withPortfolios, worstBy } from './predicted-tail.ts';
import type { Capital } from './result.ts';
import { screenFigures } from './screen.ts';
import type { Verdict } from './verdict.ts';

/** The run file's keys that the figures depend on. */
interface Settings {
  method: { name: string };
  alpha: number;
  confidence: number;
  levels: readonly number[];
  innerPaths: number;
  seed: number;
  report?: { labels?: Record<string, string> };
}

/** A finished method's answer, with the ledger so far. */
export interface Answer {
  context: Context;
  result: Capital;
  /** The worst scenarios, as deep as they are known, worst first. */
  tail: readonly { row: number; value: number }[];
  /** By which each scenario ranks: its value, its prediction or a proxy's estimate, or else Infinity. */
  values: Float64Array;
  /** Where a search ended with predictions: each scenario's value, or else its prediction. */
  predicted?: Float64Array;
}

/** A run whose method has concluded. */
export interface Concluded extends BasisStudy {
  runFile: BasisStudy['runFile'] & Settings;
  context: Context;
  verdict: Verdict;
  convergence: Capital['convergence'];
  /** A proxy's value for every scenario, which then rank in place of the ledger's. */
  estimates?: Float64Array;
  /** With the quantile as its target: every scenario's value if it has one, and else its prediction. */
  predicted?: Float64Array;
}

/** By the factors' own names, which the run file may spell in another case. */
function labelsOf({ report }: Settings, { factors }: Scenarios): Capital['labels'] {
  const named = Object.entries(report?.labels ?? {}).map(([name, label]) => [
    factors[positionOfName(factors, name)],
    label,
  ]);
  return named.length > 0 ? Object.fromEntries(named) : undefined;
}

function worstFirst({ context, estimates, predicted }: Concluded, count: number): InTail[] {
  if (predicted) return worstBy(context, predicted, count, { estimated: true });
  return estimates ? worstBy(context, estimates, count) : worstValuations(context, count);
}

function worstScenario(
  scenarios: Scenarios,
  { row, value, estimated, standardError, point, figures }: InTail,
): Capital['worst'][number] {
  const factors = Object.fromEntries(scenarios.factors.map((name, j) => [name, point[j]]));
  const own = extractedRow(scenarios, row, point);
  const columns = own && Object.fromEntries(modelColumns(scenarios).names.map((name, j) => [name, own[j]]));
  return {
    id: scenarios.ids[row],
    value,
    estimated,
    standardError,
    weight: scenarios.weights?.[row],
    factors,
    columns,
    figures,
  };
}

/** `known` are the worst scenarios in order. */
function confidenceOf(
  { alpha, confidence }: Settings,
  { ids: { length: size }, weights }: Scenarios,
  { bounds }: Ranks,
  known: readonly InTail[],
  basis: Basis,
): Capital['confidence'] {
  const ranks = bounds(confidence);
  const [lower, upper] = [ranks.lower, ranks.upper].map((rank): number | null => atRank(known, rank)?.value ?? null);
  return {
    level: confidence,
    lower,
    lowerRank: lower === null ? null : ranks.lower,
    scrAtLower: lower === null ? null : capitalAt(basis, lower),
    upper,
    upperRank: upper === null ? null : ranks.upper,
    scrAtUpper: upper === null ? null : capitalAt(basis, upper),
    coverage: {
      lower: lower === null || weights ? null : chanceUnderQuantile(ranks.lower, alpha, size),
      upper: upper === null || weights ? null : 1 - chanceUnderQuantile(ranks.upper, alpha, size),
    },
  };
}

/** The base valuation. Where the run has removed its noise, what is left of that is small beside the fit's error. */
function withoutNoise(ledger: readonly Valuation[], { certificate }: Verdict): Valuation | undefined {
  const [base, value] = [ledger.find(isBase), 'noise' in certificate ? certificate.noise.base : undefined];
  return base && value !== undefined ? { ...base, value, standardError: undefined } : base;
}

/** `base` is absent if the run file gives own funds. */
function pathErrorOf(
  { context, verdict: { certificate }, predicted }: Concluded,
  base: Valuation | undefined,
  { discount, quantile }: { discount: number; quantile: number },
): PathError {
  if ('quantileStandardError' in certificate && !('exactTail' in certificate && certificate.exactTail))
    return independentErrors(base, discount * certificate.quantileStandardError, 'proxy');
  // Where the tail is only in part valued, the quantile has a lower rank among the valued scenarios.
  const under = (): number => context.ledger.filter((each) => isRanked(each) && each.value <= quantile).length;
  const rank = predicted ? Math.max(1, under()) : context.rank;
  return commonPathError(base, worstValuations(context, rank + rankReach(rank)), { rank, discount });
}

/** The method's result, before any analysis adds to it, and with no notes yet. */
export function assembleAnswer(concluded: Concluded): Answer {
  const { runFile: settings, model, verdict, convergence, estimates, predicted } = concluded;
  const values = estimates ?? predicted ?? valuesByRow(concluded.context);
  const context = { ...concluded.context, ...depthsAmong(concluded.context, values) };
  const run = { ...concluded, context };
  const { scenarios, rank, levelRanks = [], ledger } = context;
  const { alpha } = settings;
  const size = scenarios.ids.length;
  const ranks = ranksOf(scenarios, alpha, values);
  const everyValue = estimates || valuedScenarios(context) === size ? values : undefined;
  const tail = worstFirst(run, Math.max(context.depth, everyValue ? ranks.bounds(settings.confidence).upper : 0));
  if (tail.length < Math.max(rank, ...levelRanks))
    throw new InputError(
      'The budget ran out before the valued scenarios weighed as much as the tail. Raise it in the run file, and resume the run.',
    );
  const worst = tailOf(tail, rank);
  const shares = tailShares(scenarios, worst, alpha);
  const base = withoutNoise(ledger, verdict);
  const today = base && isToday(base) ? base : undefined;
  const basis = basisOf(concluded, base);
  const { discount } = basis;
  const quantile = atRank(tail, rank).value;
  // An incomplete run does not know the tail, so its values give neither bounds nor an error.
  const known = verdict.status === 'incomplete' ? [] : tail;
  const measuredFrom = settings.ownFunds0 === undefined && base ? asToday(base, basis) : undefined;
  const pathError = pathErrorOf(run, measuredFrom, { discount, quantile });
  const ownPaths = ledger.reduce((total, { paths = 0 }) => total + paths, 0);
  const capitalWithout = (share: number): number | null =>
    share < alpha && known.length > 0 ? capitalAt(basis, atRank(known, ranks.rankAt(alpha - share)).value) : null;
  const screen = context.screening && screenFigures(context, context.screening, capitalWithout);
  const paths = ownPaths + (screen && screen.source !== 'model' ? screen.paths : 0);

  // The keys are in the order of the file. Its status and certificate stand apart there, so their types are joined last.
  const figures = {
    formatVersion: FORMAT_VERSION,
    method: settings.method.name,
    status: verdict.status,
    scr: capitalAt(basis, quantile),
    quantile,
    rank,
    alpha,
    expectedShortfall: expectedShortfall(worst, shares),
    ...basis,
    confidence: confidenceOf(settings, scenarios, ranks, known, basis),
    levels: settings.levels.map((level, at) => {
      const levelRank = levelRanks[at];
      const { value } = atRank(tail, levelRank);
      return { alpha: level, rank: levelRank, quantile: value, scr: capitalAt(basis, value) };
    }),
    errors: capitalErrors(
      // Predictions reach past the quantile, so the density can be measured on both sides of it.
      predicted && known.length > 0 ? worstFirst(run, 2 * rank + rankReach(rank)) : known,
      { rank, alpha, discount, weights: scenarios.weights, size: ranks.effectiveSize },
      pathError,
    ),
    estimated: predicted && [
      ...estimatedFields(verdict, model.portfolios !== undefined),
      ...(screen?.unseenShare ? ['screen.scrIfUnseen'] : []),
    ],
    certificate: verdict.certificate,
    scenarios: size,
    effectiveScenarios: scenarios.weights && ranks.effectiveSize,
    factors: scenarios.factors,
    labels: labelsOf(settings, scenarios),
    valuations: ledger.length,
    paths,
    screen,
    equivalentValuations: paths / settings.innerPaths,
    valuationsByPurpose: countByPurpose(ledger),
    rounds: convergence.length,
    convergence,
    model: {
      name: model.name,
      version: model.version,
      innerPaths: settings.innerPaths,
      seed: settings.seed,
      today: today && { ownFunds: today.value, standardError: today.standardError, figures: today.figures },
      martingaleTests: today?.checks,
    },
    extractions: scenarios.extracted?.extractions.flatMap(({ mapping: _, ...each }) =>
      each.extract === 'none' ? [] : [each],
    ),
    portfolios:
      model.portfolios && base && !estimates
        ? portfolioShares(model.portfolios, base, withPortfolios(context, model.portfolios, worst), discount, shares)
        : undefined,
    distribution: everyValue && distributionOf(everyValue, scenarios),
    notes: [],
    worst: worst.map((valuation) => worstScenario(scenarios, valuation)),
  } satisfies Omit<Capital, keyof Verdict> & Record<keyof Verdict, unknown>;
  return { context, result: { ...figures, ...verdict }, tail, values };
}
