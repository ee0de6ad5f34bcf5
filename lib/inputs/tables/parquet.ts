import { parquetMetadata, parquetRead, parquetSchema } from 'hyparquet';
import { compressors } from 'hyparquet-compressors';
import { InputError, messageOf } from '../../errors.ts';
import { checkSize, type ReadOptions, type Table } from './table.ts';
import { typedTable, withPandasIndex } from './typed-table.ts';

export async function readParquet(source: string, bytes: Uint8Array, options: ReadOptions): Promise<Table> {
  const file = new Uint8Array(bytes).buffer;
  try {
    const metadata = parquetMetadata(file);
    const rows = Number(metadata.num_rows);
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
      return { name, numeric, temporal: sample instanceof Date, values: () => column };
    });
    const pandas = metadata.key_value_metadata?.find(({ key }) => key === 'pandas')?.value;
    return typedTable(source, rows, withPandasIndex(columns, rows, pandas), options);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${source}: this Parquet file is damaged or truncated (${messageOf(error)}).`);
  }
}
