import type { Answer } from '../capital/analysis.ts';
import { distributionOf } from '../capital/distribution.ts';
import { capitalErrors } from '../capital/errors.ts';
import { commonPathError, independentErrors } from '../capital/path-error.ts';
import { portfolioShares } from '../capital/portfolios.ts';
import type { Result, WorstScenario } from '../capital/result.ts';
import { chanceUnderQuantile, confidenceRanks, quantileRank, rankReach } from '../capital/tail.ts';
import { lowestIndices } from '../math/order.ts';
import { mean } from '../math/statistics.ts';
import { type Context, type Purpose, requestScenario, type Valuation } from '../methods/method.ts';
import type { Estimated } from '../methods/proxies/proxy-method.ts';
import { standingConclusion, valuedScenarios, valuesByRow, worstValuations } from '../methods/valued.ts';
import { extractedRow } from '../scenarios/scenarios.ts';
import { concludingRound, type Round, type Study } from '../storage/records.ts';
import { notesOf } from './notes.ts';

export function countByPurpose(requests: readonly { purpose: Purpose }[]): Partial<Record<Purpose, number>> {
  const counts: Partial<Record<Purpose, number>> = {};
  for (const { purpose } of requests) counts[purpose] = (counts[purpose] ?? 0) + 1;
  return counts;
}

function capitalBasis({ runFile, model }: Study, base?: Valuation): Pick<Result, 'ownFunds0' | 'discount' | 'basis'> {
  const given = runFile.discount;
  const [discount, from]: [number, Result['basis']['discount']] =
    typeof given === 'number'
      ? [given, 'run file']
      : given !== undefined
        ? [1, 'scenario']
        : [model.discount ?? 1, model.discount === undefined ? 'default' : 'model'];
  const valuedAs = base?.purpose === 'today' ? 'model' : 'central scenario';
  return {
    ownFunds0: runFile.ownFunds0 ?? (base as Valuation).value,
    discount,
    basis: { ownFunds0: runFile.ownFunds0 === undefined ? valuedAs : 'run file', discount: from },
  };
}

/** The worst scenarios: by the ledger, or by a proxy's estimates. */
function tailOf(context: Context, count: number, estimates?: Float64Array): Valuation[] {
  if (!estimates) return worstValuations(context, count);
  return lowestIndices(estimates, count).map((row) => ({
    ...requestScenario(context.scenarios, row),
    round: 0,
    value: estimates[row],
  }));
}

/** The method's result, before any analysis adds to it. */
export function assembleAnswer(
  study: Study,
  rounds: readonly Round[],
  context: Context,
  estimates?: Float64Array,
): Answer {
  const { runFile } = study;
  const { scenarios, rank, ledger } = context;
  const { status, certificate } = standingConclusion((concludingRound(rounds) as Required<Round>).conclusion, context);
  const size = scenarios.ids.length;
  const everyValue = estimates ?? (valuedScenarios(context) === size ? valuesByRow(context) : undefined);
  const ranks = confidenceRanks(runFile.alpha, size, runFile.confidence);
  const tail = tailOf(context, Math.max(context.depth, everyValue ? ranks.upper : 0), estimates);
  const worst = tail.slice(0, rank).map(({ row, value, standardError, point, figures }): WorstScenario => {
    const factors = Object.fromEntries(scenarios.factors.map((name, j) => [name, point[j]]));
    const own = extractedRow(scenarios, row, point);
    const columns = own && Object.fromEntries(study.scenarios.columns.map((name, j) => [name, own[j]]));
    return { id: scenarios.ids[row], value, standardError, factors, columns, figures };
  });
  const base = ledger.find(({ purpose }) => purpose === 'today' || purpose === 'centre');
  const today = base?.purpose === 'today' ? base : undefined;
  const basis = capitalBasis(study, base);
  const valuedBase = runFile.ownFunds0 === undefined ? base : undefined;
  const pathError = estimates
    ? independentErrors(valuedBase, basis.discount * (certificate as Estimated).quantileStandardError, 'proxy')
    : commonPathError(valuedBase, worstValuations(context, rank + rankReach(rank)), { rank, ...basis });
  const capitalAt = (value: number): number => basis.ownFunds0 - basis.discount * value;
  const quantile = worst[rank - 1].value;
  // An incomplete run does not know the tail, so its values give neither bounds nor an error.
  const known = status === 'incomplete' ? [] : tail.map(({ value }) => value);
  const [lower, upper] = [ranks.lower, ranks.upper].map((each): number | null => known[each - 1] ?? null);

  const result: Result = {
    formatVersion: 1,
    method: runFile.method.name,
    status,
    scr: capitalAt(quantile),
    quantile,
    rank,
    alpha: runFile.alpha,
    expectedShortfall: mean(worst.map(({ value }) => value)),
    ...basis,
    confidence: {
      level: runFile.confidence,
      lower,
      lowerRank: lower === null ? null : ranks.lower,
      scrAtLower: lower === null ? null : capitalAt(lower),
      upper,
      upperRank: upper === null ? null : ranks.upper,
      scrAtUpper: upper === null ? null : capitalAt(upper),
      coverage: {
        lower: lower === null ? null : chanceUnderQuantile(ranks.lower, runFile.alpha, size),
        upper: upper === null ? null : 1 - chanceUnderQuantile(ranks.upper, runFile.alpha, size),
      },
    },
    levels: runFile.levels.map((alpha) => {
      const { value } = tail[quantileRank(alpha, size) - 1];
      return { alpha, rank: quantileRank(alpha, size), quantile: value, scr: capitalAt(value) };
    }),
    errors: capitalErrors(known, { rank, alpha: runFile.alpha, discount: basis.discount }, pathError),
    certificate,
    scenarios: size,
    factors: scenarios.factors,
    valuations: ledger.length,
    paths: ledger.reduce((total, { paths = 0 }) => total + paths, 0),
    valuationsByPurpose: countByPurpose(ledger),
    rounds: rounds.length,
    convergence: rounds.map(({ round, reason, valuations, quantile }) => ({ round, reason, valuations, quantile })),
    model: {
      name: study.model.name,
      version: study.model.version,
      innerPaths: runFile.innerPaths,
      seed: runFile.seed,
      today: today && { ownFunds: today.value, standardError: today.standardError, figures: today.figures },
      martingaleTests: today?.checks,
    },
    extractions: scenarios.extracted?.extractions.flatMap(({ mapping: _, ...each }) =>
      each.extract === 'none' ? [] : [each],
    ),
    portfolios:
      study.model.portfolios && !estimates
        ? portfolioShares(study.model.portfolios, base as Valuation, tail.slice(0, rank), basis.discount)
        : undefined,
    distribution: everyValue && distributionOf(everyValue),
    notes: notesOf(study, context, { ...basis, scr: capitalAt(quantile) }, base),
    worst,
  };
  return { context, result, tail };
}
