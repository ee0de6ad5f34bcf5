import { isUtf8 } from 'node:buffer';
import { gunzipSync } from 'node:zlib';
import { legacyHookDecode, normalizeEncoding } from '@exodus/bytes/encoding.js';
import { codeOf, InputError } from '../../errors.ts';
import { quote } from '../../wording.ts';
import type { ReadOptions, Table } from './table.ts';

/** Below the longest string that Node can hold. */
const MAX_TEXT_BYTES = 500_000_000;

/** A byte order mark overrules `encoding`. Without either, the text is UTF-16 if its first character has a zero byte. */
export function textOf(bytes: Uint8Array, encoding?: string): string {
  const utf16 = ['utf-16be', 'utf-16le'][bytes.subarray(0, 2).indexOf(0)];
  return legacyHookDecode(bytes, utf16 ?? encoding ?? (isUtf8(bytes) ? 'utf-8' : 'windows-1252'));
}

function startsWith(bytes: Uint8Array, magic: string): boolean {
  return Buffer.from(bytes.subarray(0, magic.length)).toString('latin1') === magic;
}

/** Before version 0.15, an Arrow stream began with its schema's length, and then the small offset of a flatbuffer's root. */
function isOldArrowStream(bytes: Uint8Array): boolean {
  const start = Buffer.from(bytes.subarray(0, 8));
  if (start.length < 8) return false;
  const [length, root] = [start.readUInt32LE(0), start.readUInt32LE(4)];
  return length < 2 ** 24 && length % 4 === 0 && root % 4 === 0 && root > 0 && root < 32 && root < length;
}

function tooLarge(source: string): InputError {
  return new InputError(`${source}: it is over 500 MB, the limit for text and for gzip. Save it as Arrow or Parquet.`);
}

function gunzip(source: string, bytes: Uint8Array): Uint8Array {
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_TEXT_BYTES });
  } catch (error) {
    if (codeOf(error) === 'ERR_BUFFER_TOO_LARGE') throw tooLarge(source);
    throw new InputError(`${source}: this gzip file is damaged or truncated.`);
  }
}

async function readFormat(source: string, bytes: Uint8Array, options: ReadOptions): Promise<Table> {
  if (bytes.length === 0) throw new InputError(`${source}: it is empty.`);
  if (startsWith(bytes, 'ARROW1') || startsWith(bytes, '\xff\xff\xff\xff') || isOldArrowStream(bytes)) {
    return (await import('./arrow.ts')).readArrow(source, bytes, options);
  }
  if (startsWith(bytes, 'PAR1')) return (await import('./parquet.ts')).readParquet(source, bytes, options);
  if (startsWith(bytes, 'PK\x03\x04'))
    return (await import('./archive.ts')).readZip(source, bytes, options, readAnyTable);
  if (startsWith(bytes, '\xd0\xcf\x11\xe0')) {
    throw new InputError(`${source}: it is an xls or a password-protected workbook. Save it as plain xlsx or as CSV.`);
  }
  if (startsWith(bytes, 'FEA1')) throw new InputError(`${source}: it is Feather version 1. Save it as version 2.`);
  if (startsWith(bytes, '\x93NUMPY'))
    throw new InputError(
      `${source}: it is a NumPy array, which has no column names. Write it with savetxt and a header.`,
    );
  if (['X\n\0\0\0', 'RDX2\n', 'RDX3\n'].some((magic) => startsWith(bytes, magic)))
    throw new InputError(`${source}: it is in R's own format. Write it with write.csv, or as Parquet.`);
  if (bytes.length > MAX_TEXT_BYTES) throw tooLarge(source);
  if (options.encoding !== undefined && !normalizeEncoding(options.encoding))
    throw new InputError(`${source}: ${quote(options.encoding)} is not a known encoding.`);
  const text = textOf(bytes, options.encoding);
  if (text.includes('\0'))
    throw new InputError(`${source}: it holds binary data, and is neither text nor an Arrow, Parquet or xlsx file.`);
  return (await import('./delimited.ts')).readDelimited(source, text, options);
}

/** The one reader of users' tables. The content decides the format, whatever the file is called. */
export async function readAnyTable(source: string, bytes: Uint8Array, options: ReadOptions = {}): Promise<Table> {
  const table = await readFormat(source, startsWith(bytes, '\x1f\x8b') ? gunzip(source, bytes) : bytes, options);
  table.options = options;
  return table;
}

/** A table that must have rows. */
export async function readTable(source: string, bytes: Uint8Array, options: ReadOptions = {}): Promise<Table> {
  const table = await readAnyTable(source, bytes, options);
  if (table.rows === 0) throw new InputError(`${table.source}: it has column names but no rows.`);
  return table;
}
