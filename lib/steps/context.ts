import { confidenceRanks, quantileRank, rankReach } from '../capital/tail.ts';
import { mean } from '../math/statistics.ts';
import { type Context, type Memo, type Method, OFF_TABLE, type Request, type Valuation } from '../methods/method.ts';
import { createMethod } from '../methods/registry.ts';
import { centralRequest } from '../methods/valued.ts';
import type { ProxyFile } from '../models/adapters/proxy.ts';
import type { ModelTraits } from '../models/model.ts';
import type { PreparedModel } from '../models/prepare.ts';
import { lossyExtraction, type Scenarios } from '../scenarios/scenarios.ts';
import type { Receipt } from '../storage/records.ts';
import { batchesOf } from '../storage/records.ts';
import type { RunFolder } from '../storage/run-folder.ts';
import type { RunFile } from '../study/run-file.ts';
import { nameKey } from '../tables/names.ts';
import { percent, quote, quoteAll, rounded } from '../wording.ts';

type Frozen = { runFile: RunFile; model: ModelTraits; firstProxy?: ProxyFile };

export function methodOf({ runFile, model: { tableRowsOnly }, firstProxy }: Frozen, model?: PreparedModel): Method {
  return createMethod(runFile.method, { tableRowsOnly, model, firstProxy });
}

/** The position of the factor that is this very column, or -1. */
function returnPosition(column: string, { factors, extracted }: Scenarios): number {
  const changed = extracted?.extractions.flatMap((each) => (each.extract === 'none' ? [] : each.factors)) ?? [];
  return factors.findIndex((name) => nameKey(name) === nameKey(column) && !changed.includes(name));
}

/** The factor by which each valuation is discounted before ranking, if the run file gives each scenario its own. */
function scenarioDiscount({ discount }: RunFile, scenarios: Scenarios): ((valuation: Valuation) => number) | undefined {
  if (discount === 'scenario') return ({ figures }) => 1 / (1 + (figures?.firstYearReturn ?? Number.NaN));
  const { discounts } = scenarios;
  if (typeof discount !== 'object' || !discounts) return undefined;
  const position = returnPosition(discount.returnColumn, scenarios);
  const average = mean(discounts);
  return ({ row, point }) => (row !== OFF_TABLE ? discounts[row] : position < 0 ? average : 1 / (1 + point[position]));
}

/** How many of the worst scenarios the run's figures need. */
function depthOf({ alpha, levels, upperBound, confidence, refinePaths }: RunFile, size: number): number {
  const upper = upperBound ? confidenceRanks(alpha, size, confidence).upper : 0;
  const rank = quantileRank(alpha, size);
  return Math.min(
    size,
    Math.max(
      upper,
      rank + (refinePaths ? rankReach(rank) : 0),
      ...[alpha, ...levels].map((level) => quantileRank(level, size)),
    ),
  );
}

/** The valuation from which capital is measured, if the run needs one. */
function baseRequest(study: Frozen, scenarios: Scenarios): Request | undefined {
  const { model, runFile } = study;
  const method = methodOf(study);
  const paths = method.basePaths?.(runFile.innerPaths);
  if (model.discount !== undefined) return { purpose: 'today', row: OFF_TABLE, point: [], paths };
  // Portfolios' shares of the tail are measured from it too.
  if (runFile.ownFunds0 !== undefined && !model.portfolios) return undefined;
  return { ...centralRequest(scenarios, 'centre', !model.tableRowsOnly && !method.tableRowsOnly), paths };
}

function whyUndetermined({ discount }: RunFile, scenarios: Scenarios): string | undefined {
  if (typeof discount === 'object' && returnPosition(discount.returnColumn, scenarios) < 0) {
    return `the column ${quote(discount.returnColumn)} discounts each scenario and is not a factor`;
  }
  const lossy = lossyExtraction(scenarios);
  return (
    lossy &&
    `extracting ${quoteAll(lossy.factors)} loses ${percent(lossy.varianceLost, 2)} of its columns' variance, and misses one by ` +
      `up to ${rounded(lossy.largestMiss, 2)} standard deviations`
  );
}

/** What a method knows before anything is valued. */
export function openingContext(study: Frozen, scenarios: Scenarios): Context {
  const { runFile } = study;
  return {
    scenarios,
    rank: quantileRank(runFile.alpha, scenarios.ids.length),
    depth: depthOf(runFile, scenarios.ids.length),
    seed: runFile.seed,
    undetermined: whyUndetermined(runFile, scenarios),
    base: baseRequest(study, scenarios),
    repeats: study.model.runsUsersCode,
    ledger: [],
    memos: [],
  };
}

/** All that a method may know after these rounds. */
export async function methodContext(
  folder: RunFolder,
  rounds: readonly { memo: Memo; batches: Receipt[] }[],
): Promise<Context> {
  const study = await folder.study();
  const scenarios = await folder.scenarios();
  const stored = await folder.ledger(batchesOf(rounds));
  const discountOf = scenarioDiscount(study.runFile, scenarios);
  const discounted = (entry: Valuation): Valuation => {
    if (!discountOf || entry.purpose === 'today') return entry;
    const factor = discountOf(entry);
    return {
      ...entry,
      discountedBy: factor,
      value: entry.value * factor,
      standardError: entry.standardError && entry.standardError * factor,
    };
  };
  const marked = (entry: Valuation): Valuation =>
    entry.purpose === 'centre' && entry.round > 1 ? { ...entry, refined: true } : entry;
  return {
    ...openingContext(study, scenarios),
    ledger: stored.map((entry) => marked(discounted(entry))),
    memos: rounds.map((round) => round.memo),
  };
}
