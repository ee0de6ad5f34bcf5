// Tables that are looked up along one axis: a curve by maturity, death rates by age.

import { InputError } from '../../../errors.ts';
import { mentions } from '../../../inputs/tables/header-words.ts';
import { isErrorText, isMissingText } from '../../../inputs/tables/number-text.ts';
import { type Column, columnError, columnNames, isIndexColumn, type Table } from '../../../inputs/tables/table.ts';
import { indicesWhere, range } from '../../../math/order.ts';
import { quoteAll } from '../../../wording.ts';

/** A counter of rows rises as an axis does, and is none. */
const namesCounter = mentions(
  'no|nr|n|num|number|numero|nummer|id|index|idx|row|line|ligne|zeile|rang|rank|obs|lfd|pos',
);

const isCounter = (column: Column): boolean =>
  isIndexColumn(column) || column.name === '#' || namesCounter(column.name);

const isBlank = (text: string): boolean => isMissingText(text) && !isErrorText(text) && !/^-$|inf/i.test(text);

export interface AxisKind {
  /** For messages. It is also the option that names the column. */
  what: 'maturity' | 'age';
  plural: string;
  /** Whether its header calls it the axis. */
  isNamed(column: Column): boolean;
  /** Whether the cells could be the axis. */
  fits(column: Column): boolean;
  /** Whether a column that fits, and that its header does not call the axis, can be taken for it. */
  trusts(column: Column): boolean;
}

/** An axis reaches 1, and changes from row to row. A lone column with decimals holds the values, whatever its name. */
function couldBeAxis(table: Table, column: Column, { isNamed, fits, trusts }: AxisKind): boolean {
  const texts = column.texts();
  const isAlone = !table.columns.some((other) => other !== column && other.isNumeric());
  if (isAlone && texts.some((text) => /[.,]\d*[1-9]/.test(text))) return false;
  if (isNamed(column) && !isAlone) return true;
  if (isIndexColumn(column) && texts[0] === '0' && !trusts(column)) return false;
  const varies = table.rows === 1 || new Set(texts).size > 1;
  return (column.isNumeric() || fits(column)) && varies && texts.some((text) => /^[^\d.,]*0*[1-9]/.test(text));
}

/** The columns that the header calls the axis, or else the one whose content alone can be it. */
export function axisCandidates(table: Table, kind: AxisKind, taken?: Column): Column[] {
  const columns = table.columns.filter((column) => column !== taken);
  if (!columns.some((column) => couldBeAxis(table, column, kind)))
    throw new InputError(`${table.source}: it has no ${kind.plural}. Add a column of them beside its values.`);
  const named = columns.filter(kind.isNamed);
  const fitting = named.filter(kind.fits);
  if (named.length > 0) return fitting.length > 0 ? fitting : named.slice(0, 1);
  const possible = columns.filter((column) => kind.fits(column) && kind.trusts(column));
  const own = possible.filter((column) => !isCounter(column));
  const found = own.length > 0 ? own : possible.filter(isIndexColumn);
  if (found.length === 1 && table.columns.length > 1) return found;
  throw unclearAxis(table, kind);
}

export function unclearAxis(table: Table, { what }: AxisKind): InputError {
  const names = quoteAll(columnNames(table));
  return new InputError(
    `${table.source}: which column is the ${what}? It has ${names}. Name it with {"file": ..., "${what}": ...}, or add one.`,
  );
}

export function valueColumns(table: Table, axes: readonly Column[]): Column[] {
  const countsRows = (column: Column): boolean =>
    isCounter(column) && column.texts().every((text) => /^\d+$/.test(text));
  return table.columns.filter(
    (column) => !axes.includes(column) && !isIndexColumn(column) && column.isNumeric() && !countsRows(column),
  );
}

export function onlyColumn(table: Table, columns: readonly Column[], what: string): Column {
  if (columns.length === 1) return columns[0];
  if (columns.length === 0) throw new InputError(`${table.source}: no column holds a ${what}.`);
  const names = quoteAll(columns.map((column) => column.name));
  throw new InputError(
    `${table.source}: it has more than one ${what} (${names}). Choose one with {"file": ..., "column": ...}.`,
  );
}

/** From a column's first value to its last. Those beside it may start earlier and end later. */
export function filledRows(table: Table, column: Column): number[] {
  const texts = column.texts();
  const filled = indicesWhere(texts.length, (row) => !isBlank(texts[row]));
  if (filled.length === 0) throw columnError(table, column.name, 'it is empty.');
  return range(filled[filled.length - 1] - filled[0] + 1).map((row) => filled[0] + row);
}
