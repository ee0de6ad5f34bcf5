import { InputError } from '../../errors.ts';
import { count } from '../../wording.ts';
import { findHeader, type Grid, type GridRow, type Header } from './header.ts';
import { formOf } from './names.ts';
import { isDash, isErrorText, isMissingText } from './number-text.ts';
import { MAX_ROWS, type ReadOptions, type Table, tooManyRows } from './table.ts';
import { CellList, findCell, isNumber, textColumns } from './text-columns.ts';

/**
 * What a row is, if it is no data. A `comment` may stand anywhere, and a `footer` only after the last row of data. A row
 * that starts as the one before it does, or with a number, is data that has been cut short.
 */
function asideKindOf({ cells }: GridRow, before: GridRow | undefined, width: number): 'comment' | 'footer' | undefined {
  // Most rows end in a number, and no more need be known of them.
  const end = cells[width - 1];
  const first = String(cells[0]);
  if (first.charCodeAt(0) >= 48 && (typeof end === 'number' || /\d$/.test(end ?? '')) && !first.endsWith(':'))
    return undefined;
  const filled = cells.filter((cell) => cell !== '');
  if (!before || isNumber(filled[0]) || isErrorText(first) || formOf(first) === formOf(String(before.cells[0])))
    return undefined;
  const hasNumbers = filled.some((cell) => isNumber(cell) || isMissingText(String(cell)));
  if (/^(#|\/\/|--|\*|%)+(\s|$)/.test(first) || (/^(#|\/\/)/.test(first) && !hasNumbers)) return 'comment';
  if (first.endsWith(':') && filled.length <= 2 && (filled.length < width || !hasNumbers)) return 'footer';
  // A row that fills every column may be data with a bad cell, unless it starts with a sentence.
  const isSentence =
    /[\s:=]/.test(filled.length < width ? filled.join(' ') : first) || /^(end|eof|fin|ende)$|^[-=_*]{3,}$/i.test(first);
  return width > 1 && !hasNumbers && isSentence ? 'footer' : undefined;
}

const ROWS_TO_FIND_HEADER = 200;

/** R's write.table names every column but the first. Numbers that are split at a decimal comma can look the same. */
function hasUnnamedIndex({ commaSeparated }: Grid, data: readonly GridRow[], names: number): boolean {
  if (data.length === 0 || !data.every(({ cells }) => cells.length === names + 1 && cells.at(-1) !== '')) return false;
  const hasPoints = data.some(({ cells }) => /^-?\d*\.\d/.test(String(cells.at(-1))));
  return !commaSeparated || hasPoints || data.every(({ cells }, index) => String(cells[0]) === String(index + 1));
}

export function gridToTable(grid: Grid, options: ReadOptions): Table {
  const { source, unit } = grid;
  const first: GridRow[] = [];
  const numbers: number[] = [];
  let header: Header | undefined;
  let cells: CellList[] = [];
  const percentRows: Set<number>[] = [];

  const add = (row: GridRow): void => {
    if (row.cells.length > cells.length && row.cells.slice(cells.length).some((cell) => cell !== '')) {
      throw new InputError(
        `${source}, ${unit} ${row.number}: it has ${count(row.cells.length, 'cell')}, but the header has ` +
          `${cells.length}. If its numbers have decimal commas, save the file with semicolons.`,
      );
    }
    for (const column of row.percent ?? [])
      percentRows[column] = (percentRows[column] ?? new Set()).add(numbers.length);
    if (numbers.push(row.number) > MAX_ROWS) throw tooManyRows(source);
    for (let index = 0; index < cells.length; index++) {
      const cell = row.cells[index] ?? '';
      cells[index].push(options.dash && isDash(String(cell)) ? '0' : cell);
    }
  };
  const comments: GridRow[] = [];
  let [footers, before]: [GridRow[], GridRow?] = [[]];
  // What looks like a footer is data after all, if data follow it.
  const take = (row: GridRow): void => {
    const kind = asideKindOf(row, before, cells.length);
    if (kind) (kind === 'comment' ? comments : footers).push(row);
    else {
      if (footers.length > 0) footers.forEach(add);
      add(row);
      [footers, before] = [footers.length > 0 ? [] : footers, row];
    }
  };
  const begin = (): Header => {
    if (first.length === 0) throw new InputError(`${source}: it is empty.`);
    const found = findHeader(grid, first, options);
    const data = first.slice(found.data);
    if (!found.headerless && hasUnnamedIndex(grid, data, found.names.length))
      for (const list of [found.names, found.headings]) list.unshift('');
    cells = found.names.map(() => new CellList());
    data.forEach(take);
    return found;
  };

  grid.forEachRow((row) => {
    if (header) take(row);
    else if (first.push(row) >= ROWS_TO_FIND_HEADER + (options.headerRow ?? 0)) header = begin();
  });
  const { names, headings, titles, headerless } = header ?? begin();
  for (const row of [...comments, ...footers]) titles.push(row.cells.join(' ').trim());

  const table: Table = {
    source,
    rows: numbers.length,
    columns: [],
    titles,
    headerless,
    commaSeparated: grid.commaSeparated,
    place: (row) => `${unit} ${numbers[row]}`,
  };
  const sources = names
    .map((name, index) => ({
      name,
      heading: headings[index],
      percentRows: percentRows[index],
      chunks: () => cells[index].chunks(),
    }))
    .filter((column) => (column.name !== '' && !headerless) || findCell(column, (cell) => cell !== ''));
  table.columns = textColumns(table, sources, options.decimal, grid.commaSeparated);
  return table;
}
