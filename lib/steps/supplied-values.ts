// The values of `table` models. Unlike every other input, their files grow between one execution of a run and the next.

import { InputError, MissingFile, ValuesNeeded } from '../errors.ts';
import { readValues, type SuppliedValues } from '../models/adapters/table.ts';
import { portfolioFigure } from '../models/consolidated.ts';
import type { ValuesFile } from '../models/kind.ts';
import { partsOf } from '../models/kinds.ts';
import { PURPOSES } from '../purposes.ts';
import { KEYS } from '../storage/keys.ts';
import type { Entry, Work } from '../storage/ledger.ts';
import type { Study } from '../storage/records.ts';
import type { RunFolder } from '../storage/run-folder.ts';
import { type InputFile, InputReader, type InputRecord } from '../study/inputs.ts';
import type { Setup } from '../study/method-setup.ts';
import { toSpreadsheetCsv } from '../tables/csv.ts';
import { optionsOf } from '../tables/file-spec.ts';
import { count, quote, quoteAll } from '../wording.ts';

/** Each table model's file, with the name of its portfolio if it is one of a list. */
function tablesOf({ runFile, model }: Setup): { file: ValuesFile; path: string; portfolio?: string }[] {
  return partsOf(runFile.model).flatMap(({ kind, spec }, index) => {
    const file = kind.valuesFile?.(spec);
    return file === undefined ? [] : [{ file, path: optionsOf(file).file, portfolio: model.portfolios?.[index] }];
  });
}

/** Reads and checks those of the files that exist so far. */
export async function readSupplied(
  study: Setup,
  columns: readonly string[],
  fetch: (path: string) => Promise<InputFile>,
): Promise<InputReader['files']> {
  const inputs = new InputReader(fetch);
  for (const { file, path } of tablesOf(study)) {
    try {
      await readValues(file, (await inputs.read('values', path)).bytes, columns);
    } catch (error) {
      if (!(error instanceof MissingFile)) throw error;
    }
  }
  return inputs.files;
}

async function loadTables(folder: RunFolder, records: readonly InputRecord[]) {
  const study = await folder.study();
  const tables = tablesOf(study).map(async (table) => {
    const record = records.find(({ path }) => path === table.path);
    const bytes = record ? await folder.checkedBytes(record) : new Uint8Array();
    return { ...table, ...(await readValues(table.file, bytes, study.scenarios.columns)) };
  });
  return Promise.all(tables);
}

/**
 * How far a number may be from the one that a spreadsheet rounded it from: a unit in its last digit, or single
 * precision.
 */
function roundingOf(shown: number): number {
  const [digits, exponent] = Math.abs(shown).toExponential().split('e');
  return Math.max(10 ** (Number(exponent) - Math.max(0, digits.length - 2)), 1e-6 * Math.abs(shown));
}

/** Values that were filled in for another table of scenarios have the same ids, but other rows. */
function refuseOtherScenarios(
  { path, values, rowOf }: SuppliedValues & { path: string },
  open: readonly Work[],
  names: readonly string[],
): void {
  for (const { id, point, columns = point } of open.filter((work) => values.has(work.id))) {
    const valuedAt = rowOf(id) ?? [];
    const j = valuedAt.findIndex((x, at) => Math.abs(x - columns[at]) > roundingOf(x));
    if (j < 0) continue;
    throw new InputError(
      `${path}: scenario ${quote(id)} was valued with ${quote(names[j])} at ${valuedAt[j]}, but this run has it at ${columns[j]}. These values are of other scenarios: start from an empty table.`,
    );
  }
}

const usedIn = ({ value, figures }: Entry, portfolio?: string): number | undefined =>
  portfolio === undefined ? value : figures?.[portfolioFigure(portfolio)];

/** What a finished valuation took from each table. */
export function valuesUsed(study: Study, entry: Entry): number[] {
  return tablesOf(study).map(({ portfolio }) => usedIn(entry, portfolio) as number);
}

/** Says which value of the ledger the tables contradict, if any. With `whole`, they must also hold every one. */
export async function contradiction(
  folder: RunFolder,
  records: readonly InputRecord[],
  ledger: readonly Entry[],
  whole: boolean,
): Promise<string | undefined> {
  for (const { path, portfolio, values } of await loadTables(folder, records)) {
    for (const entry of ledger.filter(({ failure }) => failure === undefined)) {
      const { id } = entry;
      const used = usedIn(entry, portfolio);
      if (values.get(id) === used || (!whole && !values.has(id))) continue;
      return `${path}: the value of scenario ${quote(id)} is ${values.get(id)}, but the run has used ${used}`;
    }
  }
  return undefined;
}

/**
 * For a request, its value in each table, or nothing if the run has no table model. If any open request lacks one, this
 * writes the rows to value and stops the run.
 */
export async function suppliedValues(
  folder: RunFolder,
  records: readonly InputRecord[],
  round: number,
  open: readonly Work[],
  ledger: () => Promise<Entry[]>,
): Promise<((work: Work) => number[]) | undefined> {
  const tables = await loadTables(folder, records);
  if (tables.length === 0) return undefined;
  const changed = await contradiction(folder, records, await ledger(), false);
  if (changed) throw new InputError(`${changed}. Undo the change, or start a new run.`);
  const { columns } = (await folder.study()).scenarios;
  for (const table of tables) refuseOtherScenarios(table, open, columns);
  const missing = open.filter(
    ({ id, purpose }) => !PURPOSES[purpose].isCopy && tables.some(({ values }) => !values.has(id)),
  );
  if (missing.length === 0) return ({ id }) => tables.map(({ values }) => values.get(id) as number);

  const rows = missing.map(({ id, point, columns: own = point, paths, seed }) => [id, ...own, paths, seed, '']);
  await folder.store.create(KEYS.toValue(round), toSpreadsheetCsv(['id', ...columns, 'paths', 'seed', 'value'], rows));
  const files = tables.filter(({ values }) => missing.some(({ id }) => !values.has(id))).map(({ path }) => path);
  throw new ValuesNeeded(
    `Round ${round} needs the values of ${count(missing.length, 'scenario')} (${quoteAll(
      missing.map(({ id }) => id),
      3,
    )}). ` +
      `They are in ${folder.nameOf(KEYS.toValue(round))}. Add them to ${files.join(' and ')}, and resume the run.`,
  );
}
