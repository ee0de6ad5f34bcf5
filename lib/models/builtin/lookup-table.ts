// Tables that are looked up along one axis: a curve by maturity, death rates by age.

import { InputError } from '../../errors.ts';
import { looseKey } from '../../tables/names.ts';
import { areRowNumbers, type Column, isIndexColumn, requireColumn, type Table } from '../../tables/table.ts';
import { quoteAll } from '../../wording.ts';

/** No age or maturity is greater. */
const LONGEST = 200;

const numbersIn = (column: Column): Float64Array =>
  column.isNumeric() ? column.numbers(true) : Float64Array.of(Number.NaN);

/**
 * An index that pandas or R saved is the axis, unless it only counts the rows and a column that rises in whole steps
 * follows.
 */
function firstColumn({ columns }: Table): Column {
  const [first, second] = columns;
  if (columns.length < 3 || !isIndexColumn(first)) return first;
  const [index, next] = [first, second].map(numbersIn);
  const rises = next.every((value, row) => value <= LONGEST && (row === 0 || value > next[row - 1]));
  return areRowNumbers(index) && rises && 2 * next.filter(Number.isInteger).length > next.length ? second : first;
}

/** The column whose name fits, or else the first, as EIOPA heads its maturities `Country` or `Main menu`. */
export function axisColumn(table: Table, name: RegExp, meaning: string): Column {
  const axis = table.columns.find((column) => name.test(looseKey(column.name))) ?? firstColumn(table);
  if (table.columns.length < 2 || !axis.isNumeric()) {
    throw new InputError(`${table.source}: its first column must be the ${meaning}, with the values beside it.`);
  }
  return axis;
}

export function valueColumns(table: Table, axis: Column): Column[] {
  return table.columns.filter((column) => column !== axis && !isIndexColumn(column) && column.isNumeric());
}

export function valueColumn(table: Table, axis: Column, name: string | undefined, what: string): Column {
  if (name !== undefined) return requireColumn(table, name);
  const columns = valueColumns(table, axis);
  if (columns.length === 1) return columns[0];
  if (columns.length === 0) throw new InputError(`${table.source}: no column holds a ${what}.`);
  const names = quoteAll(columns.map((column) => column.name));
  throw new InputError(
    `${table.source}: it has more than one ${what} (${names}). Choose one with {"file": ..., "column": ...}.`,
  );
}
