// The valuations of a ledger, as `tailbound export` writes it, for fitting or testing a proxy.

import { range } from '../../math/order.ts';
import { rootMeanSquare } from '../../math/statistics.ts';
import { PURPOSES, type Purpose } from '../../purposes.ts';
import { looseKey } from '../tables/names.ts';
import { columnNames, findColumn, requireColumn, selectRows, type Table } from '../tables/table.ts';
import type { FittingData, FittingOptions } from './fitting-data.ts';

/** Only the columns that have this prefix, without it. */
function withPrefix(table: Table, prefix: string): Table {
  const columns = table.columns.filter(({ name }) => name.startsWith(prefix));
  return { ...table, columns: columns.map((column) => ({ ...column, name: column.name.slice(prefix.length) })) };
}

export function isLedger(table: Table): boolean {
  const names = columnNames(table);
  return (
    ['round', 'purpose', 'paths'].every((name) => names.includes(name)) &&
    names.some((name) => name.startsWith('factor:'))
  );
}

/** A standard error from fewer paths than this is too rough to judge one miss by. */
const FEW_PATHS = 30;

/** Valuations with the same few paths all get the root mean square of their standard errors. */
function steadied(errors: Float64Array, paths: Float64Array): Float64Array {
  const few = [...new Set(paths)].filter((each) => each < FEW_PATHS);
  const pooled = new Map(few.map((each) => [each, rootMeanSquare(errors.filter((_, row) => paths[row] === each))]));
  return errors.map((error, row) => pooled.get(paths[row]) ?? error);
}

/** `value` names own funds or one of the model's further figures. The factors are the columns that the model got. */
export function readLedgerData(ledger: Table, { value = 'value', factors }: FittingOptions): FittingData {
  const wanted = value.replace(/^figure:/, '');
  const targetIn = (table: Table) =>
    requireColumn(
      { ...table, columns: [requireColumn(table, 'value'), ...withPrefix(table, 'figure:').columns] },
      wanted,
      looseKey,
    );
  const [purposes, cells] = [requireColumn(ledger, 'purpose').texts(), targetIn(ledger).texts()];
  const rows = range(ledger.rows).filter((row) => PURPOSES[purposes[row] as Purpose]?.isEvidence && cells[row] !== '');
  const table = selectRows(ledger, rows);
  const [own, asFactors] = [withPrefix(table, 'column:'), withPrefix(table, 'factor:')];
  const inputs = own.columns.length > 0 ? own : asFactors;
  const names = factors?.map((name) => name.replace(/^(factor|column):/, '')) ?? columnNames(inputs);
  const errors = looseKey(wanted) === 'value' ? findColumn(table, 'standardError')?.numbers(true) : undefined;
  const ids = findColumn(table, 'id')?.texts();
  return {
    ids: rows.map((row, at) => ids?.[at] || ledger.place(row)),
    factors: names,
    columns: names.map((name) => (findColumn(inputs, name) ?? requireColumn(asFactors, name)).numbers()),
    values: targetIn(table).numbers(),
    errors: errors?.every(Number.isFinite) ? steadied(errors, requireColumn(table, 'paths').numbers(true)) : undefined,
    seeds: Array.from(findColumn(table, 'seed')?.numbers(true) ?? []),
  };
}
