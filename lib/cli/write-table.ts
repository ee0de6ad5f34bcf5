import { extname } from 'node:path';
import { InputError } from '../errors.ts';
import { toSpreadsheetCsv } from '../inputs/tables/csv.ts';
import { encodeTable, type StoredColumn } from '../inputs/tables/stored.ts';
import { range } from '../math/order.ts';
import { writeNewFile } from './files.ts';

const MOST_CSV_CELLS = 20_000_000;

/** The format that a file's name gives. It refuses one that cannot take so many cells, and so can be asked before they are made. */
export function formatFor(path: string, cells: number): 'arrow' | 'csv' {
  const extension = extname(path).toLowerCase();
  if (extension === '.arrow' || extension === '.feather') return 'arrow';
  if (extension !== '.csv') throw new InputError(`${path}: its name must end in .arrow or .csv.`);
  if (cells > MOST_CSV_CELLS) throw new InputError(`${path}: a table this large is written only as .arrow.`);
  return 'csv';
}

/** Writes a generated table to a new file. */
export async function writeTable(path: string, table: readonly (readonly [string, StoredColumn])[]): Promise<void> {
  const size = table[0][1].length;
  if (formatFor(path, size * table.length) === 'arrow') return writeNewFile(path, encodeTable(table));
  const rows = range(size).map((row) => table.map(([, column]) => column[row]));
  return writeNewFile(
    path,
    toSpreadsheetCsv(
      table.map(([name]) => name),
      rows,
    ),
  );
}
