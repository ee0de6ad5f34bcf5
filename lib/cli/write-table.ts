import { extname } from 'node:path';
import { InputError } from '../errors.ts';
import { range } from '../math/order.ts';
import { toSpreadsheetCsv } from '../tables/csv.ts';
import { encodeTable, type StoredColumn } from '../tables/stored.ts';
import { writeNewFile } from './files.ts';

const MOST_CSV_CELLS = 20_000_000;

/** Writes a generated table to a new file, in the format that its name gives. */
export async function writeTable(path: string, table: readonly (readonly [string, StoredColumn])[]): Promise<void> {
  const extension = extname(path).toLowerCase();
  if (extension === '.arrow' || extension === '.feather') return writeNewFile(path, encodeTable(table));
  if (extension !== '.csv') throw new InputError(`${path}: its name must end in .arrow or .csv.`);
  const size = table[0][1].length;
  if (size * table.length > MOST_CSV_CELLS)
    throw new InputError(`${path}: a table this large is written only as .arrow.`);
  const rows = range(size).map((row) => table.map(([, column]) => column[row]));
  return writeNewFile(
    path,
    toSpreadsheetCsv(
      table.map(([name]) => name),
      rows,
    ),
  );
}
