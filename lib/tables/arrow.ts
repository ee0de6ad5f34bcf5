import {
  type Table as ArrowTable,
  CompressionType,
  compressionRegistry,
  DataType,
  Precision,
  tableFromIPC,
  type Vector,
} from 'apache-arrow';
import { decompress as decompressZstd } from 'fzstd';
import { InputError } from '../errors.ts';
import { decompressLz4Frame } from './lz4-frame.ts';
import { MAX_ROWS, type ReadOptions, type Table, tooManyRows } from './table.ts';
import { type TypedColumn, typedTable } from './typed-table.ts';

compressionRegistry.set(CompressionType.LZ4_FRAME, { decode: decompressLz4Frame });
compressionRegistry.set(CompressionType.ZSTD, {
  decode(data) {
    const bytes = decompressZstd(data);
    // Arrow views these bytes as 64-bit numbers, which must be aligned.
    return bytes.byteOffset % 8 === 0 ? bytes : bytes.slice();
  },
});

/** Arrow gives a decimal as the words of its unscaled integer. Going through text rounds it once, as a CSV would. */
function decimalToNumber(value: unknown, scale: number): number {
  return Number(`${String(value)}e${-scale}`);
}

function typedColumn(name: string, vector: Vector): TypedColumn {
  const type: DataType = DataType.isDictionary(vector.type) ? vector.type.dictionary : vector.type;
  const isDouble = DataType.isFloat(vector.type) && vector.type.precision === Precision.DOUBLE;
  const read = DataType.isDecimal(type)
    ? (value: unknown) => (value === null ? null : decimalToNumber(value, type.scale))
    : (value: unknown) => value;
  return {
    name,
    numeric: DataType.isInt(type) || DataType.isFloat(type) || DataType.isDecimal(type),
    temporal: DataType.isDate(type) || DataType.isTimestamp(type),
    // `toArray` turns a null into 0, so it serves only where there is none.
    values: () => (isDouble && vector.nullCount === 0 ? (vector.toArray() as Float64Array) : Array.from(vector, read)),
  };
}

function endsWith(bytes: Uint8Array, text: string): boolean {
  return Buffer.from(bytes.subarray(-text.length)).toString('latin1') === text;
}

export function parseArrow(source: string, bytes: Uint8Array): ArrowTable {
  const isFile = bytes[0] !== 0xff;
  // A stream cut between two batches still parses, with fewer rows. Only its end marker shows that it is whole.
  if (!endsWith(bytes, isFile ? 'ARROW1' : '\xff\xff\xff\xff\0\0\0\0')) {
    throw new InputError(
      `${source}: this Arrow ${isFile ? 'file' : 'stream'} is truncated. Its end marker is missing.`,
    );
  }
  try {
    return tableFromIPC(bytes);
  } catch {
    throw new InputError(`${source}: this Arrow file is damaged and cannot be read. Export it again.`);
  }
}

/** The Arrow file (Feather 2) and stream formats. */
export function readArrow(source: string, bytes: Uint8Array, options: ReadOptions): Table {
  const table = parseArrow(source, bytes);
  if (table.numRows > MAX_ROWS) throw tooManyRows(source);
  const columns = table.schema.fields.map((field, index) => typedColumn(field.name, table.getChildAt(index) as Vector));
  return typedTable(source, table.numRows, columns, options);
}
