// The ways in which scenario generators lay out their output, each brought to one row for each scenario.

import * as z from 'zod';
import { InputError } from '../../errors.ts';
import { nameSchema } from '../../settings.ts';
import { quote, type Remark } from '../../wording.ts';
import { Account } from '../tables/account.ts';
import { fileSpec, openTable, optionsOf, type ReadInput } from '../tables/file-spec.ts';
import { nameKey } from '../tables/names.ts';
import { summariesOfScenarios, withoutSummaries } from '../tables/summary-rows.ts';
import { type Column, columnError, findColumn, requireColumn, type Table } from '../tables/table.ts';
import { tableOfColumns } from '../tables/typed-table.ts';
import { type GeneratorSpec, generate, generatorSchema } from './generators/generate.ts';
import { findIdColumn, isIdLike } from './ids.ts';
import { joined, type Laid, pivoted, requireAll } from './joins.ts';
import { refuseHiddenTimes } from './long-tables.ts';
import {
  atTime,
  findTimeColumn,
  inYears,
  isTimeLike,
  namesItsUnit,
  refuseOtherUnit,
  yearColumn,
  yearOne,
} from './times.ts';

const at = z
  .union([z.number(), z.string()])
  .optional()
  .describe('The time, or the column, that is one year from today. Default: 1.');

/** The keys of a table that has several times, whether it holds scenarios or paths. */
export const layoutShape = {
  time: z
    .union([z.string(), z.literal(false)])
    .optional()
    .describe('In a long table: the column of times. With false, each row is a scenario or a path.'),
  at,
  variable: z
    .string()
    .optional()
    .describe("In a table with a row for each variable: the column of the variables' names."),
  value: z.string().optional().describe('With "variable": the column of their values. Default: value.'),
};

export const variablesShape = {
  variables: z.record(nameSchema, fileSpec({})).describe('For each variable, a file with a column for each year.'),
  at,
};

export const layoutSchema = z.union([
  ...fileSpec(layoutShape).options,
  z.strictObject({ generate: generatorSchema }),
  z.strictObject(variablesShape),
]);

export type LayoutOptions = z.infer<z.ZodObject<typeof layoutShape>>;
type Layout = z.infer<typeof layoutSchema>;

/** What the run file says of a table beside its layout. */
export interface Wanted {
  id?: string;
  /** The columns that it lists as factors, by name. */
  factors?: readonly string[];
  /** Whether the model gets no factors by name, so that the table needs no header. */
  needsNoNames?: boolean;
}

/** Without its summaries, and with notes on those and on its titles. */
function accountedFor(written: Table, idName?: string): { table: Table; notes: Remark[] } {
  const account = new Account(written);
  const isId = (column: Column): boolean =>
    (idName === undefined ? isIdLike(column) : nameKey(column.name) === nameKey(idName)) ||
    (written.headerless === true && column === findIdColumn(written, idName));
  const table = withoutSummaries(account, () => summariesOfScenarios(written, isId), 'scenario');
  if (written.headerless)
    account.note('there is no header, so the columns were named "column 1", "column 2" and so on.');
  return { table, notes: account.notes({ columns: false }) };
}

/** Brings a table that has been read to one row for each scenario. */
export function layOut(written: Table, options: LayoutOptions, { id: idName, factors = [] }: Wanted = {}): Laid {
  const { table: whole, notes } = accountedFor(written, idName);
  if (options.time === false && options.variable === undefined) return { table: whole, id: idName, notes };
  const isLong = options.time !== undefined || options.variable !== undefined || whole.columns.some(isTimeLike);
  const id = isLong ? findIdColumn(whole, idName) : undefined;
  const time =
    options.time === undefined ? findTimeColumn(whole, id) : options.time && requireColumn(whole, options.time);
  if (!time && options.at !== undefined && options.variable === undefined)
    throw new InputError(`${whole.source}: "at" needs "time", the name of the column of times.`);
  if (!time && options.variable === undefined)
    refuseHiddenTimes(
      whole,
      idName,
      factors.flatMap((name) => findColumn(whole, name) ?? []),
    );
  let laid: Laid = { table: whole, id: idName, notes };
  if (time) {
    const when = options.at ?? yearOne(time);
    if (when === undefined) {
      throw columnError(
        whole,
        time.name,
        'the table has several times for each scenario, and it is not ' +
          'clear which is one year from today. Write "scenarios": {"file": ..., "time": ..., "at": ...}.',
      );
    }
    if (options.at === undefined) refuseOtherUnit(whole, time, Number(when));
    const table = atTime(whole, time, when);
    if (id)
      requireAll(whole.source, id.texts(), requireColumn(table, id.name).texts(), `row with ${time.name} ${when}`);
    const rows = `The scenarios are the rows of ${whole.source} with ${quote(time.name)} at ${when}.`;
    laid = {
      table,
      id: id?.name,
      notes: [...notes, options.at === undefined && !namesItsUnit(time) ? inYears(rows) : rows],
    };
  }
  if (options.variable === undefined) return laid;
  const hasYearsAcross = !time && options.value === undefined && !findColumn(whole, 'value');
  const value = hasYearsAcross ? yearColumn(whole, options.at).name : (options.value ?? 'value');
  const wide = pivoted(laid.table, id?.name, options.variable, value);
  const taken = `The scenarios are the column ${quote(value)} of ${whole.source}.`;
  const across = hasYearsAcross ? [options.at === undefined ? inYears(taken) : taken] : [];
  return { ...wide, notes: [...laid.notes, ...across, ...wide.notes] };
}

function generated(spec: GeneratorSpec): Laid {
  const { ids, names, columns } = generate(spec);
  const table = tableOfColumns('The generated table', [
    ['scenario', ids],
    ...names.map((name, j): [string, Float64Array] => [name, columns[j]]),
  ]);
  // Its law is the user's own, however fat its tails.
  return { table: Object.assign(table, { options: { check: false } }), id: 'scenario', notes: [] };
}

export async function openLayout(read: ReadInput, layout: Layout, wanted: Wanted = {}): Promise<Laid> {
  const { id, needsNoNames } = wanted;
  if (typeof layout === 'string' || 'file' in layout)
    return layOut(await openTable(read, 'scenarios', layout, needsNoNames), optionsOf(layout), wanted);
  if ('generate' in layout) return generated(layout.generate);
  const parts = [];
  for (const [name, file] of Object.entries(layout.variables)) {
    const { table, notes } = accountedFor(await openTable(read, 'scenarios', file), id);
    parts.push({ name, table, notes, id: findIdColumn(table, id), column: yearColumn(table, layout.at) });
  }
  if (parts.length === 0) throw new InputError('"scenarios.variables" names no file.');
  const withoutId = parts.find((part) => !part.id);
  if (withoutId && parts.some((part) => part.id)) {
    throw new InputError(`${withoutId.table.source}: it has no id column, as the other variables' files do.`);
  }
  const laid = joined([...new Set(parts.map(({ table }) => table.source))].join(' and '), parts);
  laid.notes.push(...parts.flatMap(({ notes }) => notes));
  const assumed = layout.at === undefined && parts.find(({ column }) => !namesItsUnit(column));
  if (assumed)
    laid.notes.push(inYears(`The scenarios are the column ${quote(assumed.column.name)} of ${assumed.table.source}.`));
  return laid;
}
