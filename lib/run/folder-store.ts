import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { link, mkdir, open, readFile, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf } from '../errors.ts';
import type { Store } from './store.ts';

/** A file being written. One that a killed run leaves behind is never read. */
export const PARTIAL_PREFIX = '.partial-';

async function writeDurably(path: string, bytes: Uint8Array): Promise<void> {
  const file = await open(path, 'wx');
  try {
    await file.writeFile(bytes);
    await file.datasync();
  } finally {
    await file.close();
  }
}

/** A hard link is atomic, and fails if its name is taken. Some shared drives have none, and get a rename. */
async function publish(partial: string, path: string): Promise<boolean> {
  try {
    await link(partial, path);
  } catch (error) {
    if (codeOf(error) === 'EEXIST' || existsSync(path)) return false;
    await rename(partial, path);
  }
  return true;
}

export function folderStore(folder: string): Store {
  return {
    location: folder,
    async get(key) {
      try {
        return await readFile(join(folder, key));
      } catch (error) {
        if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
        throw error;
      }
    },
    async create(key, bytes) {
      const path = join(folder, key);
      if (existsSync(path)) return false;
      await mkdir(dirname(path), { recursive: true });
      const partial = join(dirname(path), PARTIAL_PREFIX + randomUUID());
      try {
        await writeDurably(partial, bytes);
        return await publish(partial, path);
      } finally {
        await rm(partial, { force: true });
      }
    },
    remove: (key) => rm(join(folder, key), { force: true }),
  };
}
