// One table model's values, gathered from its own file and from any that were filled in. A scenario has at most one full
// value, and one for each small number of paths.

import type { Scenarios } from '../../../inputs/scenarios/scenarios.ts';
import { defaultScreening } from '../../../methods/screening.ts';
import { KEEP_PATHS, type SuppliedRow, type SuppliedValues } from '../../../models/adapters/table.ts';
import { portfolioFigure } from '../../../models/consolidated.ts';
import { isCheap, isToday, PURPOSES } from '../../../purposes.ts';
import { releaseOf } from '../../../releases.ts';
import { grouped, quote } from '../../../wording.ts';
import type { Entry, Work } from '../../store/ledger.ts';
import type { Study } from '../../store/records.ts';

/** The id of today's balance sheet in a table of values. */
export const TODAY_ID = 'today';

export const idOf = (work: Work): string => (isToday(work) ? TODAY_ID : work.id);

/** What a finished valuation took from a table. */
export const usedIn = ({ value, figures }: Entry, portfolio?: string): number =>
  (portfolio === undefined ? value : figures?.[portfolioFigure(portfolio)]) as number;

export type ValuesSource = SuppliedValues & { path: string };

export type Found = SuppliedRow & { source: ValuesSource };

interface Files {
  path: string;
  /** If it is one of a list. */
  portfolio?: string;
  /** Its own file first. */
  sources: ValuesSource[];
}

export interface ValuesTable extends Files {
  /** Whether a value on these paths is no full one. */
  isFew(paths?: number): boolean;
  /** Whether its own file has a full value for every scenario. */
  isComplete: boolean;
  /** Whether some scenario has another value on few paths than in full. */
  showsPaths: boolean;
  /** The value on the request's paths if those are few and it has one, or else the full value. */
  find(work: Work): Found | undefined;
}

export function valuesTable(files: Files, ids: readonly string[], isFew: ValuesTable['isFew']): ValuesTable {
  const [full, few] = [new Map<string, Found>(), new Map<string, Found>()];
  for (const source of files.sources) {
    for (const row of source.rows) {
      const [values, key] = isFew(row.paths) ? [few, `${row.paths} ${row.id}`] : [full, row.id];
      const other = values.get(key);
      if (!other) values.set(key, { ...row, source });
      else if (other.value !== row.value) {
        const advice = row.paths && other.paths ? '' : ` ${KEEP_PATHS}`;
        const cause = `scenario ${quote(row.id)} has the value ${row.value}, and in ${other.source.path} it has ${other.value}.`;
        throw source.errorAt(row.at, `${cause} Remove the wrong one.${advice}`);
      }
    }
  }
  return {
    ...files,
    isFew,
    isComplete: ids.every((id) => full.get(id)?.source.path === files.path),
    showsPaths: [...few.values()].some(({ id, value }) => (full.get(id)?.value ?? value) !== value),
    find: (work) => few.get(`${work.paths} ${idOf(work)}`) ?? full.get(idOf(work)),
  };
}

// A screen asks a table for values on few paths. One of those must never pass for a full value, though a full value may
// stand in for one on few paths.

/** Whether it belongs to the screen, or to the trial that tests whether the model is cheaper on few paths. */
export const isTrialOrScreen = (work: Work): boolean => work.purpose === 'trial' || isCheap(work);

/**
 * Returns the test of whether a value is on few paths, and so is no full value. Any number under `innerPaths` is few,
 * since the table may come from a run with another screen. But if all of a table's values have the same number, that is
 * taken to be the full number of the user's system, unless it is one that a screen uses.
 */
export function fewPathsAmong(
  sources: readonly ValuesSource[],
  study: Study,
  scenarios: Scenarios,
): ValuesTable['isFew'] {
  const { runFile, screen } = study;
  if (!releaseOf(study).tellsFewPaths) return () => false;
  const numbers = new Set(sources.flatMap(({ rows }) => rows.map(({ paths }) => paths)));
  const ofScreens = [
    defaultScreening(scenarios, runFile.alpha, runFile.innerPaths).paths,
    ...(screen?.source === 'model' ? [] : [screen?.paths, screen?.coverPaths]),
  ];
  return (paths = Infinity) => paths < runFile.innerPaths && (numbers.size > 1 || ofScreens.includes(paths));
}

/** Whether the table's values are known to depend on the paths: the run file says so, or its files or the trial show it. */
export function usesPaths({ screen }: Study, table: ValuesTable, ledger: readonly Entry[]): boolean {
  const differ = (a: Entry, b: Entry): boolean =>
    a.row === b.row && b.failure === undefined && usedIn(a, table.portfolio) !== usedIn(b, table.portfolio);
  return (
    (screen?.source === 'paths' && screen.paths !== undefined && !screen.needsTrial) ||
    table.showsPaths ||
    ledger.some(
      (trial) =>
        trial.purpose === 'trial' &&
        trial.failure === undefined &&
        ledger.some((other) => other.round === trial.round && differ(trial, other)),
    )
  );
}

/** Values that were pasted without their paths would all pass for full ones. Today is never valued on few. */
export function refuseUnknownPaths(study: Study, table: ValuesTable, ledger: readonly Entry[]): void {
  if (!usesPaths(study, table, ledger)) return;
  for (const source of table.sources) {
    const row = source.rows.find(({ id, paths }) => paths === undefined && id !== TODAY_ID);
    if (!row) continue;
    throw source.errorAt(
      row.at,
      `it does not say on how many paths scenario ${quote(row.id)} was valued, and this model has values on few paths as well as full ones. ` +
        `Give every value its number in a column "paths", as the run asked for it. A full value has ${grouped(study.runFile.innerPaths)}.`,
    );
  }
}

/** The valuations that a table must supply before it can answer these requests. */
export function lackedBy(study: Study, table: ValuesTable, ledger: readonly Entry[], open: readonly Work[]): Work[] {
  const { innerPaths, seed } = study.runFile;
  // In a list, the screen goes on for the sake of the other models. Such a table is then asked for full values, once.
  const ignoresPaths = ledger.some(({ purpose }) => purpose === 'trial') && !usesPaths(study, table, ledger);
  return open.flatMap((work) => {
    const found = table.find(work);
    if (!isTrialOrScreen(work)) return found ? [] : [PURPOSES[work.purpose].isCopy ? { ...work, seed } : work];
    if (isCheap(work) && ignoresPaths) return found ? [] : [{ ...work, paths: innerPaths }];
    // A full value that states its paths says nothing of what the model gives on few.
    const isAnswered = found && (table.isComplete || found.paths === undefined || found.paths === work.paths);
    return isAnswered ? [] : [work];
  });
}
