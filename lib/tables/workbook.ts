import readWorkbook, { readSheet, SheetNotFoundError } from 'read-excel-file/node';
import { InputError, messageOf } from '../errors.ts';
import { quote, quoteAll } from '../wording.ts';
import type { Cell } from './cell-list.ts';
import { type GridRow, gridToTable } from './grid.ts';
import { nameKey } from './names.ts';
import { checkWorkbookSize } from './size-guard.ts';
import type { ReadOptions, Table } from './table.ts';

function toCell(value: unknown): Cell {
  if (typeof value === 'number') return value;
  return value instanceof Date ? value.toISOString() : String(value ?? '').trim();
}

function toRows(sheet: unknown[][]): GridRow[] {
  return sheet
    .map((cells, index) => ({ cells: cells.map(toCell), number: index + 1 }))
    .filter((row) => row.cells.some((cell) => cell !== ''));
}

/** EIOPA's sheets put each curve's code and calibration, from `Coupon_freq` to `VA`, between its name and its rates. */
function withoutEiopaParameters(rows: GridRow[]): GridRow[] {
  const labelled = (label: string): number => rows.slice(0, 15).findIndex((row) => row.cells.includes(label));
  const [first, last] = [labelled('Coupon_freq'), labelled('VA')];
  return first === 2 && labelled('UFR') > first && last > first ? [rows[0], ...rows.slice(last + 1)] : rows;
}

async function chooseSheet(source: string, bytes: Buffer, wanted?: string): Promise<[string, GridRow[]]> {
  if (wanted === undefined) {
    const sheets = (await readWorkbook(bytes)).filter(({ data }) => toRows(data).length > 0);
    if (sheets.length === 0) throw new InputError(`${source}: it is empty.`);
    if (sheets.length === 1) return [sheets[0].sheet, toRows(sheets[0].data)];
    const names = quoteAll(sheets.map(({ sheet }) => sheet));
    throw new InputError(`${source}: it has several sheets (${names}). Set "sheet" to the one to read.`);
  }
  try {
    return [wanted, toRows(await readSheet(bytes, wanted))];
  } catch (error) {
    if (!(error instanceof SheetNotFoundError)) throw error;
    const { sheets } = error as unknown as { sheets: string[] };
    const match = sheets.find((name) => name !== wanted && nameKey(name) === nameKey(wanted));
    if (match) return chooseSheet(source, bytes, match);
    throw new InputError(`${source}: there is no sheet ${quote(wanted)}. Its sheets are ${quoteAll(sheets)}.`);
  }
}

export async function readXlsx(source: string, bytes: Uint8Array, options: ReadOptions): Promise<Table> {
  const zip = Buffer.from(bytes);
  checkWorkbookSize(source, zip);
  const [sheet, rows] = await chooseSheet(source, zip, options.sheet).catch((error: unknown) => {
    if (error instanceof InputError) throw error;
    throw new InputError(`${source}: it is a zip archive, but not a readable xlsx workbook (${messageOf(error)}).`);
  });
  return gridToTable(
    {
      source: `${source}, sheet ${quote(sheet)}`,
      unit: 'row',
      commaSeparated: false,
      forEachRow: (visit) => withoutEiopaParameters(rows).forEach(visit),
    },
    options,
  );
}
