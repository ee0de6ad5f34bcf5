import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf, InputError, messageOf } from '../errors.ts';
import { readLocalFile } from '../runners/local-files.ts';
import { readTable } from '../tables/read.ts';
import type { ReadOptions, Table } from '../tables/table.ts';

export async function writeNewFile(path: string, content: Uint8Array): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, content, { flag: 'wx' });
  } catch (error) {
    throw new InputError(
      `${path}: ${codeOf(error) === 'EEXIST' ? 'it exists, and is never overwritten' : messageOf(error)}.`,
    );
  }
}

export async function readLocalTable(path: string, options: ReadOptions): Promise<Table> {
  return readTable(path, await readLocalFile(path), options);
}
