// Reads a firm's own set of paths for today: a row for each path and year, in any order.

import { InputError } from '../../errors.ts';
import { looseKey } from '../../inputs/tables/names.ts';
import {
  type Column,
  cellError,
  findColumn,
  isIndexColumn,
  requireColumn,
  type Table,
} from '../../inputs/tables/table.ts';
import { extent } from '../../math/statistics.ts';
import { quote, quoteAll, rounded } from '../../wording.ts';
import type { EconomySpec } from './options.ts';
import { bondName, INDICES, type PathSet, termOf } from './path-set.ts';

/** Two numbers that are this near, as a share of either, may be one that was rounded. */
const ROUNDING = 1e-6;
const LONGEST = 100;

interface Grid {
  table: Table;
  /** As the file spells them, in the order of their first rows. */
  labels: string[];
  years: number;
  /** The table's row, at `year * paths + path`. */
  rows: Int32Array;
}

function gridOf(
  table: Table,
  pathColumn: Column,
  yearColumn: Column,
  wanted: number | undefined,
  series: string[],
): Grid {
  const [texts, times] = [pathColumn.texts(), yearColumn.numbers()];
  const blank = texts.indexOf('');
  if (blank >= 0) throw cellError(table, blank, pathColumn.name, 'it is empty, so the row belongs to no path.');
  const labels = [...new Set(texts)];
  const positions = new Map(labels.map((label, at) => [label, at]));
  const [first, last] = extent(times).map(Math.floor);
  if (first !== 0 || last < 1)
    throw new InputError(
      `${table.source}, column ${quote(yearColumn.name)}: it goes from year ${first} to year ${last}. ` +
        `The series ${quoteAll(series)} must start at year 0, which is today, and go on in whole years.`,
    );
  if (wanted !== undefined && wanted > last)
    throw new InputError(
      `${table.source}: the series ${quoteAll(series)} end at year ${last}, and "years" asks for ${wanted}.`,
    );
  const years = wanted ?? Math.min(last, LONGEST);
  const rows = new Int32Array((years + 1) * labels.length).fill(-1);
  times.forEach((year, row) => {
    if (!Number.isInteger(year) || year > years) return;
    const at = year * labels.length + (positions.get(texts[row]) as number);
    if (rows[at] >= 0)
      throw new InputError(
        `${table.source}, ${table.place(row)}: path ${quote(texts[row])} has year ${year} twice. The first is at ${table.place(rows[at])}.`,
      );
    rows[at] = row;
  });
  const gap = rows.indexOf(-1);
  if (gap >= 0)
    throw new InputError(
      `${table.source}: path ${quote(labels[gap % labels.length])} has no row for year ${Math.floor(gap / labels.length)}, ` +
        `so the series ${quoteAll(series)} have a gap there.`,
    );
  return { table, labels, years, rows };
}

function seriesOf({ table, labels, rows }: Grid, name: string, column: Column): Float64Array {
  const cells = column.numbers(true);
  const values = Float64Array.from(rows, (row) => cells[row]);
  const refuse = (at: number, cause: string): never => {
    const place = `year ${Math.floor(at / labels.length)} of path ${quote(labels[at % labels.length])}`;
    throw cellError(table, rows[at], column.name, `in ${place}, ${cause}.`);
  };
  const bad = values.findIndex((value) => !(value > 0));
  if (bad >= 0)
    refuse(
      bad,
      Number.isNaN(values[bad]) ? 'the series has a gap' : `it is ${values[bad]}, and a price must be above 0`,
    );
  const start = name === 'deflator' ? 1 : values[0];
  const other = values.subarray(0, labels.length).findIndex((value) => Math.abs(value / start - 1) > ROUNDING);
  if (other >= 0) refuse(other, `it is ${values[other]}, where every path must start at ${start}`);
  return values;
}

/** An index may start at any level, and is scaled to start at 1. */
export function baseSetOf(
  table: Table,
  spec: Pick<EconomySpec, 'years' | 'terms'>,
): { set: PathSet; terms: number[]; notes: string[] } {
  // A term such as `zc0.5` must not pass for `zc5`.
  const keyOf = (name: string): string => (/\d[.,]\d/.test(name) ? name : looseKey(name).replace(/^zc0+/, 'zc'));
  const terms =
    spec.terms ?? table.columns.flatMap(({ name }) => termOf(keyOf(name)) ?? []).filter((t) => t <= LONGEST);
  const names = ['deflator', ...INDICES.filter((name) => findColumn(table, name, keyOf)), ...terms.map(bondName)];
  const [path, year, ...columns] = ['path', 'year', ...names].map((name) => requireColumn(table, name, keyOf));
  const grid = gridOf(table, path, year, spec.years, names);

  const notes: string[] = [];
  const series = names.map((name, at): [string, Float64Array] => {
    const values = seriesOf(grid, name, columns[at]);
    const [start] = values;
    if (!INDICES.some((index) => index === name) || start === 1) return [name, values];
    notes.push(
      `In ${table.source}, ${quote(name)} starts at ${rounded(start, 6)}. The model got it scaled to 1 today.`,
    );
    return [name, values.map((value) => value / start)];
  });
  const others = table.columns.filter(
    (column) => ![path, year, ...columns].includes(column) && !isIndexColumn(column) && !termOf(keyOf(column.name)),
  );
  if (others.length > 0)
    notes.push(
      `The model did not get ${quoteAll(others.map(({ name }) => name))} of ${table.source}, as the run cannot tell how a scenario moves ${others.length > 1 ? 'them' : 'it'}.`,
    );
  return { set: { paths: grid.labels.length, years: grid.years, series: Object.fromEntries(series) }, terms, notes };
}
