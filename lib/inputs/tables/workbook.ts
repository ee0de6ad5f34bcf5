import { InputError, messageOf } from '../../errors.ts';
import { quote, quoteAll } from '../../wording.ts';
import { gridToTable } from './grid.ts';
import type { GridRow } from './header.ts';
import { nameKey } from './names.ts';
import { readSheet } from './sheet.ts';
import type { ReadOptions, Table } from './table.ts';
import { type PartReader, readBook } from './workbook-parts.ts';

/** EIOPA's sheets put each curve's code and calibration, from `Coupon_freq` to `VA`, between its name and its rates. */
function withoutEiopaParameters(rows: GridRow[]): GridRow[] {
  const labelled = (label: string): number => rows.slice(0, 15).findIndex((row) => row.cells.includes(label));
  const [first, last] = [labelled('Coupon_freq'), labelled('VA')];
  return first === 2 && labelled('UFR') > first && last > first ? [rows[0], ...rows.slice(last + 1)] : rows;
}

function chooseSheet(source: string, part: PartReader, wanted?: string): { name: string; rows: GridRow[] } {
  const book = readBook(part);
  const read = ({ name, path }: (typeof book.sheets)[number]) => ({ name, rows: readSheet(part(path), book) });
  const namesOf = (sheets: readonly { name: string }[]): string => quoteAll(sheets.map(({ name }) => name));
  if (wanted !== undefined) {
    const sheet =
      book.sheets.find(({ name }) => name === wanted) ??
      book.sheets.find(({ name }) => nameKey(name) === nameKey(wanted));
    if (sheet) return read(sheet);
    throw new InputError(`${source}: there is no sheet ${quote(wanted)}. Its sheets are ${namesOf(book.sheets)}.`);
  }
  const sheets = book.sheets.map(read).filter(({ rows }) => rows.length > 0);
  if (sheets.length === 0) throw new InputError(`${source}: it is empty.`);
  if (sheets.length === 1) return sheets[0];
  throw new InputError(`${source}: it has several sheets (${namesOf(sheets)}). Set "sheet" to the one to read.`);
}

export function readXlsx(source: string, part: PartReader, options: ReadOptions): Table {
  let sheet: ReturnType<typeof chooseSheet>;
  try {
    sheet = chooseSheet(source, part, options.sheet);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${source}: it is a zip archive, but not a readable xlsx workbook (${messageOf(error)}).`);
  }
  return gridToTable(
    {
      source: `${source}, sheet ${quote(sheet.name)}`,
      unit: 'row',
      commaSeparated: false,
      forEachRow: (visit) => withoutEiopaParameters(sheet.rows).forEach(visit),
    },
    options,
  );
}
