// A zip archive: a workbook, one table, or the parts of a table as Spark writes them.

import { unzipSync } from 'fflate';
import { InputError, messageOf } from '../../errors.ts';
import { quote, quoteAll } from '../../wording.ts';
import { nameKey } from './names.ts';
import { isPart, joinParts } from './parts.ts';
import type { ReadOptions, Table } from './table.ts';

const MAX_ZIP_BYTES = 500_000_000;

/** Adds up the unpacked sizes in a zip archive's central directory, so that one too large is never unpacked. */
function checkZipSize(source: string, zip: Buffer): void {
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

type ReadTable = (source: string, bytes: Uint8Array, options: ReadOptions) => Promise<Table>;

const TABLE_FILE = /\.(xls[xm]|csv|tsv|txt|dat|rpt|parquet|arrow|feather|gz)$/i;

function chosenEntries(source: string, all: readonly string[], wanted?: string): string[] {
  const files = all.filter((name) => !/\/$|(^|\/)(\.|~\$|__MACOSX)/.test(name));
  if (wanted !== undefined) {
    const named = files.filter((name) => [name, name.split('/').at(-1) ?? ''].map(nameKey).includes(nameKey(wanted)));
    if (named.length === 1) return named;
    throw new InputError(`${source}: it has no one file ${quote(wanted)}. It holds ${quoteAll(files)}.`);
  }
  const tables = files.filter((name) => TABLE_FILE.test(name));
  if (tables.length === 1 || (tables.length > 0 && tables.every(isPart))) return tables;
  if (files.length === 1) return files;
  if (tables.length === 0)
    throw new InputError(`${source}: it is a zip archive, but it is no xlsx workbook and holds no table.`);
  throw new InputError(`${source}: it holds several files (${quoteAll(tables)}). Set "entry" to the one to read.`);
}

export async function readZip(
  source: string,
  bytes: Uint8Array,
  options: ReadOptions,
  read: ReadTable,
): Promise<Table> {
  const zip = Buffer.from(bytes);
  checkZipSize(source, zip);
  const unpack = (filter: (name: string) => boolean): Record<string, Uint8Array> => {
    try {
      return unzipSync(zip, { filter: ({ name }) => filter(name) });
    } catch (error) {
      throw new InputError(`${source}: this zip archive or workbook is damaged or truncated (${messageOf(error)}).`);
    }
  };
  const names: string[] = [];
  unpack((name) => names.push(name) < 0);
  if (names.includes('[Content_Types].xml')) {
    const part = (path: string): string => Buffer.from(unpack((name) => name === path)[path] ?? []).toString('utf8');
    return (await import('./workbook.ts')).readXlsx(source, part, options);
  }
  const chosen = chosenEntries(source, names, options.entry).sort((a, b) =>
    a.localeCompare(b, 'en', { numeric: true }),
  );
  const files = unpack((name) => chosen.includes(name));
  const parts: [string, Table][] = [];
  for (const name of chosen) {
    if (chosen.length > 1 && files[name].length === 0) continue;
    parts.push([name, await read(`${source}, ${name}`, files[name], options)]);
  }
  return chosen.length === 1 && !isPart(chosen[0]) ? parts[0][1] : joinParts(source, parts);
}
