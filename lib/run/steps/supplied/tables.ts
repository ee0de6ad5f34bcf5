// The values of `table` models. Unlike every other input, their files grow between one execution of a run and the next.

import { InputError, MissingFile } from '../../../errors.ts';
import { type InputFile, InputReader, type InputRecord } from '../../../inputs/study/inputs.ts';
import type { Setup } from '../../../inputs/study/method-setup.ts';
import { optionsOf } from '../../../inputs/tables/file-spec.ts';
import { readValues } from '../../../models/adapters/table.ts';
import type { ValuesFile } from '../../../models/kind.ts';
import { partsOf } from '../../../models/kinds.ts';
import { isCheap } from '../../../purposes.ts';
import { quote } from '../../../wording.ts';
import type { Entry, Work } from '../../store/ledger.ts';
import type { Correction, Study } from '../../store/records.ts';
import type { RunFolder } from '../../store/run-folder.ts';
import {
  fewPathsAmong,
  idOf,
  isTrialOrScreen,
  usedIn,
  usesPaths,
  type ValuesSource,
  type ValuesTable,
  valuesTable,
} from './values-table.ts';

/** The role of a file of rows to value into which a person has typed the values. */
const FILLED_IN = 'filled in';

/** The files in the run's folder of rows to value, by their path. */
export type ReadSheets = () => Promise<Map<string, Uint8Array>>;

function filesOf({ runFile, model }: Setup): { file: ValuesFile; path: string; portfolio?: string }[] {
  return partsOf(runFile.model).flatMap(({ kind, spec }, index) => {
    const file = kind.valuesFile?.(spec);
    return file === undefined ? [] : [{ file, path: optionsOf(file).file, portfolio: model.portfolios?.[index] }];
  });
}

/** A file of rows to value has no options of its own. Its values are of the same kind as those of the model's file. */
const sheetOf = (path: string, own: ValuesFile): ValuesFile => ({
  file: path,
  id: 'id',
  column: 'value',
  values: optionsOf(own).values,
});

/** Reads and checks those of the files that exist so far. */
export async function readSupplied(
  study: Setup,
  columns: readonly string[],
  fetch: (path: string) => Promise<InputFile>,
  readSheets?: ReadSheets,
): Promise<InputReader['files']> {
  const files = filesOf(study);
  const sheets = (files.length > 0 && (await readSheets?.())) || new Map<string, Uint8Array>();
  const inputs = new InputReader(fetch);
  for (const { file, path } of files) {
    try {
      await readValues(file, (await inputs.read('values', path)).bytes, { columns, asks: true });
    } catch (error) {
      if (!(error instanceof MissingFile)) throw error;
    }
  }
  const filledIn = new InputReader(async (path) => ({ bytes: sheets.get(path) as Uint8Array }));
  for (const [path, bytes] of sheets) {
    const typed = await readValues(sheetOf(path, files[0].file), bytes, { columns });
    if (!typed?.rows.length && !typed?.faults.length) continue;
    if (files.length > 1) {
      const own = files.map((each) => each.path).join(' and ');
      throw new InputError(`${path}: it has values, but not which model's they are. Move them to ${own}.`);
    }
    await filledIn.read(FILLED_IN, path);
  }
  return [...inputs.files, ...filledIn.files];
}

/** The tables as `records` have them. */
export async function loadTables(folder: RunFolder, records: readonly InputRecord[]): Promise<ValuesTable[]> {
  const study = await folder.study();
  const tables = filesOf(study).map(async ({ file, path, portfolio }): Promise<ValuesTable> => {
    const scenarios = await folder.scenarios();
    const around = { columns: study.scenarios.columns, ids: scenarios.ids, ownFunds0: study.runFile.ownFunds0 };
    const own = records.find((record) => record.role !== FILLED_IN && record.path === path);
    const sources: ValuesSource[] = [];
    for (const record of [...(own ? [own] : []), ...records.filter(({ role }) => role === FILLED_IN)]) {
      const spec = record === own ? file : sheetOf(record.path, file);
      const values = await readValues(spec, await folder.checkedBytes(record), around);
      if (values) sources.push({ path: record.path, ...values });
    }
    return valuesTable({ path, portfolio, sources }, scenarios.ids, fewPathsAmong(sources, study, scenarios));
  });
  return Promise.all(tables);
}

/** Whether the run's own model makes this valuation, and not the screen's. */
export const isOwnModels = ({ screen }: Study, work: Work): boolean => !isCheap(work) || screen?.source !== 'model';

/** What a finished valuation took from each table. */
export function valuesUsed(study: Study, entry: Entry): number[] {
  return isOwnModels(study, entry) ? filesOf(study).map(({ portfolio }) => usedIn(entry, portfolio)) : [];
}

export type Difference = Correction['values'][number] & { round: number };

/** The values of the ledger that the tables no longer have. `after` is NaN for one that is gone. */
export function differences(study: Study, tables: readonly ValuesTable[], ledger: readonly Entry[]): Difference[] {
  const valued = ledger.filter((entry) => entry.failure === undefined && isOwnModels(study, entry));
  return tables.flatMap((table) => {
    const dependsOnPaths = usesPaths(study, table, ledger);
    return valued.flatMap((entry) => {
      const [before, found] = [usedIn(entry, table.portfolio), table.find(entry)];
      if (before === found?.value) return [];
      // A full value is no correction of one on few paths that has been deleted.
      const isGone = !found || (dependsOnPaths && isTrialOrScreen(entry) && !table.isFew(found.paths));
      const [path, after] = isGone ? [table.path, Number.NaN] : [found.source.path, found.value];
      return [{ path, id: idOf(entry), before, after, round: entry.round }];
    });
  });
}

export const isChanged = ({ after }: Difference): boolean => !Number.isNaN(after);

export function describeDifference(difference: Difference): string {
  const { path, id, before, after } = difference;
  return `${path}: the value of scenario ${quote(id)} is ${isChanged(difference) ? after : 'missing'}, but the run has used ${before}`;
}
