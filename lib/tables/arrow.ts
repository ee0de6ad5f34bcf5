import { isAscii } from 'node:buffer';
import {
  type Table as ArrowTable,
  CompressionType,
  compressionRegistry,
  type Data,
  DataType,
  Precision,
  tableFromIPC,
  type Vector,
} from 'apache-arrow';
import { decompress as decompressZstd } from 'fzstd';
import { InputError } from '../errors.ts';
import { decompressLz4Frame } from './lz4-frame.ts';
import { checkArrowSize } from './size-guard.ts';
import type { ReadOptions, Table } from './table.ts';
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

/** Utf8 with no nulls. One decoding and many slices is several times quicker than one for each row, and right for ASCII. */
export function toTexts(data: Data): string[] {
  const bytes = Buffer.from(data.values.buffer, data.values.byteOffset, data.values.length);
  const offsets = data.valueOffsets as Int32Array | BigInt64Array;
  const whole = bytes.toString('latin1');
  const ascii = isAscii(bytes);
  const texts = new Array<string>(data.length);
  for (let row = 0; row < data.length; row++) {
    const start = Number(offsets[row]);
    const end = Number(offsets[row + 1]);
    texts[row] = ascii ? whole.slice(start, end) : bytes.toString('utf8', start, end);
  }
  return texts;
}

function valuesOf(vector: Vector, type: DataType): Float64Array | unknown[] {
  // `toArray` turns a null into 0, so the quick ways serve only where there is none.
  if (vector.nullCount === 0) {
    const own: DataType = vector.type;
    if (DataType.isFloat(own) && own.precision === Precision.DOUBLE) return vector.toArray() as Float64Array;
    if (DataType.isFloat(own) && own.precision === Precision.SINGLE) return new Float64Array(vector.toArray());
    if (DataType.isUtf8(own) || DataType.isLargeUtf8(own)) {
      const [first, ...rest] = vector.data.map(toTexts);
      return rest.length > 0 ? first.concat(...rest) : first;
    }
  }
  if (!DataType.isDecimal(type)) return Array.from(vector);
  return Array.from(vector, (value) => (value === null ? null : decimalToNumber(value, type.scale)));
}

function typedColumn(name: string, vector: Vector): TypedColumn {
  const type: DataType = DataType.isDictionary(vector.type) ? vector.type.dictionary : vector.type;
  let values: Float64Array | unknown[] | undefined;
  return {
    name,
    numeric: DataType.isInt(type) || DataType.isFloat(type) || DataType.isDecimal(type),
    temporal: DataType.isDate(type) || DataType.isTimestamp(type),
    values() {
      values ??= valuesOf(vector, type);
      return values;
    },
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
  checkArrowSize(source, bytes);
  const table = parseArrow(source, bytes);
  const columns = table.schema.fields.map((field, index) => typedColumn(field.name, table.getChildAt(index) as Vector));
  return typedTable(source, table.numRows, columns, options);
}
