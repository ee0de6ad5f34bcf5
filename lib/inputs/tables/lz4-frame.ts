import lz4 from 'lz4js';

const MAGIC = 0x184d2204;

/**
 * Decompresses one LZ4 frame. The frame is walked here because `lz4js.decompress` skips a block's checksum before the
 * block and not after it, and so returns wrong bytes, silently, for the frames that Polars writes.
 */
export function decompressLz4Frame(frame: Uint8Array): Uint8Array {
  const view = new DataView(frame.buffer, frame.byteOffset, frame.length);
  if (view.getUint32(0, true) !== MAGIC) throw new Error('an LZ4 frame has no valid header');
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
