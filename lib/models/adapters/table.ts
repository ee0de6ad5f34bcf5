// A model whose values are computed elsewhere, and joined by scenario id.

import * as z from 'zod';
import { InputError } from '../../errors.ts';
import { countSchema } from '../../record-schema.ts';
import { findIdColumn } from '../../scenarios/ids.ts';
import { unguarded } from '../../tables/csv.ts';
import { fileSpec, optionsOf } from '../../tables/file-spec.ts';
import { looseKey, nameKey } from '../../tables/names.ts';
import { readAnyTable } from '../../tables/read.ts';
import {
  type Column,
  cellError,
  columnNames,
  findColumn,
  isIndexColumn,
  requireColumn,
  type Table,
} from '../../tables/table.ts';
import { quote, quoteAll } from '../../wording.ts';
import { defineKind, type ValuesFile } from '../kind.ts';
import { portfolioName } from '../model.ts';

const valuesFile = fileSpec({
  id: z.string().optional().describe('The column of scenario ids.'),
  column: z.string().optional().describe('The column of own funds.'),
});

const tableSchema = z.strictObject({
  table: valuesFile.describe('Own funds by scenario id. It need not exist at first.'),
  name: portfolioName,
});

/** The column named for own funds, or else the only numeric one apart from `others`. */
export function findValueColumn(
  table: Table,
  others: readonly string[] = [],
  remedy = 'Name that column "value".',
): Column {
  const named = table.columns.filter(({ name }) => /^(value|ownfunds|nav|fondspropres)$/.test(looseKey(name)));
  const known = new Set([...others, 'id', 'paths', 'seed'].map(nameKey));
  const rest = table.columns.filter(
    (column) => !known.has(nameKey(column.name)) && !isIndexColumn(column) && column.isNumeric(),
  );
  const found = named.length > 0 ? named : rest;
  if (found.length === 1) return found[0];
  const names = quoteAll(columnNames(table));
  throw new InputError(`${table.source}: it is not clear which of ${names} holds own funds. ${remedy}`);
}

export interface SuppliedValues {
  values: Map<string, number>;
  /** The row that a scenario was valued at, if the table is one that a run wrote to be filled in. */
  rowOf(id: string): number[] | undefined;
}

function askedRows(table: Table, ids: readonly string[], columns: readonly string[]): SuppliedValues['rowOf'] {
  const found = [...columns, 'paths', 'seed'].map((name) => findColumn(table, name));
  if (!found.every((column) => column?.isNumeric())) return () => undefined;
  const rows = new Map(ids.map((id, row) => [id, row]));
  let numbers: Float64Array[] | undefined;
  return (id) => {
    numbers ??= found.slice(0, columns.length).map((column) => (column as Column).numbers(true));
    return numbers.map((column) => column[rows.get(id) as number]);
  };
}

/**
 * Own funds by id. An empty cell is a value still to come, so the rows that a run asks for can be pasted in as they
 * are.
 */
export async function readValues(
  file: ValuesFile,
  bytes: Uint8Array,
  columns: readonly string[],
): Promise<SuppliedValues> {
  const options = optionsOf(file);
  const byId = new Map<string, number>();
  const table = bytes.length > 0 ? await readAnyTable(options.file, bytes, options) : undefined;
  if (!table?.rows) return { values: byId, rowOf: () => undefined };
  const idColumn = findIdColumn(table, options.id, { remedy: 'Set "id" for this file.' });
  if (!idColumn)
    throw new InputError(`${table.source}: it has no id column. Name one "id", or set "id" for this file.`);
  const column =
    options.column === undefined
      ? findValueColumn(table, [idColumn.name, ...columns])
      : requireColumn(table, options.column);
  const values = column.numbers(true);
  const ids = idColumn.texts().map(unguarded);
  ids.forEach((id, row) => {
    if (Number.isNaN(values[row])) return;
    if ((byId.get(id) ?? values[row]) !== values[row]) {
      throw cellError(
        table,
        row,
        column.name,
        `the scenario ${quote(id)} has another value, ${byId.get(id)}, further up.`,
      );
    }
    byId.set(id, values[row]);
  });
  return { values: byId, rowOf: askedRows(table, ids, columns) };
}

export const tableKind = defineKind({
  name: 'table',
  schema: tableSchema,
  /** `position` is among the run's tables of values. */
  stored: z.object({ kind: z.literal('table'), position: countSchema }),
  runsCode: false,
  async prepare({ table }, _preparation, position) {
    const traits = { name: optionsOf(table).file, version: 'as supplied', tableRowsOnly: true, notes: [] };
    return { model: { kind: 'table' as const, position }, traits };
  },
  load:
    ({ position }) =>
    (jobs) => [jobs.map(({ supplied }) => ({ value: (supplied as number[])[position] }))],
  valuesFile: ({ table }) => table,
});
