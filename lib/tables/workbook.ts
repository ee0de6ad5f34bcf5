import readWorkbook, { readSheet, SheetNotFoundError } from 'read-excel-file/node';
import { InputError, messageOf } from '../errors.ts';
import { quote, quoteAll } from '../wording.ts';
import type { Cell } from './cell-list.ts';
import { gridToTable } from './grid.ts';
import type { GridRow } from './header.ts';
import { nameKey } from './names.ts';
import { type Area, type PartReader, readMarks, type SheetMarks } from './sheet-marks.ts';
import type { ReadOptions, Table } from './table.ts';

function toCell(value: unknown): Cell {
  if (typeof value === 'number') return value;
  return value instanceof Date ? value.toISOString() : String(value ?? '').trim();
}

const isFilled = (cell: Cell): boolean => cell !== '';

/** A merged cell's value is that of every cell that it covers, unless it is a title alone in its row. */
function fillMerged(rows: GridRow[], [[top, left], [bottom, right]]: Area): void {
  const value = rows[top]?.cells[left] ?? '';
  if (value === '') return;
  const last = rows[top].cells.filter(isFilled).length > 1 ? right : left;
  for (const { cells } of rows.slice(top, bottom + 1).filter((row) => row.cells.some(isFilled)))
    for (let column = left; column <= last && column < cells.length; column++) cells[column] = value;
}

function toRows(sheet: unknown[][], { percent, faults, merged }: SheetMarks): GridRow[] {
  const rows: GridRow[] = sheet.map((cells, index) => ({ cells: cells.map(toCell), number: index + 1 }));
  for (const [row, column, text] of faults) {
    while (rows.length <= row) rows.push({ cells: [], number: rows.length + 1 });
    const { cells } = rows[row];
    while (cells.length < column) cells.push('');
    cells[column] = text;
  }
  for (const [row, column] of percent) {
    if (typeof rows[row]?.cells[column] !== 'number') continue;
    rows[row].percent ??= [];
    rows[row].percent.push(column);
  }
  for (const area of merged) fillMerged(rows, area);
  return rows.filter((row) => row.cells.some(isFilled));
}

/** EIOPA's sheets put each curve's code and calibration, from `Coupon_freq` to `VA`, between its name and its rates. */
function withoutEiopaParameters(rows: GridRow[]): GridRow[] {
  const labelled = (label: string): number => rows.slice(0, 15).findIndex((row) => row.cells.includes(label));
  const [first, last] = [labelled('Coupon_freq'), labelled('VA')];
  return first === 2 && labelled('UFR') > first && last > first ? [rows[0], ...rows.slice(last + 1)] : rows;
}

async function chooseSheet(source: string, bytes: Buffer, wanted?: string): Promise<[string, unknown[][]]> {
  if (wanted === undefined) {
    const sheets = (await readWorkbook(bytes)).filter(({ data }) =>
      data.some((cells) => cells.map(toCell).some(isFilled)),
    );
    if (sheets.length === 0) throw new InputError(`${source}: it is empty.`);
    if (sheets.length === 1) return [sheets[0].sheet, sheets[0].data];
    const names = quoteAll(sheets.map(({ sheet }) => sheet));
    throw new InputError(`${source}: it has several sheets (${names}). Set "sheet" to the one to read.`);
  }
  try {
    return [wanted, await readSheet(bytes, wanted)];
  } catch (error) {
    if (!(error instanceof SheetNotFoundError)) throw error;
    const { sheets } = error as unknown as { sheets: string[] };
    const match = sheets.find((name) => name !== wanted && nameKey(name) === nameKey(wanted));
    if (match) return chooseSheet(source, bytes, match);
    throw new InputError(`${source}: there is no sheet ${quote(wanted)}. Its sheets are ${quoteAll(sheets)}.`);
  }
}

export async function readXlsx(source: string, zip: Buffer, part: PartReader, options: ReadOptions): Promise<Table> {
  const read = async (): Promise<[string, GridRow[]]> => {
    const [name, data] = await chooseSheet(source, zip, options.sheet);
    return [name, toRows(data, readMarks(part, name))];
  };
  const [sheet, rows] = await read().catch((error: unknown) => {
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
