import { InputError } from '../../errors.ts';
import { range } from '../../math/order.ts';
import { grouped, quote, quoteAll, suggestion } from '../../wording.ts';
import { nameKey } from './names.ts';

/** A column that converts on demand, so that a bad cell matters only if its column is used. */
export interface Column {
  /** Trimmed. Empty for the index column that pandas and R write. */
  name: string;
  /** All that its header says, if that is more than its name: a row above it, or a row of units. */
  heading?: string;
  /** Whether the file marks it as the index of a data frame, whatever its name. */
  savedIndex?: boolean;
  /** The rows whose cells a workbook shows as percentages. Their numbers are fractions already. */
  percentRows?: ReadonlySet<number>;
  /** The error for any use of a column whose type cannot be read. Its cells all look empty. */
  unreadable?: InputError;
  /** Whether any cell is a number. A column of numbers with one bad cell is an error, never a text column. */
  isNumeric(): boolean;
  /** Every cell as a finite number, or an InputError that names the first that is not one. With `gaps`, a missing one is NaN. */
  numbers(gaps?: boolean): Float64Array;
  /** Every cell as text. A missing cell is the empty string. */
  texts(): string[];
  /** These rows alone. A message about one still gives its place in the file. */
  select(rows: readonly number[]): Column;
}

export interface Table {
  /** The file's name as the user wrote it, with the sheet if it has one. */
  source: string;
  rows: number;
  columns: Column[];
  /** The lines above its header, and then any comments and footers. */
  titles?: string[];
  /** Whether it has no header, so that its columns are named by their numbers. */
  headerless?: boolean;
  /** Whether it is text with commas between its cells. */
  commaSeparated?: boolean;
  /** The options that it was read with. */
  options?: ReadOptions;
  /** Where a data row (from 0) is in the file, such as `line 12`. */
  place(row: number): string;
}

/** What the user can say about a file that is ambiguous without it. */
export interface ReadOptions {
  sheet?: string;
  decimal?: '.' | ',';
  encoding?: string;
  delimiter?: string;
  /** The line or row that holds the column names, from 1. With 0 it has none. */
  headerRow?: number;
  /** The file to read in a zip archive. */
  entry?: string;
  /** What a cell with only a dash means, as accountants write it. */
  dash?: 'zero';
  /** What to do with rows that look like totals or percentiles. */
  summaryRows?: 'skip' | 'keep';
  /** With false, its numbers are taken as they are, however implausible. */
  check?: boolean;
  /** For a reader that can tell its columns by their content, and so needs no header. */
  needsNoNames?: boolean;
  /** For text that has sentences in it, whose words are no cells. */
  neverSpaced?: boolean;
}

export const MAX_ROWS = 5_000_000;

export function tooManyRows(source: string): InputError {
  return new InputError(`${source}: it has more than ${grouped(MAX_ROWS)} rows, which is the limit.`);
}

export function cellError(table: Table, row: number, column: string, cause: string): InputError {
  return new InputError(`${table.source}, ${table.place(row)}, column ${quote(column)}: ${cause}`);
}

export function columnError({ source }: { source: string }, column: string, cause: string): InputError {
  return new InputError(`${source}, column ${quote(column)}: ${cause}`);
}

export function findColumn(table: Table, name: string, keyOf = nameKey): Column | undefined {
  const matches = table.columns.filter((column) => keyOf(column.name) === keyOf(name));
  if (matches.length > 1) {
    const names = quoteAll(matches.map((column) => column.name));
    throw new InputError(`${table.source}: more than one column is named ${quote(name)} (${names}). Rename one.`);
  }
  return matches[0];
}

export function requireColumn(table: Table, name: string, keyOf = nameKey): Column {
  const column = findColumn(table, name, keyOf);
  if (column?.unreadable) throw column.unreadable;
  if (column) return column;
  const names = columnNames(table).filter(Boolean);
  throw new InputError(
    `${table.source}: there is no column ${quote(name)}.${suggestion(name, names)} Its columns are ${quoteAll(names)}.`,
  );
}

/** A column's numbers, or nothing if it has a bad cell. */
export function tryNumbers(column: Column, gaps?: boolean): Float64Array | undefined {
  try {
    return column.numbers(gaps);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

/** A column's numbers, each of which must pass a test. `expected` completes the sentence "It must be ...". */
export function checkedNumbers(
  table: Table,
  column: Column,
  isValid: (value: number, row: number, values: Float64Array) => boolean,
  expected: string,
): Float64Array {
  const values = column.numbers();
  const bad = values.findIndex((value, row) => !isValid(value, row, values));
  if (bad >= 0)
    throw cellError(table, bad, column.name, `${column.texts()[bad]} is not allowed. It must be ${expected}.`);
  return values;
}

export function selectRows(table: Table, rows: readonly number[]): Table {
  const columns = table.columns.map((column) => column.select(rows));
  return { ...table, rows: rows.length, columns, place: (row) => table.place(rows[row]) };
}

/** The row names or numbers that pandas, R and Polars save beside the data. */
export function isIndexColumn(column: Column): boolean {
  return column.savedIndex === true || /^(|unnamed: ?\d+|__index_level_\d+__|\.\.\.\d+)$/.test(nameKey(column.name));
}

export const columnNames = ({ columns }: Table): string[] => columns.map(({ name }) => name);

/** How many different cells a column has. */
export const distinctCells = (column: Column): number => new Set(column.texts()).size;

const ROWS_TO_SAMPLE = 1000;

/** By its first rows. */
export const hasFractions = (table: Table, column: Column): boolean =>
  column
    .select(range(Math.min(table.rows, ROWS_TO_SAMPLE)))
    .texts()
    .some((text) => /^[-+]?\d*[.,]\d*[1-9]\d*(e[-+]?\d+)?$/i.test(text));

/** Whether the values are the rows' numbers, from 0 or from 1. */
export const areRowNumbers = (values: Float64Array): boolean =>
  [0, 1].some((first) => values.every((value, row) => value === first + row));

export const MAX_TYPED_CELLS = 250_000_000;

/** Refuses a table by the size that its file declares, before any of it is unpacked. */
export function checkSize(source: string, rows: number, columns: number): void {
  if (rows > MAX_ROWS) throw tooManyRows(source);
  if (rows * columns > MAX_TYPED_CELLS)
    throw new InputError(`${source}: it has more than 250 million cells, which is the limit.`);
}
