// A screen asks a table for values on few paths. One of those must never pass for a full value, though a full value may
// stand in for one on few paths.

import type { Scenarios } from '../../../inputs/scenarios/scenarios.ts';
import { defaultScreening } from '../../../methods/screening.ts';
import { isCheap, PURPOSES } from '../../../purposes.ts';
import { grouped, quote } from '../../../wording.ts';
import type { Entry, Work } from '../../store/ledger.ts';
import type { Study } from '../../store/records.ts';
import { type Source, TODAY_ID, usedIn, type ValuesTable } from './values-table.ts';

/** Whether it is a look on few paths, in the trial or the screen. */
export const isLook = (work: Work): boolean => work.purpose === 'trial' || isCheap(work);

/**
 * Any number under `innerPaths` is few, since the table may come from a run with another screen. But a table with only one
 * number is of a system that has its own, unless that is a screen's. Before release 0.3 every value was a full one.
 */
export function fewPathsAmong(sources: readonly Source[], study: Study, scenarios: Scenarios): ValuesTable['isFew'] {
  const { code, runFile, screen } = study;
  if (/^0\.[12]\./.test(code.version)) return () => false;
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
    if (!isLook(work)) return found ? [] : [PURPOSES[work.purpose].isCopy ? { ...work, seed } : work];
    if (isCheap(work) && ignoresPaths) return found ? [] : [{ ...work, paths: innerPaths }];
    // A full value that states its paths says nothing of what the model gives on few.
    const isAnswered = found && (table.isComplete || found.paths === undefined || found.paths === work.paths);
    return isAnswered ? [] : [work];
  });
}
