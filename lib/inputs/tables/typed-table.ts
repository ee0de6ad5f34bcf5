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
