// Limits that are read from a file's own directory, so that a file too large is refused before it is unpacked.
import { InputError } from '../../errors.ts';
import { MAX_ROWS, tooManyRows } from './table.ts';

export const MAX_TYPED_CELLS = 250_000_000;
const MAX_ZIP_BYTES = 500_000_000;

export function checkSize(source: string, rows: number, columns: number): void {
  if (rows > MAX_ROWS) throw tooManyRows(source);
  if (rows * columns > MAX_TYPED_CELLS)
    throw new InputError(`${source}: it has more than 250 million cells, which is the limit.`);
}

/** Adds up the unpacked sizes in a zip archive's central directory. */
export function checkZipSize(source: string, zip: Buffer): void {
  const end = zip.lastIndexOf('PK\x05\x06', undefined, 'latin1');
  if (end < 0 || end + 20 > zip.length) return;
  let total = 0;
  for (let at = zip.readUInt32LE(end + 16); at + 46 <= end && zip.readUInt32LE(at) === 0x02014b50; ) {
    total += zip.readUInt32LE(at + 24);
    at += 46 + zip.readUInt16LE(at + 28) + zip.readUInt16LE(at + 30) + zip.readUInt16LE(at + 32);
  }
  if (total > MAX_ZIP_BYTES)
    throw new InputError(
      `${source}: it unpacks to over 500 MB, the limit for a workbook or an archive. Unpack it, or save it as CSV.`,
    );
}
