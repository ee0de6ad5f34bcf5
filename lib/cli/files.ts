import { InputError } from '../errors.ts';
import { readLocalFile } from '../hosts/local-files.ts';
import { readTable } from '../inputs/tables/read.ts';
import type { ReadOptions, Table } from '../inputs/tables/table.ts';
import { createFile } from '../run/store/folder-store.ts';

/** The file appears whole or not at all. */
export async function writeNewFile(path: string, content: Uint8Array): Promise<void> {
  if (!(await createFile(path, content))) throw new InputError(`${path}: it exists, and is never overwritten.`);
}

/** To a new file, or else to standard output. */
export async function writeOutput(path: string | undefined, content: Uint8Array): Promise<void> {
  if (path === undefined) process.stdout.write(content);
  else await writeNewFile(path, content);
}

export async function readLocalTable(path: string, options: ReadOptions): Promise<Table> {
  return readTable(path, await readLocalFile(path), options);
}
