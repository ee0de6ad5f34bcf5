// Which columns of a table that a model wrote are own funds, and which are its further figures.

import { InputError } from '../../errors.ts';
import { looseKey, nameKey } from '../../tables/names.ts';
import { type Column, columnNames, isIndexColumn, type Table, tryNumbers } from '../../tables/table.ts';
import { quote, quoteAll } from '../../wording.ts';
import type { Valued } from '../model.ts';
import { ECHOED } from './outcome.ts';

/** The figures that Tailbound has a use for. A column may spell one as `Best estimate`, too. */
const KNOWN_FIGURES = ['assets', 'bestEstimate', 'firstYearReturn', 'openingAssets'];

export const namesOwnFunds = (name: string): boolean => /^(value|ownfunds|nav|fondspropres)$/.test(looseKey(name));

function numericColumns(table: Table, others: readonly string[]): Column[] {
  const known = new Set([...others, ...ECHOED].map(nameKey));
  return table.columns.filter(
    (column) => !known.has(nameKey(column.name)) && !isIndexColumn(column) && column.isNumeric(),
  );
}

/** The column named for own funds, or else the only numeric one apart from `others`. */
export function findValueColumn(
  table: Table,
  others: readonly string[] = [],
  remedy = 'Name that column "value".',
): Column {
  const named = table.columns.filter(({ name }) => namesOwnFunds(name));
  const found = named.length > 0 ? named : numericColumns(table, others);
  if (found.length === 1) return found[0];
  const names = quoteAll(columnNames(table));
  throw new InputError(`${table.source}: it is not clear which of ${names} holds own funds. ${remedy}`);
}

/** The numeric columns apart from `others`, by row. One that cannot be read costs a remark, and never the values. */
export function furtherColumns(
  table: Table,
  others: readonly string[],
): (row: number) => Pick<Valued, 'figures' | 'remarks'> {
  const remarks: string[] = [];
  const columns = numericColumns(table, others).flatMap((column) => {
    const name = KNOWN_FIGURES.find((known) => looseKey(known) === looseKey(column.name)) ?? column.name;
    const numbers = tryNumbers(column, true);
    if (numbers) return [{ name, numbers }];
    remarks.push(
      `The model's column ${quote(column.name)} is not all plain numbers, so some of its figures were left out.`,
    );
    return [];
  });
  return (row) => {
    const known = columns.filter(({ numbers }) => !Number.isNaN(numbers[row]));
    return {
      figures:
        known.length > 0 ? Object.fromEntries(known.map(({ name, numbers }) => [name, numbers[row]])) : undefined,
      remarks: remarks.length > 0 ? remarks : undefined,
    };
  };
}
