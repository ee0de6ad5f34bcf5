// A model whose values are computed elsewhere, and joined by scenario id and number of paths.

import * as z from 'zod';
import { InputError } from '../../errors.ts';
import { findIdColumn, isIdLike, respelt } from '../../inputs/scenarios/ids.ts';
import { Account, question } from '../../inputs/tables/account.ts';
import { unguarded } from '../../inputs/tables/csv.ts';
import { refuseSplitNumbers, refuseStrayNumbers } from '../../inputs/tables/damaged-numbers.ts';
import { fileSpec, optionsOf } from '../../inputs/tables/file-spec.ts';
import { headingOf } from '../../inputs/tables/header-words.ts';
import { isOddAmong } from '../../inputs/tables/names.ts';
import { isErrorText } from '../../inputs/tables/number-text.ts';
import { readAnyTable } from '../../inputs/tables/read.ts';
import { summariesOfScenarios, totalsOfAmounts } from '../../inputs/tables/summary-rows.ts';
import {
  type Column,
  cellError,
  findColumn,
  requireColumn,
  selectRows,
  type Table,
} from '../../inputs/tables/table.ts';
import { countSchema } from '../../record-schema.ts';
import { quote } from '../../wording.ts';
import { defineKind, type ValuesFile } from '../kind.ts';
import { portfolioName, type Valued } from '../model.ts';
import { todayOption } from './own-code.ts';
import {
  findValueColumn,
  furtherColumns,
  namesOwnFunds,
  ownFundsFrom,
  refuseUnanchored,
  straddlesZero,
  valuesOption,
  valuesReadings,
  whyNotOwnFunds,
} from './value-columns.ts';

const valuesFile = fileSpec({
  id: z.string().optional().describe('The column of scenario ids.'),
  column: z.string().optional().describe('The column of own funds.'),
  values: valuesOption,
});

const tableSchema = z.strictObject({
  table: valuesFile.describe('Own funds by scenario id. It need not exist at first.'),
  today: todayOption,
  name: portfolioName,
});

/** A row of a file of values. `at` is its position. */
export interface SuppliedRow {
  id: string;
  /** If the file says on how many it was valued. */
  paths?: number;
  value: number;
  at: number;
}

export interface SuppliedValues {
  rows: SuppliedRow[];
  /** The rows in which a calculation has left an error in place of the value. */
  faults: (SuppliedRow & { text: string })[];
  /** The scenario that a row was valued at, if the table is one that a run wrote to be filled in. */
  scenarioAt(at: number): number[] | undefined;
  furtherAt(at: number): Pick<Valued, 'figures' | 'remarks'>;
  errorAt(at: number, cause: string): InputError;
}

export const KEEP_PATHS =
  'If they are values on different numbers of paths, keep the column "paths" of the rows that the run asked for.';

function askedRows(table: Table, columns: readonly string[]): SuppliedValues['scenarioAt'] {
  const found = [...columns, 'paths', 'seed'].map((name) => findColumn(table, name));
  if (!found.every((column) => column?.isNumeric())) return () => undefined;
  let numbers: Float64Array[] | undefined;
  return (at) => {
    numbers ??= found.slice(0, columns.length).map((column) => (column as Column).numbers(true));
    return numbers.map((column) => column[at]);
  };
}

/** Files that were pasted together whole have their header again further down. */
function withOneHeader(table: Table): Table {
  const last = table.columns[table.columns.length - 1];
  if (!namesOwnFunds(last.name)) return table;
  const rows = last.texts().flatMap((text, row) => (text === last.name ? [] : row));
  return rows.length < table.rows ? selectRows(table, rows) : table;
}

/**
 * What a run knows beside the file. `asks` turns on the checks for slips, which are made only when a file first comes
 * in.
 */
interface Surroundings {
  /** Those that the model gets. */
  columns: readonly string[];
  ids?: readonly string[];
  ownFunds0?: number;
  asks?: boolean;
}

/** A value this many times as far from the median as all the others is taken for a typing slip, and not a real loss. */
const STRAY_VALUE = 50;

/** No scenario has the id of a total or a mean, so such a row is never used, and its size is no slip. */
function withoutTotals(table: Table, id: Column, column: Column, values: Float64Array): Float64Array {
  if (table.options?.summaryRows === 'keep') return values;
  const narrow = { ...table, columns: [id, column] };
  const ids = id.texts();
  const found = [...summariesOfScenarios(narrow, (each) => each === id), ...totalsOfAmounts(narrow, [column])];
  const totals = new Set(found.map(({ row }) => row).filter((row) => isOddAmong(ids, row)));
  return values.map((value, row) => (totals.has(row) ? Number.NaN : value));
}

function askAbout(
  table: Table,
  column: Column,
  values: Float64Array,
  options: Partial<Exclude<ValuesFile, string>>,
  isUsed: (column: Column) => boolean,
): void {
  refuseSplitNumbers(table, column, isUsed);
  refuseStrayNumbers(table, column, values, STRAY_VALUE);
  if (options.values) return;
  const account = new Account(table);
  const heading = headingOf(column);
  const objection =
    (namesOwnFunds(heading) ? undefined : whyNotOwnFunds(heading, options.column || table.headerless ? [] : values)) ??
    account.fromAsides(
      (text, { column: cells }) =>
        (straddlesZero(values) || (cells && !/\s/.test(text))) &&
        whyNotOwnFunds(text, [])?.replace('its name', quote(text)),
    );
  if (objection) throw question(table, { column }, `${objection}.`, valuesReadings('for this file'));
}

/**
 * Own funds by id and paths, or nothing if the file has no rows. An empty cell is a value still to come, so the rows that a
 * run asks for can be pasted in as they are.
 */
export async function readValues(
  file: ValuesFile,
  bytes: Uint8Array,
  { columns, ids: scenarioIds = [], ownFunds0, asks = false }: Surroundings,
): Promise<SuppliedValues | undefined> {
  const options = optionsOf(file);
  const whole =
    bytes.length > 0 ? await readAnyTable(options.file, bytes, { ...options, needsNoNames: true }) : undefined;
  if (!whole?.rows) return undefined;
  const table = withOneHeader(whole);
  const pathsColumn = findColumn(table, 'paths');
  // Its name is like an id's, and a scenario may have several rows, so the two cannot be told apart by their cells.
  const taken = pathsColumn && table.columns.filter(isIdLike).length > 1 ? [pathsColumn] : [];
  const idColumn = findIdColumn(table, options.id, { taken, remedy: 'Set "id" for this file.' });
  if (!idColumn)
    throw new InputError(`${table.source}: it has no id column. Name one "id", or set "id" for this file.`);
  const column =
    options.column === undefined
      ? findValueColumn(table, [idColumn.name, ...columns])
      : requireColumn(table, options.column);
  const written = column.numbers(true);
  const account = new Account(table);
  if (asks) {
    const isUsed = (other: Column): boolean => other === idColumn || columns.includes(other.name);
    askAbout(table, column, withoutTotals(table, idColumn, column, written), options, isUsed);
  }
  if (!options.column && !options.values && !namesOwnFunds(column.name) && !table.headerless)
    account.note(`the column ${quote(column.name)} was taken for own funds.`);
  const notes = account.notes({ columns: false });
  const values = written.map(ownFundsFrom(options.values, ownFunds0));
  const ids = respelt(idColumn.texts().map(unguarded), scenarioIds);
  const cells = values.some(Number.isNaN) ? column.texts() : [];
  const counts = pathsColumn !== idColumn && pathsColumn?.isNumeric() ? pathsColumn.numbers(true) : undefined;
  const errorAt = (at: number, cause: string): InputError => cellError(table, at, column.name, cause);
  const faults: SuppliedValues['faults'] = [];
  const rows = new Map<string, SuppliedRow>();
  ids.forEach((id, at) => {
    const [row, text = ''] = [{ id, paths: counts?.[at] || undefined, value: values[at], at }, cells[at]];
    if (isErrorText(text) || /nan|inf/i.test(text)) faults.push({ ...row, text });
    if (Number.isNaN(row.value)) return;
    const key = `${row.paths} ${id}`;
    const { value } = rows.get(key) ?? row;
    if (value !== row.value) {
      const advice = row.paths ? '' : ` ${KEEP_PATHS}`;
      throw errorAt(at, `the scenario ${quote(id)} has another value, ${value}, further up.${advice}`);
    }
    rows.set(key, row);
  });
  const further = furtherColumns(table, [idColumn.name, column.name, ...columns]);
  return {
    rows: [...rows.values()],
    faults,
    scenarioAt: askedRows(table, columns),
    furtherAt(at) {
      const { figures, remarks = [] } = further(at);
      return { figures, remarks: remarks.length + notes.length > 0 ? [...notes, ...remarks] : undefined };
    },
    errorAt,
  };
}

export const tableKind = defineKind({
  name: 'table',
  schema: tableSchema,
  /** `position` is among the run's tables of values. */
  stored: z.object({ kind: z.literal('table'), position: countSchema }),
  runsCode: false,
  async prepare({ table, today }, preparation, position) {
    refuseUnanchored(optionsOf(table).values, today, preparation);
    const { file: name } = optionsOf(table);
    const traits = { name, version: 'as supplied', tableRowsOnly: true, fixedValues: true, today, notes: [] };
    return { model: { kind: 'table' as const, position }, traits };
  },
  load:
    ({ position }) =>
    (jobs) => [jobs.map(({ supplied }) => (supplied as Valued[])[position])],
  valuesFile: ({ table }) => table,
});
