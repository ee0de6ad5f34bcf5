// The ways in which scenario generators lay out their output, each brought to one row for each scenario.

import * as z from 'zod';
import { InputError } from '../errors.ts';
import { nameSchema } from '../settings.ts';
import { fileSpec, openTable, optionsOf, type ReadInput, readOptionsShape } from '../tables/file-spec.ts';
import { columnError, requireColumn, type Table } from '../tables/table.ts';
import { typedTable } from '../tables/typed-table.ts';
import { quote } from '../wording.ts';
import { type GeneratorSpec, generate, generatorSchema } from './generators/generate.ts';
import { findIdColumn } from './ids.ts';
import { joined, type Laid, pivoted, requireAll } from './joins.ts';
import { atTime, findTimeColumn, isTimeLike, namesItsUnit, refuseHiddenTimes, yearColumn, yearOne } from './times.ts';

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

const IN_YEARS = ' That takes the times for years. If they are quarters or months, set "at".';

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
  if (!time && options.variable === undefined) refuseHiddenTimes(whole, idName);
  let laid: Laid = { table: whole, id: idName, notes: [] };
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
    const table = atTime(whole, time, when);
    if (id)
      requireAll(whole.source, id.texts(), requireColumn(table, id.name).texts(), `row with ${time.name} ${when}`);
    laid = {
      table,
      id: id?.name,
      notes: [
        `The scenarios are the rows of ${whole.source} with ${quote(time.name)} at ${when}.${options.at === undefined && !namesItsUnit(time) ? IN_YEARS : ''}`,
      ],
    };
  }
  if (options.variable === undefined) return laid;
  const wide = pivoted(laid.table, id?.name, options.variable, options.value ?? 'value');
  return { ...wide, notes: [...laid.notes, ...wide.notes] };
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
    parts.push({ name, table, id: findIdColumn(table, id), column: yearColumn(table, layout.at) });
  }
  if (parts.length === 0) throw new InputError('"scenarios.variables" names no file.');
  const withoutId = parts.find((part) => !part.id);
  if (withoutId && parts.some((part) => part.id)) {
    throw new InputError(`${withoutId.table.source}: it has no id column, as the other variables' files do.`);
  }
  const laid = joined([...new Set(parts.map(({ table }) => table.source))].join(' and '), parts);
  const assumed = layout.at === undefined && parts.find(({ column }) => !namesItsUnit(column));
  if (assumed)
    laid.notes.push(
      `The scenarios are the column ${quote(assumed.column.name)} of ${assumed.table.source}.${IN_YEARS}`,
    );
  return laid;
}
