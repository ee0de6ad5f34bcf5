import { writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf, InputError, writeFault } from '../errors.ts';
import { readLocalFile } from '../runners/local-files.ts';
import { makeFolder } from '../storage/folder-store.ts';
import { readTable } from '../tables/read.ts';
import type { ReadOptions, Table } from '../tables/table.ts';

export async function writeNewFile(path: string, content: Uint8Array): Promise<void> {
  try {
    await makeFolder(dirname(path));
    await writeFile(path, content, { flag: 'wx' });
  } catch (error) {
    if (codeOf(error) === 'EEXIST') throw new InputError(`${path}: it exists, and is never overwritten.`);
    throw writeFault(path, error);
  }
}

/** To a new file, or else to standard output. */
export async function writeOutput(path: string | undefined, content: Uint8Array): Promise<void> {
  if (path === undefined) process.stdout.write(content);
  else await writeNewFile(path, content);
}

export async function readLocalTable(path: string, options: ReadOptions): Promise<Table> {
  return readTable(path, await readLocalFile(path), options);
}
