// The ways in which scenario generators lay out their output, each brought to one row for each scenario.

import * as z from 'zod';
import { InputError } from '../errors.ts';
import { indicesWhere } from '../math/order.ts';
import { extent } from '../math/statistics.ts';
import { nameSchema } from '../settings.ts';
import { fileSpec, openTable, optionsOf, type ReadInput, readOptionsShape } from '../tables/file-spec.ts';
import { looseKey, nameKey } from '../tables/names.ts';
import { isNumberText } from '../tables/number-text.ts';
import { type Column, columnNames, distinctCells, requireColumn, selectRows, type Table } from '../tables/table.ts';
import { typedTable } from '../tables/typed-table.ts';
import { quote, quoteAll } from '../wording.ts';
import { type GeneratorSpec, generate, generatorSchema } from './generators/generate.ts';
import { findIdColumn, readIds, rowsOfIds } from './ids.ts';

const at = z
  .union([z.number(), z.string()])
  .optional()
  .describe('The time, or the column, that is one year from today. Default: 1.');

export const layoutSchema = z.union([
  z.string().min(1),
  z.strictObject({
    file: z.string().min(1),
    ...readOptionsShape,
    time: z.string().optional().describe('In a long table: the column of times.'),
    at,
    variable: z
      .string()
      .optional()
      .describe("In a table with a row for each variable: the column of the variables' names."),
    value: z.string().optional().describe('With "variable": the column of their values. Default: value.'),
  }),
  z.strictObject({ generate: generatorSchema }),
  z.strictObject({
    variables: z.record(nameSchema, fileSpec({})).describe('For each variable, a file with a column for each year.'),
    at,
  }),
]);

type Layout = z.infer<typeof layoutSchema>;
type At = z.infer<typeof at>;

export interface Laid {
  table: Table;
  /** The id column, if the layout has settled it. */
  id?: string;
  notes: string[];
}

const YEARS = /^(years?|ann[ée]e|jahr|projectionyear)$/;
const MONTHS = /^(months?|mois|monat)$/;
const TIMES = /^(t|time|timestep|step|period|date|horizon)$/;

/** The time that is one year from today, if the column leaves no doubt. */
function yearOne(column: Column): number | undefined {
  const key = looseKey(column.name);
  if (!column.isNumeric()) return undefined;
  const times = column.numbers();
  const last = extent(times)[1];
  // Whole numbers up to a multiple of 12 could as well be months, and up to 4 quarters.
  const inYears =
    YEARS.test(key) || (/^(t|time)$/.test(key) && (!times.every(Number.isInteger) || (last % 12 !== 0 && last !== 4)));
  const time = MONTHS.test(key) ? 12 : inYears ? 1 : undefined;
  return time !== undefined && times.includes(time) ? time : undefined;
}

function isTimeLike({ name }: Column): boolean {
  return [YEARS, MONTHS, TIMES].some((pattern) => pattern.test(looseKey(name)));
}

/** A table is long if its ids repeat and it has a column of times. */
function findTimeColumn(table: Table, id: Column | undefined): Column | undefined {
  const column = table.columns.find(isTimeLike);
  if (!column) return undefined;
  return distinctCells(column) > 1 && (id ? distinctCells(id) : distinctCells(column)) <= table.rows / 2
    ? column
    : undefined;
}

function atTime(table: Table, time: Column, when: NonNullable<At>): Table {
  const times =
    typeof when === 'number' ? time.numbers() : time.texts().map((text) => text.replace(/T00:00:00.000Z$/, ''));
  const rows = indicesWhere(table.rows, (row) => times[row] === when);
  if (rows.length > 0)
    return selectRows({ ...table, columns: table.columns.filter((column) => column !== time) }, rows);
  const known = quoteAll([...new Set(time.texts())], 8);
  throw new InputError(
    `${table.source}, column ${quote(time.name)}: no row has the time ${when}. Set "at" to one of ${known}.`,
  );
}

/** Every scenario of a long table must be there at the time taken, or the table would silently shrink. */
function requireAll(source: string, ids: readonly string[], among: readonly string[], what: string): number[] {
  return rowsOfIds(ids, among, (id) => new InputError(`${source}: the scenario ${quote(id)} has no ${what}.`));
}

/** Joins one column from each of several tables by scenario id, or by position if they have none. */
function joined(source: string, parts: { name: string; table: Table; id?: Column; column: Column }[]): Laid {
  const keyed = parts.map((part) => ({ ...part, ids: readIds(part.table, part.id) }));
  const { ids } = keyed[0];
  const columns = keyed.map(({ name, table, column, ids: own }) => {
    const rows = requireAll(table.source, ids, own, `value of ${quote(name)}`);
    requireAll(keyed[0].table.source, own, ids, `value of ${quote(keyed[0].name)}`);
    return { ...column.select(rows), name };
  });
  const first = keyed[0];
  const id = first.id && { ...first.id, name: first.id.name || 'scenario' };
  return {
    table: { source, rows: ids.length, columns: id ? [id, ...columns] : columns, place: first.table.place },
    id: id?.name,
    notes: [],
  };
}

function pivoted(table: Table, id: string | undefined, variable: string, value: string): Laid {
  const names = requireColumn(table, variable).texts();
  const parts = [...new Set(names)].map((name) => {
    const part = selectRows(
      table,
      indicesWhere(table.rows, (row) => names[row] === name),
    );
    return {
      name,
      table: part,
      id: id === undefined ? undefined : requireColumn(part, id),
      column: requireColumn(part, value),
    };
  });
  return joined(table.source, parts);
}

/** A year's column may be headed `1`, `Y1`, `year 1`, `t=1` or, by R, `X1`. */
function yearColumn(table: Table, when: NonNullable<At>): Column {
  if (typeof when === 'string') return requireColumn(table, when);
  const yearOf = (name: string): string => nameKey(name).replace(/^(x|y|yr|year|t|time|an|année)[\s_=.-]*/, '');
  const found = table.columns.filter(
    ({ name }) => isNumberText(yearOf(name)) && Number(yearOf(name).replace(',', '.')) === when,
  );
  if (found.length === 1) return found[0];
  const names = quoteAll(columnNames(table), 8);
  throw new InputError(
    `${table.source}: no one column is year ${when}. Set "at" to its name. The columns are ${names}.`,
  );
}

/** Brings a table that has been read to one row for each scenario. */
export function layOut(
  whole: Table,
  options: { time?: string; at?: At; variable?: string; value?: string },
  idName?: string,
): Laid {
  const isLong = options.time !== undefined || options.variable !== undefined || whole.columns.some(isTimeLike);
  const id = isLong ? findIdColumn(whole, idName) : undefined;
  const time = options.time === undefined ? findTimeColumn(whole, id) : requireColumn(whole, options.time);
  if (!time && options.at !== undefined)
    throw new InputError(`${whole.source}: "at" needs "time", the name of the column of times.`);
  let laid: Laid = { table: whole, id: idName, notes: [] };
  if (time) {
    const when = options.at ?? yearOne(time);
    if (when === undefined) {
      throw new InputError(
        `${whole.source}, column ${quote(time.name)}: the table has several times for each scenario, and it is not ` +
          'clear which is one year from today. Write "scenarios": {"file": ..., "time": ..., "at": ...}.',
      );
    }
    const table = atTime(whole, time, when);
    if (id)
      requireAll(whole.source, id.texts(), requireColumn(table, id.name).texts(), `row with ${time.name} ${when}`);
    laid = {
      table,
      id: id?.name,
      notes: [`The scenarios are the rows of ${whole.source} with ${quote(time.name)} at ${when}.`],
    };
  }
  if (options.variable === undefined) return laid;
  return { ...pivoted(laid.table, id?.name, options.variable, options.value ?? 'value'), notes: laid.notes };
}

function generated(spec: GeneratorSpec): Laid {
  const { ids, names, columns } = generate(spec);
  const typed = [ids, ...columns].map((values, j) => ({
    name: names[j - 1] ?? 'scenario',
    numeric: j > 0,
    temporal: false,
    values: () => values,
  }));
  return { table: typedTable('The generated table', ids.length, typed, {}), id: 'scenario', notes: [] };
}

export async function openLayout(read: ReadInput, layout: Layout, id?: string): Promise<Laid> {
  if (typeof layout === 'string' || 'file' in layout)
    return layOut(await openTable(read, 'scenarios', layout), optionsOf(layout), id);
  if ('generate' in layout) return generated(layout.generate);
  const parts = [];
  for (const [name, file] of Object.entries(layout.variables)) {
    const table = await openTable(read, 'scenarios', file);
    parts.push({ name, table, id: findIdColumn(table, id), column: yearColumn(table, layout.at ?? 1) });
  }
  if (parts.length === 0) throw new InputError('"scenarios.variables" names no file.');
  const withoutId = parts.find((part) => !part.id);
  if (withoutId && parts.some((part) => part.id)) {
    throw new InputError(`${withoutId.table.source}: it has no id column, as the other variables' files do.`);
  }
  return joined([...new Set(parts.map(({ table }) => table.source))].join(' and '), parts);
}
