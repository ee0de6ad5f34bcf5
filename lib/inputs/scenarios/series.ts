// The layouts of scenario generators, with every time kept. Each is brought to variables that have a cell for each id and time.

import { InputError } from '../../errors.ts';
import { indicesWhere, range } from '../../math/order.ts';
import { quote, quoteAll } from '../../wording.ts';
import { Account, question } from '../tables/account.ts';
import { headingOf, mentions } from '../tables/header-words.ts';
import { isOddAmong } from '../tables/names.ts';
import { type Summary, summariesOfScenarios, withoutSummaries } from '../tables/summary-rows.ts';
import {
  type Column,
  cellError,
  columnNames,
  distinctCells,
  findColumn,
  hasFractions,
  isIndexColumn,
  requireColumn,
  selectRows,
  type Table,
  tryNumbers,
} from '../tables/table.ts';
import { tableOfColumns } from '../tables/typed-table.ts';
import { findIdColumn, isIdLike } from './ids.ts';
import type { LayoutOptions } from './layouts.ts';
import {
  isTimeLike,
  isTimeName,
  namesItsUnit,
  perYearInTitles,
  type Times,
  timesInColumn,
  timesOf,
  withOneTime,
} from './times.ts';
import { signOfWeights } from './weights.ts';

export interface Variable {
  name: string;
  table: Table;
  /** As the file spells them, in the order of their first rows. */
  ids: string[];
  /** In the file's order, with their labels. A variable that has one cell for each id has none. */
  times: Times & { labels: string[] };
  /** Whether the file states no times, so that they are only the positions of its columns or rows. */
  isUntimed?: boolean;
  /** By positions among the times and the ids. The row is -1 if the table has none. */
  rowAt(time: number, id: number): number;
  columnAt(time: number, id: number): Column;
}

export type SeriesOptions = LayoutOptions & { id?: string };

/** The different cells in the order of their first rows, those rows, and each row's position among them. */
function coded<Cell>(cells: readonly Cell[]): { labels: Cell[]; firstRows: number[]; codes: Int32Array } {
  const positions = new Map<Cell, number>();
  const firstRows: number[] = [];
  const codes = new Int32Array(cells.length);
  cells.forEach((cell, row) => {
    if (!positions.has(cell)) positions.set(cell, firstRows.push(row) - 1);
    codes[row] = positions.get(cell) as number;
  });
  return { labels: [...positions.keys()], firstRows, codes };
}

/** A table with a row for each path, for the checks that a table of scenarios gets. Its first column has the ids. */
export function tableOfPaths({ source, options }: Table, ids: readonly string[], more = {}): Table {
  const table = tableOfColumns(source, [['path', [...ids]], ...Object.entries<Float64Array>(more)]);
  return Object.assign(table, { options, place: (row: number) => `path ${quote(ids[row])}` });
}

/** The ids that are left once the user has said what to do with the summaries that `find` finds among them. */
export function randomPaths(
  table: Table,
  ids: readonly string[],
  find: (paths: Table) => Summary[],
  notes: string[],
): string[] {
  const account = new Account(tableOfPaths(table, ids));
  const kept = withoutSummaries(account, find, 'random path').columns[0].texts();
  notes.push(...account.settled);
  return kept;
}

/** Paths are numbered, so a label such as `CE` or `Moyenne` among them marks something else, in any language. */
function labelledSummaries(paths: Table): Summary[] {
  const ids = paths.columns[0].texts();
  const odd = indicesWhere(ids.length, (row) => isOddAmong(ids, row));
  const cause = 'it is labelled unlike the others, so it looks like a central path or a summary';
  return [
    ...summariesOfScenarios(paths, isIdLike).map(({ row, cause }) => ({ row, cause })),
    ...(odd.length <= ids.length / 4 ? odd.map((row) => ({ row, cause })) : []),
  ];
}

const NO_TIMES = { labels: [], values: [], isCalendar: false };

/** The columns that are headed by times, such as `1` or `2030`, or by a stem and a time, such as `equity_1`. */
function columnsOfTimes(columns: readonly Column[]): { stem: string; columns: Column[]; times: Variable['times'] }[] {
  const parts = columns.flatMap((column) => {
    if (!Number.isNaN(timesOf([column.name]).values[0])) return { column, stem: '', label: column.name };
    const [, stem, label] = /^(.*?)[\s_.([]*((?:[ty]|year)?\d+)[)\]]?$/i.exec(column.name) ?? [];
    return label === undefined ? [] : { column, stem, label };
  });
  return [...new Set(parts.map(({ stem }) => stem))].flatMap((stem) => {
    const own = parts.filter((part) => part.stem === stem);
    const labels = own.map(({ label }) => label);
    const times = { ...timesOf(labels), labels };
    return own.length > 1 ? { stem, columns: own.map(({ column }) => column), times } : [];
  });
}

function timesDown(table: Table, time: Column): { times: Variable['times']; codes: Int32Array } {
  // 1 and 1.0 are one time.
  const { firstRows, codes } = coded(Array.from<string | number>(tryNumbers(time) ?? time.texts()));
  const distinct = time.select(firstRows);
  const [labels, times] = [distinct.texts(), timesInColumn(distinct)];
  const bad = times.values.findIndex(Number.isNaN);
  if (bad >= 0)
    throw cellError(
      table,
      firstRows[bad],
      time.name,
      `${quote(labels[bad])} is no time. Write a number, or a date such as 2030-12-31.`,
    );
  return { times: { ...times, labels }, codes };
}

/** In a matrix of numbers, the paths have not yet parted today. So a first row that never moves is today, and no path. */
function hasTodayInFirstRow(table: Table, columns: readonly Column[]): boolean {
  if (columns.length < 3 || distinctCells(columns[0]) === 1) return false;
  const [first, ...others] = columns.map((column) => tryNumbers(column.select([0]))?.[0]);
  return first !== undefined && others.every((other) => other === first) && hasFractions(table, columns[0]);
}

/** One variable, with a row for each time and a column for each path. */
function withPathsAcross(table: Table, time: Column | undefined, notes: string[]): Variable {
  const all = table.columns.filter((column) => column !== time && !isIndexColumn(column));
  const names = all.map(({ name }, at) => (table.headerless ? String(at + 1) : name));
  const ids = randomPaths(table, names, labelledSummaries, notes);
  const kept = new Set(ids);
  const columns = all.filter((_, at) => kept.has(names[at]));
  if (!time) notes.push(`In ${table.source}, the first row never moves, so each column was taken for a path.`);
  const rows = range(table.rows);
  return {
    name: 'a column for each path',
    table,
    ids,
    times: time ? timesDown(table, time).times : { values: rows, labels: rows.map(String), isCalendar: false },
    isUntimed: !time,
    rowAt: (at) => at,
    columnAt: (_, id) => columns[id],
  };
}

const namesValues = mentions('values?|valeur|wert|waarde|valore?');

/** The variables of a table whose rows are told apart by an id, by a time if it is long, and by the variables' names. */
function withPathsDown(
  table: Table,
  id: Column | undefined,
  time: Column | undefined,
  options: SeriesOptions,
): Variable[] {
  const rest = table.columns.filter((column) => column !== id && column !== time && !isIndexColumn(column));
  const across = time ? [] : columnsOfTimes(rest);
  if (!time && across.length === 0)
    throw question(
      table,
      {},
      `it has no column of times, and no column for each time. Its columns are ${quoteAll(columnNames(table))}.`,
      [{ means: 'one of them has the times', remedy: 'set "time" to its name for this file' }],
    );
  const timed = new Set(across.flatMap(({ columns }) => columns));
  const others = rest.filter((column) => !timed.has(column));
  const value =
    options.value === undefined
      ? others.find(({ name }) => namesValues(name) && !name.includes(' '))
      : requireColumn(table, options.value);
  const isLabel = (column: Column): boolean =>
    column !== value && !hasFractions(table, column) && !signOfWeights(column);
  const naming =
    options.variable === undefined
      ? others.filter((column) => (value || !time) && isLabel(column))
      : [requireColumn(table, options.variable)];
  const words = naming.map((column) => column.texts());
  const groups = coded(
    range(table.rows).map((row) =>
      words
        .map((texts) => texts[row])
        .join(' ')
        .trim(),
    ),
  );

  const counts = groups.labels.map(() => 0);
  const paths = coded(id?.texts() ?? Array.from(groups.codes, (group) => String(++counts[group])));
  const { times, codes } = time ? timesDown(table, time) : { times: NO_TIMES, codes: new Int32Array(table.rows) };
  const size = paths.labels.length;
  const cells = size * Math.max(1, times.labels.length);
  const keys = 'Name the columns that tell the rows apart as "id", "time" and "variable" for this file.';
  // Some variables may lack some times. A table that is nearly all gaps has been misunderstood, and would fill the memory.
  if (cells * groups.labels.length > 20 * table.rows)
    throw new InputError(`${table.source}: its rows do not make a grid of paths and times. ${keys}`);
  const grids = groups.labels.map(() => new Int32Array(cells).fill(-1));
  for (let row = 0; row < table.rows; row++) {
    const [grid, at] = [grids[groups.codes[row]], codes[row] * size + paths.codes[row]];
    if (grid[at] >= 0)
      throw new InputError(
        `${table.source}, ${table.place(row)}: path ${quote(paths.labels[paths.codes[row]])} ` +
          `${time ? `has ${time.name} ${times.labels[codes[row]]}` : 'is there'} twice. The first is at ${table.place(grid[at])}. ` +
          `Delete one if it is a copy. Otherwise: ${keys}`,
      );
    grid[at] = row;
  }

  return groups.labels.flatMap((label, group) => {
    const shared = {
      table,
      ids: paths.labels,
      rowAt: (at: number, path: number) => grids[group][(time ? at * size : 0) + path],
    };
    const named = (name: string): string => `${label} ${name}`.trim();
    const nameOf = (column: Column): string =>
      column === value && label
        ? label
        : label && group === 0 && signOfWeights(column)
          ? column.name
          : named(column.name);
    return [
      ...across.map(({ stem, columns, times }) => ({
        ...shared,
        name: named(stem),
        times,
        isUntimed: table.headerless,
        columnAt: (at: number) => columns[at],
      })),
      ...others
        .filter((column) => !naming.includes(column) && !(group > 0 && signOfWeights(column)))
        .map((column) => ({ ...shared, name: nameOf(column), times, columnAt: () => column })),
    ];
  });
}

const hasDigits = (column: Column): boolean => /\d/.test(column.select([0]).texts()[0]);

function timeColumnOf(table: Table, name: SeriesOptions['time'], [first, second]: Column[]): Column | undefined {
  if (name !== undefined) return name === false ? undefined : requireColumn(table, name);
  const moving = (isTime: (column: Column) => boolean): { column: Column; times: number }[] =>
    table.columns
      .filter(isTime)
      .map((column) => ({ column, times: distinctCells(column) }))
      .filter(({ times }) => times > 1);
  // Of several, the finest tells the rows apart, and one in years or with a unit leaves the least doubt.
  const isPlain = (column: Column): number => Number(namesItsUnit(column) || hasFractions(table, column));
  const [named] = moving(isTimeName).sort((a, b) => b.times - a.times || isPlain(b.column) - isPlain(a.column));
  // A name such as `Yearly return` has a unit too, but also far more values than `Time (years)` has.
  const [other] = moving((column) => !/\d/.test(column.name) && namesItsUnit(column)).sort((a, b) => a.times - b.times);
  // In whatever language it is headed, a second column that runs from 0 for each label of the first holds the times.
  const runsFromZero = (): boolean =>
    second !== undefined &&
    !isIdLike(second) &&
    tryNumbers(second)?.[0] === 0 &&
    distinctCells(first) < table.rows &&
    distinctCells(first) * distinctCells(second) === table.rows;
  return (named ?? other)?.column ?? (runsFromZero() ? second : undefined);
}

function variablesOf(written: Table, options: SeriesOptions, notes: string[]): Variable[] {
  // A column such as `Run` may be the same in every row, or name the variables beside the paths' numbers.
  const idLike = written.columns.filter(isIdLike);
  const taken = idLike.filter((column) => distinctCells(column) === 1 || (idLike.length > 1 && !hasDigits(column)));
  const idName = options.id ?? findColumn(written, 'path')?.name;
  const named = findIdColumn(written, idName, { taken, remedy: 'Set "id" to one of them for this file.' });
  const own = written.columns.filter((column) => !isIndexColumn(column));
  const [first, second] = own;
  const time = timeColumnOf(written, options.time, own);
  if (!named && (time ? distinctCells(time) === written.rows : hasTodayInFirstRow(written, own)))
    return [withPathsAcross(written, time, notes)];
  // In whatever language it is headed, the id comes first, or next to the time.
  const leading = first === time ? second : first;
  const mayBeId = (column: Column): boolean =>
    !isTimeLike(column) && !/\d/.test(column.name) && !hasFractions(written, column) && hasDigits(column);
  const id = named ?? (leading && mayBeId(leading) ? leading : undefined);
  if (!id && time)
    throw question(
      written,
      {},
      `no column is named like the paths' ids. Its columns are ${quoteAll(columnNames(written))}.`,
      [{ means: 'one of them has the ids', remedy: 'set "id" to its name for this file' }],
    );
  if (!id) return withPathsDown(written, id, time, options);

  const ids = id.texts();
  const blank = ids.indexOf('');
  if (blank >= 0) throw cellError(written, blank, id.name, 'it is empty, so the row belongs to no path.');
  const kept = new Set(randomPaths(written, [...new Set(ids)], labelledSummaries, notes));
  const rows = indicesWhere(written.rows, (row) => kept.has(ids[row]));
  const table = rows.length < written.rows ? selectRows(written, rows) : written;
  const [ownId, ownTime] = [id, time].map((column) => column && table.columns[written.columns.indexOf(column)]);
  return withPathsDown(table, ownId, ownTime, options);
}

/** With notes on what it left out. A title may give the unit of the times. */
export function seriesOf(table: Table, options: SeriesOptions): { variables: Variable[]; notes: string[] } {
  const notes: string[] = [];
  const variables = variablesOf(options.time === undefined ? withOneTime(table) : table, options, notes);
  const account = new Account(table);
  const perYear = perYearInTitles(account);
  for (const { times } of variables) if (times !== NO_TIMES) times.perYear ??= perYear;
  return { variables, notes: [...notes, ...account.notes({ columns: false })] };
}

/** All that the file writes over a variable. */
export const headingOfVariable = (variable: Variable): string =>
  variable.columnAt(0, 0).name === variable.name ? headingOf(variable.columnAt(0, 0)) : variable.name;

/** A variable's numbers at one of its times, by id. A gap is NaN. Each column is converted once. */
export function numbersOf(variable: Variable): (time: number) => Float64Array {
  const converted = new Map<Column, Float64Array>();
  return (time) =>
    new Float64Array(variable.ids.length).map((_, id) => {
      const column = variable.columnAt(time, id);
      if (!converted.has(column)) converted.set(column, column.numbers(true));
      return converted.get(column)?.[variable.rowAt(time, id)] ?? Number.NaN;
    });
}
