// One sheet of a workbook as rows of cells, in a single pass over its XML. The libraries for that leave out what a reader
// here must know: percentages, errors, formulas with no stored result, and merged cells.

import type { GridRow } from './header.ts';
import { UNCALCULATED } from './number-text.ts';
import type { Cell } from './text-columns.ts';
import { type Book, type Format, unescaped } from './workbook-parts.ts';
import { walk } from './xml.ts';

/** From 0. */
type Place = [row: number, column: number];
type Area = [from: Place, to: Place];

/** A cell as the file has it. */
interface Stored {
  place: Place;
  type: string;
  format: Format;
  text: string;
  isFormula: boolean;
}

/** The limits of a sheet, in ECMA-376. */
const [MOST_ROWS, MOST_COLUMNS] = [1_048_576, 16_384];
const DAY_MILLISECONDS = 86_400_000;

function placeOf(reference: string): Place {
  const [, letters = '', digits] = /^\$?([A-Z]+)\$?(\d+)/.exec(reference) ?? [];
  let column = 0;
  for (let at = 0; at < letters.length; at++) column = 26 * column + letters.charCodeAt(at) - 64;
  return [Number(digits) - 1, column - 1];
}

function areaOf(reference: string): Area {
  const [from, to = from] = reference.split(':').map(placeOf);
  return [from, to];
}

function cellOf({ type, format, text, isFormula }: Stored, book: Book): Cell {
  if (type === 'e') return text.trim() || '#N/A';
  // A formula may well give an empty text.
  if (type === 'str' || type === 'inlineStr') return unescaped(text).trim();
  if (text.trim() === '') return isFormula ? UNCALCULATED : '';
  if (type === 's') return (book.texts[Number(text)] ?? '').trim();
  if (type === 'b') return String(Number(text) === 1);
  if (type !== 'd' && format !== 'date') return Number.isNaN(Number(text)) ? text.trim() : Number(text);
  const date = new Date(
    type === 'd' ? text.replace(/T[\d:.]+$/, '$&Z') : Math.round((Number(text) - book.epoch) * DAY_MILLISECONDS),
  );
  return Number.isNaN(date.getTime()) ? text.trim() : date.toISOString();
}

const isFilled = (cell: Cell): boolean => cell !== '';

/** A merged cell's value is that of every cell that it covers, unless it is a title alone in its row. */
function fillMerged(rows: readonly (GridRow | undefined)[], [[top, left], [bottom, right]]: Area): void {
  const value = rows[top]?.cells[left] ?? '';
  if (value === '') return;
  const last = Number(rows[top]?.cells.filter(isFilled).length) > 1 ? right : left;
  for (const row of rows.slice(top, bottom + 1))
    for (let column = left; row && column <= last && column < row.cells.length; column++) row.cells[column] = value;
}

/** The rows that are not empty, all of one width. */
export function readSheet(xml: string, book: Book): GridRow[] {
  const rows: (GridRow | undefined)[] = [];
  const [merged, zeros]: [Area[], Place[]] = [[], []];
  let [arrays, results, width, reading] = [[] as Area[], 0, 0, false];
  let cell: Stored = { place: [-1, -1], type: '', format: undefined, text: '', isFormula: false };
  const put = ([row, column]: Place, value: Cell): GridRow => {
    if (!(row < MOST_ROWS && column >= 0 && column < MOST_COLUMNS)) throw new Error('a cell lies outside the sheet');
    const own = rows[row] ?? { cells: [], number: row + 1 };
    while (own.cells.length < column) own.cells.push('');
    own.cells[column] = value;
    width = Math.max(width, column + 1);
    rows[row] = own;
    return own;
  };
  let inGuide = false;
  walk(xml, {
    open(name, { r, s, t = '', ref }) {
      inGuide ||= name === 'rPh';
      reading = name === 'v' || (name === 't' && !inGuide);
      if (name === 'c') {
        const [row, column] = r ? placeOf(r) : [cell.place[0], cell.place[1] + 1];
        const isFormula = arrays.some(([from, to]) => column >= from[1] && column <= to[1]);
        cell = { place: [row, column], type: t, format: book.formats[Number(s ?? 0)], text: '', isFormula };
      } else if (name === 'row') {
        cell.place = [r ? Number(r) - 1 : cell.place[0] + 1, -1];
        arrays = arrays.filter(([, to]) => to[0] >= cell.place[0]);
      } else if (name === 'f') {
        cell.isFormula = true;
        if (t === 'array' && ref?.includes(':')) arrays.push(areaOf(ref));
      } else if (name === 'mergeCell') merged.push(areaOf(ref));
    },
    text(text) {
      if (reading) cell.text += text;
    },
    close(name) {
      reading = false;
      if (name === 'rPh') inGuide = false;
      if (name !== 'c') return;
      const value = cellOf(cell, book);
      if (cell.isFormula && cell.type !== 'e' && value !== UNCALCULATED) {
        if (cell.type !== 's' && cell.type !== 'inlineStr' && cell.text.trim() === '0') zeros.push(cell.place);
        else results += Number(value !== '');
      }
      if (value === '') return;
      const row = put(cell.place, value);
      if (cell.format !== 'percent' || typeof value !== 'number') return;
      row.percent ??= [];
      row.percent.push(cell.place[1]);
    },
  });
  // A program that writes formulas without calculating them stores 0 for each. Most then ask for a calculation on opening.
  // The others are recognised by two things: the workbook has no sign of a calculation, and every result is 0.
  if (book.asksToCalculate || (results === 0 && !book.wasCalculated))
    for (const place of zeros) put(place, UNCALCULATED);
  const filled = rows.filter((row) => row !== undefined);
  checkSize(filled.length, width);
  for (const { cells } of filled) while (cells.length < width) cells.push('');
  for (const area of merged) fillMerged(rows, area);
  return filled;
}

const MOST_CELLS = 50_000_000;

function checkSize(rows: number, columns: number): void {
  if (rows * columns > MOST_CELLS) throw new Error('a sheet spans more than 50 million cells, which is the limit');
}
