// Which rows of a text file or a sheet name its columns.

import { InputError } from '../../errors.ts';
import { multiplesIn, scaleIn, timeUnitsIn } from './header-words.ts';
import { formOf, repeatedName } from './names.ts';
import { isDash, isMissingText, UNCALCULATED, UNCALCULATED_CAUSE } from './number-text.ts';
import type { ReadOptions } from './table.ts';
import { type Cell, isNumber } from './text-columns.ts';

/** A row that is not empty, with its line or row number in the file. */
export interface GridRow {
  cells: Cell[];
  number: number;
  /** The columns in which a workbook shows it as a percentage. */
  percent?: number[];
}

/** Rows of cells from a text file or a sheet, with the header still to be found. */
export interface Grid {
  source: string;
  unit: 'line' | 'row' | 'column';
  /** True where commas separate the cells, so that `1.234` cannot be a thousand and more. */
  commaSeparated: boolean;
  forEachRow(visit: (row: GridRow) => void): void;
}

export interface Header {
  names: string[];
  /** All that is written over each column, in both rows if there are two. */
  headings: string[];
  titles: string[];
  /** The position of the first row of data. */
  data: number;
  headerless?: boolean;
}

const UNIT =
  /^[([]?(in |en )?(%|‰|bps?|per ?(cent|mille)|pct|years?|months?|ans?|années|mois|jahren?|monaten?|[A-Z]{3}|\p{Sc})[)\]]?$/iu;

/** A row of words with one of these, right above the numbers, is a row of units whatever else it says. */
const namesUnit = (text: string): boolean =>
  /^[([].*[)\]]$/.test(text) ||
  (!/\d/.test(text) && timeUnitsIn(text).length > 0) ||
  scaleIn(text) !== undefined ||
  multiplesIn(text).length > 0;

/** In a row of units, a dash stands for a pure number. A row of data would start with its id. */
function hasDashesForUnits(texts: readonly string[]): boolean {
  if (texts.length < 2 || !texts.some(isDash) || texts.some((text) => /\d/.test(text))) return false;
  const words = texts.filter((text) => text !== '' && !isDash(text));
  if (words.every((word) => UNIT.test(word) && namesUnit(word))) return true;
  return texts.filter(isDash).length > 1 && (texts[0] === '' || isDash(texts[0]) || words.some(namesUnit));
}

const filled = (row: GridRow): number => row.cells.filter((cell) => cell !== '').length;
const holdsData = (row: GridRow): boolean =>
  row.cells.some((cell) => cell !== '' && (isNumber(cell) || isMissingText(String(cell))));

/** The most frequent value, or 0 if there are no values. */
export function mostCommon(values: number[]): number {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0]?.[0] ?? 0;
}

/**
 * A block such as `Table name:,...` is as wide as a table of two columns. If the data start with a number, as an age does,
 * their header is the row above them.
 */
function underMetadata(rows: GridRow[], isNames: (row: GridRow) => boolean): number | undefined {
  const data = rows.findIndex(({ cells }) => isNumber(cells[0]) || /^\d+ ?[A-Za-z]$/.test(String(cells[0])));
  const block = rows.slice(0, Math.max(0, data - 1));
  if (block.length < 2 || !block.every((row) => filled(row) <= 2 || row.cells[0] === '')) return undefined;
  const labels = block.filter(({ cells }) => String(cells[0]).endsWith(':')).length;
  const header = rows[data - 1];
  const isLabelled = 2 * labels >= block.length && !String(header.cells[0]).endsWith(':');
  // Rows of a label and a number could be the first scenarios. So unless the labels end in colons, at least two of
  // them must have words beside them.
  const hasWords = block.filter((row) => filled(row) === 2 && !holdsData(row)).length > 1;
  return isLabelled || (hasWords && isNames(header)) ? data - 1 : undefined;
}

/** The header is the first row that is as wide as the data. Rows above it are titles. */
function headerIndex(grid: Grid, rows: GridRow[], headerRow?: number): number {
  if (headerRow) {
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
  const index = underMetadata(rows, isNames) ?? (isTitle ? named : first);
  return index;
}

/** Names, and then times in even steps from 0, such as 0.083 and 0.167, over a row that has an id under a name. */
function hasTimesAcross({ cells }: GridRow, next?: GridRow): boolean {
  const times = cells.filter(isNumber).map((cell) => Number(String(cell).replace(',', '.')));
  const step = times[times.length - 1] / (times.length - 1);
  const isEven = times.length > 3 && times.every((time, at) => Math.abs(time - at * step) < step / 10);
  const labels = next?.cells.slice(0, Math.max(1, cells.findIndex(isNumber)));
  return isEven && !/\d/.test(String(cells[0])) && /\d/.test(String(labels));
}

/** Whether the row that should name the columns is a row of data, like the next. */
function isData({ cells }: GridRow, next?: GridRow): boolean {
  const hasId = /\d/.test(String(cells[0])) && formOf(String(cells[0])) === formOf(String(next?.cells[0]));
  return (
    cells.every(isNumber) ||
    (hasId && cells.length > 1 && cells.slice(1).every((cell) => cell === '' || isNumber(cell))) ||
    cells.some((cell) => isNumber(cell) && /^-|[.,]\d{3}/.test(String(cell)))
  );
}

/** pandas names the columns of an array 0, 1, 2, which could as well be a first row. */
function countsColumns({ cells }: GridRow): boolean {
  const own = cells.filter((cell) => cell !== '').map(Number);
  return (
    own.length > 1 &&
    own.every((number, at) => number === own[0] + at) &&
    (own[0] === 0 || own.length > 2 || cells[0] === '')
  );
}

function withoutHeader(rows: readonly GridRow[], data: number): Header {
  const names = rows[data].cells.map((_, at) => `column ${at + 1}`);
  return { names, headings: [...names], titles: titlesOf(rows.slice(0, data)), data, headerless: true };
}

const titlesOf = (rows: readonly GridRow[]): string[] => rows.map((row) => textsOf(row).join(' ').trim());

const textsOf = (row?: GridRow): string[] => row?.cells.map(String) ?? [];

/** A name that spans columns is written once, over the first of them. */
function spread(upper: readonly string[], width: number): string[] {
  let last = '';
  return Array.from({ length: width }, (_, at) => {
    last = upper[at] || last;
    return last;
  });
}

const both = (upper: string, lower = ''): string => (upper === lower ? lower : `${upper} ${lower}`.trim());

/** The first rows of a grid must hold its header. Two rows are joined where one alone does not tell the columns apart. */
export function findHeader(grid: Grid, rows: GridRow[], { headerRow, needsNoNames, dash }: ReadOptions): Header {
  const found = headerIndex(grid, rows, headerRow);
  if (headerRow === 0) return withoutHeader(rows, found);
  if (
    headerRow === undefined &&
    isData(rows[found], rows[found + 1]) &&
    !hasTimesAcross(rows[found], rows[found + 1])
  ) {
    if (needsNoNames && !countsColumns(rows[found])) return withoutHeader(rows, found);
    throw new InputError(
      `${grid.source}, ${grid.unit} ${rows[found].number}: this looks like data, where the column names should be. ` +
        `Add a header row, or set "headerRow" to ${rows[found].number} if this is one. With "headerRow" at 0, the columns are named "column 1", "column 2" and so on.`,
    );
  }
  const [above, row, below] = [rows[found - 1], rows[found], rows[found + 1]];
  const isWords = (other?: GridRow): boolean =>
    other !== undefined && !holdsData(other) && textsOf(other).slice(1).some(Boolean);
  const own = textsOf(row);
  const lacksNames =
    repeatedName(own.filter(Boolean)) !== undefined || own.slice(1, own.findLastIndex(Boolean)).includes('');
  const hasData = rows[found + 2] !== undefined && rows.slice(found + 2, found + 4).some(holdsData);
  const hasUnits =
    (hasData && !dash && hasDashesForUnits(textsOf(below))) ||
    (isWords(below) &&
      hasData &&
      ((textsOf(below).every((text) => text === '' || UNIT.test(text)) &&
        textsOf(below).some((text) => /[%‰([]|^(years?|months?)$/i.test(text))) ||
        (!lacksNames && textsOf(below).some(namesUnit) && holdsData(rows[found + 2]))));
  const takesBelow = !hasUnits && isWords(below) && hasData && lacksNames;

  const lower = takesBelow ? textsOf(below) : own;
  const isGrouped = !takesBelow && isWords(above) && above.number === row.number - 1;
  const upper = spread(takesBelow ? own : isGrouped ? textsOf(above) : [], lower.length);
  const lastAt = new Map(lower.map((name, at) => [name, at]));
  const shared = new Set(lower.filter((name, at) => name !== '' && lastAt.get(name) !== at));
  const isShared = (name: string): boolean => shared.has(name);
  const names = lower.map((name, at) =>
    takesBelow || isShared(name) || (at === 0 && name === '' && lower.some(isShared)) ? both(upper[at], name) : name,
  );
  const headings = lower.map((name, at) => both(both(upper[at], name), hasUnits ? textsOf(below)[at] : ''));
  let data = found + (takesBelow || hasUnits ? 2 : 1);
  // Under two rows of names, pandas gives the name of its index a row of its own.
  if (
    String(names) !== String(own) &&
    rows[data] &&
    filled(rows[data]) === 1 &&
    !holdsData(rows[data]) &&
    rows[data].cells[0] !== ''
  )
    names[0] = headings[0] = String(rows[data++].cells[0]);

  const uncalculated = rows.slice(found, data).find(({ cells }) => cells.includes(UNCALCULATED));
  if (uncalculated)
    throw new InputError(
      `${grid.source}, ${grid.unit} ${uncalculated.number}: a column has no name, as ${UNCALCULATED_CAUSE}`,
    );
  const titles = titlesOf(rows.slice(0, found - Number(isGrouped && filled(above) > 2)));
  return { names, headings, titles, data };
}
