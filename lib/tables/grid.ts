import { InputError } from '../errors.ts';
import { count } from '../wording.ts';
import { type Cell, CellList } from './cell-list.ts';
import { isMissingText } from './number-text.ts';
import { MAX_ROWS, type ReadOptions, type Table, tooManyRows } from './table.ts';
import { findCell, isNumber, textColumns } from './text-columns.ts';

/** A row that is not empty, with its line or row number in the file. */
export interface GridRow {
  cells: Cell[];
  number: number;
}

/** Rows of cells from a text file or a sheet, with the header still to be found. */
export interface Grid {
  source: string;
  unit: 'line' | 'row';
  /** True where commas separate the cells, so that `1.234` cannot be a thousand and more. */
  commaSeparated: boolean;
  forEachRow(visit: (row: GridRow) => void): void;
}

const ROWS_TO_FIND_HEADER = 200;

const filled = (row: GridRow): number => row.cells.filter((cell) => cell !== '').length;
const holdsData = (row: GridRow): boolean =>
  row.cells.some((cell) => cell !== '' && (isNumber(cell) || isMissingText(String(cell))));

export function mostCommon(values: number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0][0];
}

/** The header is the first row that is as wide as the data. Rows above it are titles. */
function findHeader(grid: Grid, rows: GridRow[], headerRow?: number): number {
  if (headerRow !== undefined) {
    const index = rows.findIndex((row) => row.number === headerRow);
    if (index < 0) throw new InputError(`${grid.source}: "headerRow" is ${headerRow}, but that ${grid.unit} is empty.`);
    return index;
  }
  const width = mostCommon(rows.map(filled));
  const isNames = (row: GridRow): boolean => filled(row) >= width && !holdsData(row);
  // pandas leaves the name of its index empty, and R leaves it out.
  const lacksIndexName = (row: GridRow, next?: GridRow): boolean =>
    filled(row) === width - 1 && row.cells.at(-1) !== '' && next !== undefined && holdsData(next);
  const first = Math.max(
    0,
    rows.findIndex((row, index) => filled(row) >= width || lacksIndexName(row, rows[index + 1])),
  );
  // A title such as `Date,2025` can be as wide as the table. A row of names soon after it is then the header.
  const named = rows.findIndex((row, index) => index > first && index <= first + 10 && isNames(row));
  const above = rows.slice(first, Math.max(first, named));
  const setApart = named > 0 && rows[named].number > rows[named - 1].number + 1 && !above.some(holdsData);
  const isTitle =
    named > 0 &&
    (setApart || (!isNames(rows[first]) && above.filter((row) => filled(row) >= width).length <= 1)) &&
    above.every((row) => filled(row) <= 2 && !isNumber(row.cells[0]));
  const index = isTitle ? named : first;
  const measured = rows[index].cells.find((cell) => isNumber(cell) && /^-|[.,]\d{3}/.test(String(cell)));
  if (measured !== undefined || rows[index].cells.every(isNumber)) {
    throw new InputError(
      `${grid.source}, ${grid.unit} ${rows[index].number}: this looks like data, where the column names should be. ` +
        'Add a header row, or set "headerRow" if this is one.',
    );
  }
  return index;
}

export function gridToTable(grid: Grid, options: ReadOptions): Table {
  const { source, unit } = grid;
  const first: GridRow[] = [];
  const numbers: number[] = [];
  let names: string[] | undefined;
  let cells: CellList[] = [];

  const add = (row: GridRow): void => {
    if (row.cells.length > cells.length && row.cells.slice(cells.length).some((cell) => cell !== '')) {
      throw new InputError(
        `${source}, ${unit} ${row.number}: it has ${count(row.cells.length, 'cell')}, but the header has ` +
          `${cells.length}. If its numbers have decimal commas, save the file with semicolons.`,
      );
    }
    if (numbers.push(row.number) > MAX_ROWS) throw tooManyRows(source);
    for (let index = 0; index < cells.length; index++) cells[index].push(row.cells[index] ?? '');
  };
  const begin = (): string[] => {
    if (first.length === 0) throw new InputError(`${source}: it is empty.`);
    const header = findHeader(grid, first, options.headerRow);
    const data = first.slice(header + 1);
    const found = first[header].cells.map(String);
    // R's write.table names every column but the first. Its row names differ, as numbers split at a comma would not.
    const unnamedIndex =
      data.length > 0 &&
      data.every((row) => row.cells.length === found.length + 1 && row.cells.at(-1) !== '') &&
      data.every((row, index) => String(row.cells[0]) === String(index + 1));
    if (unnamedIndex) found.unshift('');
    cells = found.map(() => new CellList());
    data.forEach(add);
    return found;
  };

  grid.forEachRow((row) => {
    if (names) add(row);
    else if (first.push(row) >= ROWS_TO_FIND_HEADER + (options.headerRow ?? 0)) names = begin();
  });
  names ??= begin();

  const table: Table = { source, rows: numbers.length, columns: [], place: (row) => `${unit} ${numbers[row]}` };
  const sources = names
    .map((name, index) => ({ name, chunks: () => cells[index].chunks() }))
    .filter((column) => column.name !== '' || findCell(column, (cell) => cell !== ''));
  table.columns = textColumns(table, sources, options.decimal, grid.commaSeparated);
  return table;
}
