import { quote } from '../wording.ts';
import { type DecimalMark, isMissingText, isNumberText, markShown, parseNumber } from './number-text.ts';
import { type Column, cellError, type Table } from './table.ts';

/** Trimmed text, or a number that a spreadsheet stored as one. An empty cell is the empty string. */
export type Cell = string | number;

export function isNumber(cell: Cell): boolean {
  return typeof cell === 'number' || isNumberText(cell);
}

function provenMark(cells: Cell[]): DecimalMark | undefined {
  for (const cell of cells) {
    const shown = typeof cell === 'string' ? markShown(cell) : undefined;
    if (shown === '.' || shown === ',') return shown;
  }
  return undefined;
}

function whyNotNumber(text: string, mark: DecimalMark): string {
  if (text === '') return 'the value is missing.';
  if (isMissingText(text) || !Number.isNaN(parseNumber(text, mark))) return `${quote(text)} is not a finite number.`;
  if (isNumberText(text)) return `${quote(text)} is not a number with "${mark}" as the decimal mark.`;
  return `${quote(text)} is not a number.`;
}

/** Columns whose numbers are written as text. */
export function textColumns(
  table: Table,
  columns: { name: string; cells(): Cell[] }[],
  chosenMark: DecimalMark | undefined,
  commaSeparated: boolean,
): Column[] {
  /** The decimal mark comes from the column's own cells, then from the other columns, and never from a guess. */
  const findMark = (name: string, cells: Cell[]): DecimalMark => {
    const own = chosenMark ?? provenMark(cells);
    if (own) return own;
    const open = cells.findIndex(
      (cell) => typeof cell === 'string' && markShown(cell) && (!commaSeparated || cell.includes(',')),
    );
    if (open < 0) return '.';
    const others = new Set(columns.flatMap((column) => provenMark(column.cells()) ?? []));
    if (others.size === 1) return [...others][0];
    const cause = `${quote(String(cells[open]))} could have a decimal mark or a thousands separator.`;
    throw cellError(table, open, name, `${cause} Set "decimal" to "." or "," for this file.`);
  };

  // The decimal mark is that of the whole column, whichever of its rows are selected.
  const view = (column: (typeof columns)[number], rows?: readonly number[]): Column => {
    const cells = (): Cell[] => (rows ? rows.map((row) => column.cells()[row]) : column.cells());
    return {
      name: column.name,
      isNumeric: () => cells().some(isNumber),
      texts: () => cells().map((cell) => (typeof cell === 'string' ? cell : String(cell))),
      select: (some) => view(column, rows ? some.map((row) => rows[row]) : some),
      numbers(gaps) {
        const mark = findMark(column.name, column.cells());
        const selected = cells();
        const values = new Float64Array(selected.length);
        for (let row = 0; row < selected.length; row++) {
          const cell = selected[row];
          values[row] = typeof cell === 'number' ? cell : parseNumber(cell, mark);
          if (Number.isFinite(values[row]) || (gaps && isMissingText(String(cell)))) continue;
          throw cellError(table, rows?.[row] ?? row, column.name, whyNotNumber(String(cell), mark));
        }
        return values;
      },
    };
  };
  return columns.map((column) => view(column));
}
