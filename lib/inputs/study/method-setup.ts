// From a study to its method, and to what that method knows at the start.

import { type Context, type Depths, OFF_TABLE, type Request, type Undetermined } from '../../methods/context.ts';
import { centralRequest } from '../../methods/off-table.ts';
import { type AnyMethod, createMethod } from '../../methods/registry.ts';
import { rankReach, ranksOf, smoothingDepth } from '../../methods/tail.ts';
import type { ProxyFile } from '../../models/adapters/proxy.ts';
import { carriedBy, type PreparedModel, partsOf } from '../../models/kinds.ts';
import { loadInstruments } from '../../models/load.ts';
import { type ModelTraits, valuesToday } from '../../models/model.ts';
import { lossyExtraction, type Scenarios } from '../scenarios/scenarios.ts';
import { nameKey } from '../tables/names.ts';
import { analysisNamed, type RunFile } from './run-file.ts';

export interface Setup {
  runFile: RunFile;
  model: ModelTraits;
  firstProxy?: ProxyFile;
}

/** Without the prepared model, a method can tell its needs but may be unable to run. */
export function methodOf({ runFile, model: traits, firstProxy }: Setup, model?: PreparedModel): AnyMethod {
  return createMethod(runFile.method, { traits, instruments: model && loadInstruments(model), firstProxy });
}

/** The position of the factor that is this very column, or -1. */
export function returnPosition(column: string, { factors, extracted }: Scenarios): number {
  const changed = extracted?.extractions.flatMap((each) => (each.extract === 'none' ? [] : each.factors)) ?? [];
  return factors.findIndex((name) => nameKey(name) === nameKey(column) && !changed.includes(name));
}

/** How many of the worst scenarios the run's figures need. With weights, that depends on the values. */
function depthsOf(runFile: RunFile, scenarios: Scenarios, values?: Float64Array): Depths {
  const { alpha, levels, upperBound, confidence, refinePaths, method } = runFile;
  const ranks = ranksOf(scenarios, alpha, values);
  const [rank, ...levelRanks] = [alpha, ...levels].map((level) => ranks.rankAt(level));
  // A search for the quantile alone leaves the scenarios around it to the attribution.
  const smooths = analysisNamed(runFile, 'attribution') && !('target' in method && method.target === 'quantile');
  const deepest = Math.max(
    upperBound ? ranks.bounds(confidence).upper : 0,
    smooths ? smoothingDepth(ranks, alpha) : 0,
    rank + (refinePaths ? rankReach(rank) : 0),
    ...levelRanks,
  );
  return { rank, depth: Math.min(scenarios.ids.length, deepest), levelRanks };
}

/** Whether the model may be asked for points outside the table. */
export function takesAnyPoint(study: Setup): boolean {
  return !study.model.tableRowsOnly && !methodOf(study).tableRowsOnly;
}

/** The valuation from which capital is measured, if the run needs one. */
function baseRequest(study: Setup, scenarios: Scenarios): Request | undefined {
  const { model, runFile } = study;
  const paths = methodOf(study).basePaths?.(runFile.innerPaths);
  if (valuesToday(model)) return { purpose: 'today', row: OFF_TABLE, point: [], paths };
  // Portfolios' shares of the tail are measured from it too.
  if (runFile.ownFunds0 !== undefined && !model.portfolios) return undefined;
  return { ...centralRequest(scenarios, 'centre', takesAnyPoint(study)), paths };
}

function whyUndetermined({ discount, model }: RunFile, scenarios: Scenarios): Undetermined | undefined {
  const columns = carriedBy(partsOf(model));
  if (columns.length > 0) return { kind: 'carried', columns };
  if (typeof discount === 'object' && returnPosition(discount.returnColumn, scenarios) < 0)
    return { kind: 'return column', column: discount.returnColumn };
  const lossy = lossyExtraction(scenarios);
  if (!lossy) return undefined;
  const { factors, varianceLost, largestMiss } = lossy;
  return { kind: 'lossy extraction', factors, varianceLost, largestMiss };
}

/** What a method knows before anything is valued. */
export function firstContext(study: Setup, scenarios: Scenarios): Context {
  const { runFile } = study;
  return {
    scenarios,
    ...depthsOf(runFile, scenarios),
    weighted: scenarios.weights && {
      levels: [runFile.alpha, ...runFile.levels],
      depthsAmong: (values) => depthsOf(runFile, scenarios, values),
    },
    alpha: runFile.alpha,
    innerPaths: runFile.innerPaths,
    seed: runFile.seed,
    undetermined: whyUndetermined(runFile, scenarios),
    base: baseRequest(study, scenarios),
    repeats: study.model.runsUsersCode,
    ledger: [],
    memos: [],
  };
}
