// From a study to its method, and to what that method knows at the start.

import { confidenceRanks, quantileRank, rankReach } from '../capital/tail.ts';
import { centralRequest } from '../methods/central.ts';
import { type Context, OFF_TABLE, type Request, type Undetermined } from '../methods/context.ts';
import { type AnyMethod, createMethod } from '../methods/registry.ts';
import type { ProxyFile } from '../models/adapters/proxy.ts';
import type { PreparedModel } from '../models/kinds.ts';
import { loadInstruments } from '../models/load.ts';
import { type ModelTraits, valuesToday } from '../models/model.ts';
import { lossyExtraction, type Scenarios } from '../scenarios/scenarios.ts';
import { nameKey } from '../tables/names.ts';
import type { RunFile } from './run-file.ts';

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
function baseRequest(study: Setup, scenarios: Scenarios): Request | undefined {
  const { model, runFile } = study;
  const method = methodOf(study);
  const paths = method.basePaths?.(runFile.innerPaths);
  if (valuesToday(model)) return { purpose: 'today', row: OFF_TABLE, point: [], paths };
  // Portfolios' shares of the tail are measured from it too.
  if (runFile.ownFunds0 !== undefined && !model.portfolios) return undefined;
  return { ...centralRequest(scenarios, 'centre', !model.tableRowsOnly && !method.tableRowsOnly), paths };
}

function whyUndetermined({ discount }: RunFile, scenarios: Scenarios): Undetermined | undefined {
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
    rank: quantileRank(runFile.alpha, scenarios.ids.length),
    depth: depthOf(runFile, scenarios.ids.length),
    levelRanks: runFile.levels.map((level) => quantileRank(level, scenarios.ids.length)),
    seed: runFile.seed,
    undetermined: whyUndetermined(runFile, scenarios),
    base: baseRequest(study, scenarios),
    repeats: study.model.runsUsersCode,
    ledger: [],
    memos: [],
  };
}
