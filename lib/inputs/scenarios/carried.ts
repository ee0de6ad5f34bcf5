// Columns of the table that go to the model with each row, and are no factors.

import { type Column, tryNumbers } from '../tables/table.ts';

export type CarriedColumns = Record<string, Float64Array | readonly string[]>;
export type CarriedRow = Record<string, number | string>;

/** A code such as 007, or one too long for a double, would not come back from a number as it was written. */
const CODE = /^[+-]?0\d|^\d{16,}$/;

/** Numbers if every cell is one, and else text. */
export function carriedCells(column: Column): CarriedColumns[string] {
  const texts = column.texts();
  return (column.isNumeric() && !texts.some((text) => CODE.test(text)) && tryNumbers(column)) || texts;
}

/** Today's balance sheet is no row of the table, and gets 0 or an empty text. */
export function carriedAt(carried: CarriedColumns | undefined, row: number): CarriedRow | undefined {
  const cell = (cells: CarriedColumns[string]): number | string => cells[row] ?? (Array.isArray(cells) ? '' : 0);
  return carried && Object.fromEntries(Object.entries(carried).map(([name, cells]) => [name, cell(cells)]));
}
