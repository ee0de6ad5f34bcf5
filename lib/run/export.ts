// A run's tables for a spreadsheet. As in the ledger, users' names carry a prefix, so that none can clash with ours.

import { chosenScenarios } from '../analyses/regulation/filing.ts';
import { InputError } from '../errors.ts';
import { analysisNamed } from '../inputs/study/run-file.ts';
import { toSpreadsheetCsv } from '../inputs/tables/csv.ts';
import type { Table } from '../inputs/tables/table.ts';
import { typedTable } from '../inputs/tables/typed-table.ts';
import { CHARGE_NAMES, EQUITY_TYPES } from '../regulation/charges.ts';
import type { FinishedRun, Run } from './run.ts';
import type { Entry } from './store/ledger.ts';

type Cells = Record<string, string | number | undefined>;

function prefixed(prefix: string, entries: [string, number | undefined][]): Cells {
  return Object.fromEntries(entries.map(([name, value]) => [`${prefix}:${name}`, value]));
}

const isMissing = (cell?: string | number): boolean => cell === undefined || Number.isNaN(cell);

/** The columns in which some row has a value. */
function headerOf(rows: readonly Cells[]): string[] {
  const [names, used] = [new Set<string>(), new Set<string>()];
  for (const row of rows) {
    for (const name in row) {
      names.add(name);
      if (!isMissing(row[name])) used.add(name);
    }
  }
  return [...names].filter((name) => used.has(name));
}

function csvOf(rows: readonly Cells[]): Uint8Array {
  const header = headerOf(rows);
  return toSpreadsheetCsv(
    header,
    rows.map((row) => header.map((name) => (isMissing(row[name]) ? '' : (row[name] as string | number)))),
  );
}

export function worstCsv({ result }: FinishedRun): Uint8Array {
  return csvOf(
    result.worst.map(({ id, value, estimated, standardError, weight, factors, columns = {}, figures = {} }, at) => ({
      rank: at + 1,
      id,
      value,
      estimated: estimated && 'yes',
      standardError,
      weight,
      ...prefixed('factor', Object.entries(factors)),
      ...prefixed('column', Object.entries(columns)),
      ...prefixed('figure', Object.entries(figures)),
    })),
  );
}

function ledgerRows({ lineage: { scenarios } }: Run, ledger: readonly Entry[]): Cells[] {
  const named = (names: readonly string[], values: readonly number[] = []): [string, number][] =>
    names.map((name, j) => [name, values[j]]);
  return ledger.map((entry) => {
    const { round, purpose, shock, move, id, paths, seed, value, standardError, failure, prediction } = entry;
    return {
      round,
      purpose,
      shock,
      move,
      id,
      paths,
      seed,
      value,
      standardError,
      failure,
      prediction: prediction?.value,
      predictionDeviation: prediction?.deviation,
      ...prefixed('factor', named(scenarios.factors, entry.point)),
      ...prefixed('column', named(scenarios.columns, entry.columns)),
      ...prefixed('figure', Object.entries(entry.figures ?? {})),
    };
  });
}

export const ledgerCsv = async (run: Run): Promise<Uint8Array> => csvOf(ledgerRows(run, await run.ledger('all')));

/** The table that `ledgerCsv` writes. If `isDiscounted`, it has the full valuations alone, at the values by which they rank. */
export async function ledgerTable(run: Run, isDiscounted = false): Promise<Table> {
  const rows = ledgerRows(run, isDiscounted ? ((await run.context()).ledger as Entry[]) : await run.ledger('all'));
  const columns = headerOf(rows).map((name) => {
    const cells = rows.map((row) => (isMissing(row[name]) ? null : row[name]));
    return { name, numeric: cells.some((cell) => typeof cell === 'number'), temporal: false, values: () => cells };
  });
  return typedTable(`the ledger of ${run.folder.store.location}`, rows.length, columns, {});
}

/** One row for each figure, which is named by its place in the result's `filing`. Then come the chosen scenarios, the internal model, the company and the rules. */
export function filingCsv({
  folder,
  lineage,
  result: { filing, filingBasis, internalModel },
}: FinishedRun): Uint8Array {
  if (!filing || !filingBasis) {
    const cause = analysisNamed(lineage.runFile, 'regulation')
      ? 'it ended incomplete before its analyses'
      : 'its run file has no analysis "regulation"';
    throw new InputError(`${folder.store.location}: this run has no filing, as ${cause}.`);
  }
  const { modules, charges, equityTypes = [], ...totals } = filing;
  const rowsOf = (prefix: string, figures: object, source = ''): (string | number)[][] =>
    Object.entries(figures).map(([name, value]) => [prefix + name, value ?? '', source]);
  return toSpreadsheetCsv(
    ['figure', 'value', 'source'],
    [
      ...rowsOf('', totals),
      ...Object.entries(modules).flatMap(([name, charge]) => rowsOf(`modules.${name}.`, charge)),
      ...CHARGE_NAMES.flatMap((name) => rowsOf(`charges.${name}.`, charges[name], filingBasis.sources[name])),
      ...equityTypes.flatMap((charge, at) => rowsOf(`charges.${EQUITY_TYPES[at]}.`, charge)),
      ...rowsOf('chosen.', chosenScenarios(charges)),
      ...rowsOf('internalModel.', internalModel ?? {}),
      ...rowsOf('company.', filingBasis.company),
      ['rules', filingBasis.rules, ''],
    ],
  );
}
