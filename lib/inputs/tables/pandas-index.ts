// pandas saves a data frame's index in Arrow and Parquet as a column of any name, or only describes it in the metadata.

import * as z from 'zod';
import type { TypedColumn } from './typed-table.ts';

const rangeSchema = z.object({ name: z.string().nullable(), start: z.int(), stop: z.int(), step: z.int() });
const metadataSchema = z.object({ index_columns: z.tuple([z.union([z.string(), rangeSchema])]) });

function indexOf(metadata = ''): z.infer<typeof metadataSchema>['index_columns'][0] | undefined {
  try {
    return metadataSchema.parse(JSON.parse(metadata)).index_columns[0];
  } catch {
    return undefined;
  }
}

/** The columns, with an index of one level marked or put back. `metadata` is the file's entry `pandas`. */
export function withPandasIndex(columns: TypedColumn[], rows: number, metadata?: string): TypedColumn[] {
  const index = indexOf(metadata);
  if (index === undefined) return columns;
  if (typeof index === 'string')
    return columns.map((column) => (column.name === index ? { ...column, savedIndex: true } : column));
  const { name, start, stop, step } = index;
  // Every frame has a count from zero, which says nothing. And a tool that drops rows may leave the description as it was.
  const isDefault = name === null && start === 0 && step === 1;
  if (isDefault || Math.ceil((stop - start) / step) !== rows || columns.some((column) => column.name === name))
    return columns;
  const values = Float64Array.from({ length: rows }, (_, row) => start + step * row);
  return [{ name: name ?? '', numeric: true, temporal: false, savedIndex: true, values: () => values }, ...columns];
}
