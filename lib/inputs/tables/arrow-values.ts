// The values of one flat column in one batch of an Arrow file.

import { isAscii } from 'node:buffer';
import { CompressionType, type Data, DataType, type Decimal, MetadataVersion, Precision, Vector } from 'apache-arrow';
import { decompress as decompressZstd } from 'fzstd';
import lz4 from 'lz4js';
import { CompressedVectorLoader } from './arrow-internals.ts';
import type { Batch, Span } from './arrow-messages.ts';

const LZ4_MAGIC = 0x184d2204;

/**
 * Decompresses one LZ4 frame. The frame is walked here because `lz4js.decompress` skips a block's checksum before the
 * block and not after it, and so returns wrong bytes, silently, for the frames that Polars writes.
 */
function decompressLz4Frame(frame: Uint8Array): Uint8Array {
  const view = new DataView(frame.buffer, frame.byteOffset, frame.length);
  if (view.getUint32(0, true) !== LZ4_MAGIC) throw new Error('an LZ4 frame has no valid header');
  const flags = frame[4];
  const blockSize = 1 << (8 + 2 * ((frame[5] >> 4) & 7));
  const checksumBytes = flags & 0x10 ? 4 : 0;

  const blocks: { start: number; length: number; stored: boolean }[] = [];
  let position = 7 + (flags & 0x08 ? 8 : 0) + (flags & 0x01 ? 4 : 0);
  for (let word = view.getUint32(position, true); word !== 0; word = view.getUint32(position, true)) {
    const length = word & 0x7fffffff;
    blocks.push({ start: position + 4, length, stored: word >>> 31 === 1 });
    position += 4 + length + checksumBytes;
  }

  // LZ4 expands a byte to at most 255.
  const output = new Uint8Array(blocks.reduce((total, { length }) => total + Math.min(blockSize, 255 * length), 0));
  let written = 0;
  for (const { start, length, stored } of blocks) {
    if (stored) output.set(frame.subarray(start, start + length), written);
    written = stored ? written + length : lz4.decompressBlock(frame, output, start, length, written);
  }
  if (written > output.length) throw new Error('an LZ4 block is longer than its frame allows');
  return output.subarray(0, written);
}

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

/**
 * Decimals are integers of 32 to 256 bits in two's complement. Each goes through text, so that it is rounded only once
 * and gives the same double as in a CSV file.
 */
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

/**
 * The cells of a text column that has no nulls. ASCII is decoded once and then sliced, which is several times quicker
 * than decoding each row.
 */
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
