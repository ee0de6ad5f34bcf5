import { extent, sum } from '../math/statistics.ts';
import { type Column, checkedNumbers, columnError, type Table } from '../tables/table.ts';

/** Scaled to a sum of 1. Equal weights are no weights at all. */
export function readWeights(table: Table, column: Column): Float64Array | undefined {
  const given = checkedNumbers(table, column, (weight) => weight >= 0, 'a weight of 0 or more');
  const [least, greatest] = extent(given);
  if (greatest === 0) throw columnError(table, column.name, 'every weight is 0.');
  if (least === greatest) return undefined;
  const total = sum(given.map((weight) => weight / greatest));
  return given.map((weight) => weight / greatest / total);
}
