// A user's own fitting results: one table, or inputs and results in two that share a key.

import { InputError } from '../../errors.ts';
import { extent } from '../../math/statistics.ts';
import { findValueColumn } from '../../models/adapters/value-columns.ts';
import { quote } from '../../wording.ts';
import { couldBeFactor, findIdColumn, isIdLike, readIds, refuseSummaryRows, rowsOfIds } from '../scenarios/ids.ts';
import { looseKey } from '../tables/names.ts';
import {
  type Column,
  distinctCells,
  findColumn,
  isIndexColumn,
  requireColumn,
  selectRows,
  type Table,
} from '../tables/table.ts';

export interface FittingOptions {
  key?: string;
  resultsKey?: string;
  value?: string;
  factors?: readonly string[];
}

export interface FittingInputs {
  ids: string[];
  factors: readonly string[];
  columns: Float64Array[];
}

export type FittingData = FittingInputs & { values: Float64Array; errors?: Float64Array; seeds?: number[] };

/** An id-like column, or else the first if it holds distinct whole numbers or labels, whatever it is called. */
function keyOf(table: Table, name?: string): Column | undefined {
  const labels = table.columns.filter(isIdLike);
  if (name === undefined && labels.length > 1 && labels.every((column) => distinctCells(column) < table.rows))
    return undefined;
  const found = findIdColumn(table, name, { remedy: 'Name it with --key, or for RESULTS with --results-key.' });
  const [first] = table.columns.filter((column) => !isIndexColumn(column));
  if (found || !first) return found;
  const isLabel = !first.isNumeric() || first.numbers().every((each) => Number.isInteger(each) && each >= 0);
  return isLabel && distinctCells(first) === table.rows ? first : undefined;
}

/** Whole numbers with gaps could as well be a factor, unless they have joined two files or the factors are named. */
function refuseDoubtfulKey(table: Table, options: FittingOptions): void {
  const key = keyOf(table, options.key);
  if (options.factors || !key?.isNumeric() || findIdColumn(table, options.key)) return;
  const [least, greatest] = extent(key.numbers());
  if (greatest - least < table.rows) return;
  throw new InputError(
    `${table.source}: the column ${quote(key.name)} could be a key or a factor. Settle it with --key or --factors.`,
  );
}

/** A short name such as `SE` may be a factor's, as a negative number in it shows. */
function errorColumn(table: Table): Column | undefined {
  const named = ['standardError', 'stdError', 'stdErr', 'se'].map((name) => findColumn(table, name, looseKey));
  return named.find((column) => column && !column.numbers().some((value) => value < 0));
}

export function readInputs(
  table: Table,
  options: FittingOptions,
  others: readonly (Column | undefined)[] = [],
): FittingInputs {
  refuseSummaryRows(table);
  const found = keyOf(table, options.key);
  const key = options.factors?.some((name) => requireColumn(table, name) === found) ? undefined : found;
  const usable = (column: Column): boolean => column !== key && !others.includes(column) && couldBeFactor(column);
  const factors = options.factors ?? table.columns.filter(usable).map(({ name }) => name);
  if (factors.length === 0) throw new InputError(`${table.source}: no column holds a factor.`);
  return { ids: readIds(table, key), factors, columns: factors.map((name) => requireColumn(table, name).numbers()) };
}

/** The results, in the order of the inputs. Every input must have one result, and every result an input. */
function aligned(inputs: Table, results: Table, options: FittingOptions): { table: Table; keyName: string } {
  refuseSummaryRows(results);
  const keys = [keyOf(inputs, options.key), keyOf(results, options.resultsKey)];
  const [wanted, given] = [inputs, results].map((table, side) => {
    if (keys[side]) return readIds(table, keys[side]);
    throw new InputError(
      `${table.source}: no column is clearly the key that joins the two files. Name it with --${side ? 'results-key' : 'key'}.`,
    );
  });
  const lacking =
    ({ source }: Table) =>
    (id: string) =>
      new InputError(`${source}: it has no row with the key ${quote(id)}, which the other file has.`);
  const rows = rowsOfIds(wanted, given, lacking(results));
  rowsOfIds(given, wanted, lacking(inputs));
  return { table: selectRows(results, rows), keyName: (keys[1] as Column).name };
}

export function readFittingData(inputs: Table, results: Table | undefined, options: FittingOptions): FittingData {
  if (!results) refuseDoubtfulKey(inputs, options);
  const { table, keyName } = results
    ? aligned(inputs, results, options)
    : { table: inputs, keyName: keyOf(inputs, options.key)?.name ?? '' };
  const errors = errorColumn(table);
  const value =
    options.value === undefined
      ? findValueColumn(table, [keyName, errors?.name ?? '', ...(options.factors ?? [])], 'Name it with --value.')
      : requireColumn(table, options.value);
  return { ...readInputs(inputs, options, [value, errors]), values: value.numbers(), errors: errors?.numbers() };
}
