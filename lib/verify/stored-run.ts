import type { Result } from '../analyses/registry.ts';
import type { Scenarios } from '../inputs/scenarios/scenarios.ts';
import { analysisNamed } from '../inputs/study/run-file.ts';
import type { ReadInput } from '../inputs/tables/file-spec.ts';
import type { Predictions } from '../methods/method.ts';
import { type Ranks, rankReach, ranksOf, smoothingDepth } from '../methods/tail.ts';
import { PURPOSES } from '../purposes.ts';
import { type Release, releaseOf, UNSTATED_RULES } from '../releases.ts';
import { KEYS } from '../run/store/keys.ts';
import type { Entry } from '../run/store/ledger.ts';
import type { Lineage } from '../run/store/lineage.ts';
import { CODE } from '../run/store/records.ts';
import { concludingRound } from '../run/store/rounds.ts';
import type { RunFolder } from '../run/store/run-folder.ts';
import { quote } from '../wording.ts';
import { demand } from './agreement.ts';

/** A run as it is stored. */
export interface StoredRun {
  lineage: Lineage;
  result: Result;
  scenarios: Scenarios;
  /** The full valuations, and those of the screen. */
  ledger: Entry[];
  screenLedger: Entry[];
  /** The value by which each entry of the ledger ranks: discounted, if each scenario has its own discount. */
  values: number[];
  /** A proxy's value for every scenario, which then rank in place of the ledger's. */
  estimates?: Float64Array;
  /** Where a search ended. With the quantile as its target, these values rank too. */
  predictions?: Predictions;
}

/** Reads the run's own copy of an input. */
export function frozenReader(folder: RunFolder, { inputs }: Lineage): ReadInput {
  return (_role, path) => {
    const input = inputs.find((each) => each.path === path);
    demand(input, `${KEYS.lineage} has no copy of ${quote(path)}.`);
    return folder.bytes(input.key);
  };
}

/** Whether the very code that is verifying began the run. Its records then lack nothing that a later release added. */
export const isOfThisBuild = ({ code }: Lineage): boolean => code.sourceSha256 === CODE.sourceSha256;

/** The start of the ledger, up to where the analyses begin. */
export function methodLedger({ ledger, lineage }: StoredRun): Entry[] {
  return ledger.slice(0, concludingRound(lineage.rounds)?.valuations);
}

/** The release that planned the method's last round. It counts as earlier than today's only if it also began the run. */
export function concludedBy({ lineage }: StoredRun): Release {
  const release = releaseOf(concludingRound(lineage.rounds)?.batches[0]);
  return release === releaseOf(lineage) ? release : releaseOf();
}

export type Rules = typeof UNSTATED_RULES;

/** The numbers in the rules under which the method made its claim. */
export function rulesOf({ lineage }: StoredRun): Rules {
  const certificate: { statement: string; rules?: Rules } | undefined = concludingRound(lineage.rounds)?.conclusion
    .certificate;
  return certificate?.rules ?? UNSTATED_RULES;
}

/** The scenarios that the method valued for a purpose with this property, in the order of the ledger. */
export function valuedByMethod(run: StoredRun, property: 'ranks' | 'isEvidence'): { row: number; value: number }[] {
  return methodLedger(run).flatMap(({ row, purpose }, position) =>
    row >= 0 && PURPOSES[purpose][property] ? { row, value: run.values[position] } : [],
  );
}

/** The scenarios that have a value, worst first. */
export function rankedScenarios(run: StoredRun): { row: number; value: number }[] {
  const every = run.estimates ?? (run.predictions?.target === 'quantile' ? run.predictions.values : undefined);
  const valued = every ? Array.from(every, (value, row) => ({ row, value })) : valuedByMethod(run, 'isEvidence');
  return valued.sort((a, b) => a.value - b.value || a.row - b.row);
}

/** The value by which each scenario ranks, or Infinity. */
export function rankingByRow(run: StoredRun): Float64Array {
  const values = new Float64Array(run.scenarios.ids.length).fill(Infinity);
  for (const { row, value } of rankedScenarios(run)) values[row] = value;
  return values;
}

export function storedRanks(run: StoredRun): Ranks {
  return ranksOf(run.scenarios, run.lineage.runFile.alpha, run.scenarios.weights && rankingByRow(run));
}

/**
 * How many of the worst scenarios a claim must cover: all that the run file asked for, and all that the result
 * quotes.
 */
export function claimedDepth(run: StoredRun): number {
  const {
    lineage: { runFile },
    result,
    scenarios,
  } = run;
  const { rank, confidence, levels } = result;
  const deepest = Math.max(
    rank + (runFile.refinePaths ? rankReach(rank) : 0),
    confidence.upperRank ?? (runFile.upperBound ? Infinity : 0),
    analysisNamed(runFile, 'attribution') ? smoothingDepth(storedRanks(run), runFile.alpha) : 0,
    ...levels.map((level) => level.rank),
  );
  return Math.min(deepest, scenarios.ids.length);
}

/** Own funds at a point outside the table, with the run's own paths and seed: in a year, or after a shock today. */
export function valueOffTable(
  { lineage: { runFile }, ledger, values }: StoredRun,
  wanted: readonly number[],
  today = false,
): number {
  const position = ledger.findIndex(
    ({ row, point, purpose, paths, seed, failure }) =>
      row < 0 &&
      PURPOSES[purpose].isDatedToday === today &&
      paths === runFile.innerPaths &&
      seed === runFile.seed &&
      !failure &&
      String(point) === String(wanted),
  );
  demand(position >= 0, `The ledger has no valuation with the factors at ${wanted.join(', ')}.`);
  return values[position];
}
