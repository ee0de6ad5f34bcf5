// A set of paths as the table that a program reads: a row for each path, from 1, and within it each year, from 0.

import { encodeTable } from '../../inputs/tables/stored.ts';
import type { StoredEconomy } from './options.ts';
import type { PathSet } from './path-set.ts';

/** Of a number in CSV, with its comma. */
const BYTES_EACH = 20;

function asCsv({ paths, years, series }: PathSet): Uint8Array {
  const columns = Object.values(series);
  const chunks = [Buffer.from(`path,year,${Object.keys(series)}\n`)];
  for (let path = 0; path < paths; path++) {
    let text = '';
    for (let year = 0; year <= years; year++) {
      text += `${path + 1},${year}`;
      for (const column of columns) text += `,${column[year * paths + path]}`;
      text += '\n';
    }
    chunks.push(Buffer.from(text, 'latin1'));
  }
  return Buffer.concat(chunks);
}

function asArrow({ paths, years, series }: PathSet): Uint8Array {
  const dates = years + 1;
  const path = new Int32Array(paths * dates).map((_, row) => Math.floor(row / dates) + 1);
  const year = path.map((_, row) => row % dates);
  const byRow = (values: Float64Array): Float64Array =>
    values.map((_, row) => values[year[row] * paths + path[row] - 1]);
  const columns = Object.entries(series).map(([name, values]) => [name, byRow(values)] as const);
  return encodeTable([['path', path], ['year', year], ...columns]);
}

export const pathFile = (set: PathSet, format: StoredEconomy['format']): Uint8Array =>
  format === 'arrow' ? asArrow(set) : asCsv(set);

/** About the most that such a file can take. */
export const pathFileBytes = ({ years, terms }: StoredEconomy, paths: number): number =>
  paths * (years + 1) * (terms.length + 4) * BYTES_EACH;
