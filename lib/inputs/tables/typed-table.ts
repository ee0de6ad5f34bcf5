import * as z from 'zod';
import { quote } from '../../wording.ts';
import { type Column, cellError, columnError, type ReadOptions, type Table } from './table.ts';
import { textColumns } from './text-columns.ts';

/** A column of a file that declares its types. A missing value is null. */
export interface TypedColumn {
  name: string;
  numeric: boolean;
  temporal: boolean;
  savedIndex?: boolean;
  /** The name of its type, if that cannot be read. */
  unsupported?: string;
  values(): Float64Array | unknown[];
}

function toText(value: unknown, temporal: boolean): string {
  if (typeof value === 'string') return value.trim();
  if (value === null || value === undefined) return '';
  return temporal ? new Date(value as number).toISOString() : String(value);
}

function numericColumn(table: Table, column: TypedColumn, rows?: readonly number[]): Column {
  const name = column.name.trim();
  const selected = (): Float64Array | unknown[] => {
    const values = column.values();
    return rows ? rows.map((row) => values[row]) : values;
  };
  return {
    name,
    isNumeric: () => true,
    texts: () => Array.from(selected(), (value) => toText(value, false)),
    select: (some) => numericColumn(table, column, rows ? some.map((row) => rows[row]) : some),
    numbers(gaps) {
      const values = selected();
      const numbers =
        values instanceof Float64Array ? values : Float64Array.from(values, (value) => Number(value ?? Number.NaN));
      for (let row = 0; row < numbers.length; row++) {
        if (Number.isFinite(numbers[row]) || (gaps && Number.isNaN(numbers[row]))) continue;
        const text = toText(values[row], false);
        throw cellError(
          table,
          rows?.[row] ?? row,
          name,
          text ? `${quote(text)} is not a finite number.` : 'the value is missing (null).',
        );
      }
      return numbers;
    },
  };
}

function unreadableColumn(source: string, column: TypedColumn, rows: number): Column {
  const name = column.name.trim();
  const unreadable = columnError(
    { source },
    name,
    `its type, ${column.unsupported}, is not supported. Save it as plain numbers or text, or leave it out of "factors".`,
  );
  return {
    name,
    unreadable,
    isNumeric: () => column.numeric,
    texts: () => new Array<string>(rows).fill(''),
    select: (some) => unreadableColumn(source, column, some.length),
    numbers() {
      throw unreadable;
    },
  };
}

/** Numbers that were saved as text are read as they would be from a CSV file. */
export function typedTable(source: string, rows: number, columns: TypedColumn[], options: ReadOptions): Table {
  const table: Table = { source, rows, columns: [], place: (row) => `row ${row + 1}` };
  const columnOf = (column: TypedColumn): Column => {
    if (column.unsupported) return unreadableColumn(source, column, rows);
    if (column.numeric) return numericColumn(table, column);
    let texts: string[] | undefined;
    const chunks = (): string[][] => {
      if (!texts) {
        // In place, as a second array of a million strings takes longer than all else here.
        const values = column.values() as unknown[];
        for (let row = 0; row < values.length; row++) values[row] = toText(values[row], column.temporal);
        texts = values as string[];
      }
      return [texts];
    };
    return textColumns(table, [{ name: column.name.trim(), chunks }], options.decimal, false)[0];
  };
  table.columns = columns.map((column) => ({ ...columnOf(column), savedIndex: column.savedIndex }));
  return table;
}

// pandas saves a data frame's index in Arrow and Parquet as a column of any name, or only describes it in the metadata.

const rangeSchema = z.object({ name: z.string().nullable(), start: z.int(), stop: z.int(), step: z.int() });
const metadataSchema = z.object({ index_columns: z.tuple([z.union([z.string(), rangeSchema])]) });

function pandasIndexIn(metadata = ''): z.infer<typeof metadataSchema>['index_columns'][0] | undefined {
  try {
    return metadataSchema.parse(JSON.parse(metadata)).index_columns[0];
  } catch {
    return undefined;
  }
}

/** The columns, with an index of one level marked or put back. `metadata` is the file's entry `pandas`. */
export function withPandasIndex(columns: TypedColumn[], rows: number, metadata?: string): TypedColumn[] {
  const index = pandasIndexIn(metadata);
  if (index === undefined) return columns;
  if (typeof index === 'string')
    return columns.map((column) => (column.name === index ? { ...column, savedIndex: true } : column));
  const { name, start, stop, step } = index;
  // Every frame has a count from zero, which says nothing. And a tool that drops rows may leave the description as it was.
  const isDefault = name === null && start === 0 && step === 1;
  if (isDefault || Math.ceil((stop - start) / step) !== rows || columns.some((column) => column.name === name))
    return columns;
  const values = Float64Array.from({ length: rows }, (_, row) => start + step * row);
  return [{ name: name ?? '', numeric: true, temporal: false, savedIndex: true, values: () => values }, ...columns];
}

/** A table of names with their texts or numbers, which the run itself has made. */
export function tableOfColumns(source: string, columns: readonly [string, string[] | Float64Array][]): Table {
  const typed = columns.map(([name, cells]) => ({
    name,
    numeric: !Array.isArray(cells),
    temporal: false,
    values: () => cells,
  }));
  return typedTable(source, columns[0][1].length, typed, {});
}
