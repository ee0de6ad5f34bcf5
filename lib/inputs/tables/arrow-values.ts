// The values of one flat column in one batch of an Arrow file.

import { isAscii } from 'node:buffer';
import { CompressionType, type Data, DataType, type Decimal, MetadataVersion, Precision, Vector } from 'apache-arrow';
import { decompress as decompressZstd } from 'fzstd';
import { CompressedVectorLoader } from './arrow-internals.ts';
import type { Batch, Span } from './arrow-messages.ts';
import { decompressLz4Frame } from './lz4-frame.ts';

export type Values = Float64Array | unknown[];

function bufferAt({ header, body }: Batch, position: number): Uint8Array {
  const { offset, length } = header.buffers[position];
  if (offset + length > body.length) throw new RangeError('A buffer overruns its batch.');
  let bytes = body.subarray(offset, offset + length);
  if (header.compression && length > 0) {
    // Its length when unpacked comes first, and is -1 if it was left as it is.
    const isPacked = Buffer.from(bytes.subarray(0, 8)).readBigInt64LE() !== -1n;
    const unpack = header.compression.type === CompressionType.ZSTD ? decompressZstd : decompressLz4Frame;
    bytes = isPacked ? unpack(bytes.subarray(8)) : bytes.subarray(8);
  }
  // Arrow views these bytes as 64-bit numbers, which must be aligned.
  return bytes.byteOffset % 8 === 0 ? bytes : new Uint8Array(bytes);
}

/** Of 32 to 256 bits, in two's complement. Going through text rounds each once, as a CSV would. */
function decimalsOf(
  { bitWidth, scale }: Decimal,
  rows: number,
  nulls: number,
  [validity, data]: Uint8Array[],
): unknown[] {
  const view = Buffer.from(data.buffer, data.byteOffset, data.length);
  const words = bitWidth / 32;
  return Array.from({ length: rows }, (_, row) => {
    if (nulls > 0 && !(validity[row >> 3] & (1 << (row & 7)))) return null;
    let whole = 0n;
    for (let word = words - 1; word >= 0; word--)
      whole = (whole << 32n) | BigInt(view.readUInt32LE(4 * (row * words + word)));
    return Number(`${BigInt.asIntN(bitWidth, whole)}e${-scale}`);
  });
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

/** A missing value is null. The column is what lies between `start` and `end`. */
export function valuesIn(batch: Batch, type: DataType, start: Span, end: Span): Values {
  const { nodes, buffers: regions, variadicBufferCounts } = batch.header;
  const node = nodes[start.nodes];
  const own = regions.slice(start.buffers, end.buffers);
  const buffers = own.map((_, at) => bufferAt(batch, start.buffers + at));
  if (DataType.isDecimal(type)) return decimalsOf(type, node.length, node.nullCount, buffers);
  const loader = new CompressedVectorLoader(
    buffers,
    [node],
    own,
    new Map(),
    MetadataVersion.V5,
    variadicBufferCounts.slice(start.variadics),
  );
  const data: Data = loader.visit(type);
  if ((DataType.isFloat(type) || DataType.isInt(type)) && data.values.length < node.length)
    throw new RangeError('A column is short.');
  // The buffer has some number in the place of a null, so the quick ways serve only where there is none.
  if (node.nullCount === 0) {
    const numbers = (): Float64Array => data.values.subarray(0, node.length);
    if (DataType.isFloat(type) && type.precision === Precision.DOUBLE) return numbers();
    if (DataType.isFloat(type) && type.precision === Precision.SINGLE) return new Float64Array(numbers());
    if (DataType.isUtf8(type) || DataType.isLargeUtf8(type)) return toTexts(data);
  }
  return Array.from(new Vector([data]));
}
