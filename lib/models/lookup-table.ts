// Tables that are looked up along one axis: a curve by maturity, death rates by age.

import { InputError } from '../errors.ts';
import { looseKey } from '../tables/names.ts';
import { type Column, isIndexColumn, requireColumn, type Table } from '../tables/table.ts';
import { quoteAll } from '../wording.ts';

/** Whether a column rises from row to row, mostly through whole numbers, as no rates or prices do. */
function risesInSteps(column: Column): boolean {
  const values = column.isNumeric() ? column.numbers(true) : new Float64Array();
  return (
    values.every((value, row) => row === 0 || value > values[row - 1]) &&
    2 * values.filter(Number.isInteger).length > values.length
  );
}

/** The index that pandas or R saves is the axis only if the axis does not follow it. */
function firstColumn({ columns }: Table): Column {
  return columns.length > 2 && isIndexColumn(columns[0]) && risesInSteps(columns[1]) ? columns[1] : columns[0];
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
