import { parquetMetadata, parquetRead, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { InputError, messageOf } from '../../errors.ts';
import { sum } from '../../math/statistics.ts';
import { checkSize, type ReadOptions, type Table } from './table.ts';
import { typedTable, withPandasIndex } from './typed-table.ts';

/** As text, the list of 1 and 5 would pass for a number with a decimal comma. A list of one value is that value. */
function nestedType(values: readonly unknown[]): string | undefined {
  if (values.some((value) => Array.isArray(value) && value.length > 1)) return 'a list';
  return values.some((value) => value?.constructor === Object) ? 'a struct' : undefined;
}

export async function readParquet(source: string, bytes: Uint8Array, options: ReadOptions): Promise<Table> {
  const file = new Uint8Array(bytes).buffer;
  try {
    const metadata = parquetMetadata(file);
    // Some writers leave the file's own count at zero.
    const rows = sum(metadata.row_groups.map((group) => Number(group.num_rows)));
    const names = parquetSchema(metadata).children.map((child) => child.element.name);
    checkSize(source, rows, names.length);
    const values = new Map(names.map((name) => [name, new Array<unknown>(rows).fill(null)]));
    await parquetRead({
      file,
      metadata,
      compressors,
      onChunk({ columnName, columnData, rowStart }) {
        const column = values.get(columnName) ?? [];
        for (let row = 0; row < columnData.length; row++) column[rowStart + row] = columnData[row] ?? null;
      },
    });
    const columns = [...values].map(([name, column]) => {
      const sample = column.find((value) => value !== null);
      const numeric = typeof sample === 'number' || typeof sample === 'bigint';
      return { name, numeric, temporal: sample instanceof Date, unsupported: nestedType(column), values: () => column };
    });
    const pandas = metadata.key_value_metadata?.find(({ key }) => key === 'pandas')?.value;
    return typedTable(source, rows, withPandasIndex(columns, rows, pandas), options);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${source}: this Parquet file is damaged or truncated (${messageOf(error)}).`);
  }
}
