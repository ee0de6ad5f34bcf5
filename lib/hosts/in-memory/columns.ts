// Scenarios that a program holds, as the bytes of a table that a run can freeze.

import { InputError } from '../../errors.ts';
import { encodeTable, type StoredColumn } from '../../inputs/tables/stored.ts';
import { count, quote } from '../../wording.ts';

type Cells = ArrayLike<number | bigint | string>;

/** As much of an Arrow table as is read. It may come from any version of that library. */
interface ArrowTable {
  schema: { fields: readonly { name: string }[] };
  getChildAt(index: number): Iterable<unknown> | null;
}

export type GivenScenarios = { columns: Record<string, Cells> } | ArrowTable;

const isArrow = (given: object): given is ArrowTable => 'getChildAt' in given;

export const isGiven = (scenarios: unknown): scenarios is GivenScenarios =>
  typeof scenarios === 'object' && scenarios !== null && (isArrow(scenarios) || 'columns' in scenarios);

function storedColumn(name: string, given: unknown): StoredColumn {
  const place = `"scenarios", column ${quote(name)}`;
  if (typeof given !== 'object' || given === null || !(Symbol.iterator in given))
    throw new InputError(`${place}: it must be an array or a typed array.`);
  const cells = [...(given as Iterable<unknown>)];
  if (cells.every((cell) => typeof cell === 'string')) return cells;
  const isExact = (cell: unknown): boolean =>
    Number.isFinite(cell) || (typeof cell === 'bigint' && Number.isSafeInteger(Number(cell)));
  const bad = cells.findIndex((cell) => !isExact(cell));
  if (bad < 0) return Float64Array.from(cells, Number);
  // Ids may be too long for a number.
  if (cells.every((cell) => typeof cell === 'bigint')) return cells.map(String);
  const cell = cells[bad];
  throw new InputError(
    `${place}, index ${bad}: ${typeof cell === 'string' ? quote(cell) : String(cell)} is not a finite number.`,
  );
}

export function tableBytes(given: GivenScenarios): Uint8Array {
  const [other] = isArrow(given) ? [] : Object.keys(given).filter((key) => key !== 'columns');
  if (other) throw new InputError(`"scenarios.${other}" is not a known key beside "columns".`);
  const named: [string, unknown][] = isArrow(given)
    ? given.schema.fields.map(({ name }, at) => [name, given.getChildAt(at)])
    : Object.entries(given.columns ?? {});
  const columns = named.map(([name, cells]) => [name, storedColumn(name, cells)] as const);
  if (columns.length === 0) throw new InputError('"scenarios": it has no columns.');
  const [[first, { length }]] = columns;
  const odd = columns.find(([, cells]) => cells.length !== length);
  if (odd)
    throw new InputError(
      `"scenarios", column ${quote(odd[0])}: it has ${count(odd[1].length, 'value')}, and ${quote(first)} has ${length}.`,
    );
  return encodeTable(columns);
}
