import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { link, mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { codeOf, writeFault } from '../../errors.ts';
import type { Store } from './store.ts';

/** A file being written. One that a killed run leaves behind is never read. */
export const PARTIAL_PREFIX = '.partial-';

/** Node's own recursive mkdir never returns where a file system answers ENOENT for good, as /proc does. */
export async function makeFolder(path: string): Promise<void> {
  if (existsSync(path)) return;
  if (dirname(path) !== path) await makeFolder(dirname(path));
  await mkdir(path).catch((error: unknown) => {
    if (codeOf(error) !== 'EEXIST') throw error;
  });
}

/** Writes the bytes to disk beside `path`, and has `move` put them in place. */
async function writeThen<Moved>(
  path: string,
  bytes: Uint8Array,
  move: (partial: string, path: string) => Promise<Moved>,
): Promise<Moved> {
  const partial = join(dirname(path), PARTIAL_PREFIX + randomUUID());
  try {
    await makeFolder(dirname(path));
    await writeFile(partial, bytes, { flag: 'wx', flush: true });
    return await move(partial, path);
  } catch (error) {
    throw writeFault(path, error);
  } finally {
    await rm(partial, { force: true }).catch(() => {});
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

/** Writes a whole file or nothing, and only if its name is free. Returns whether it wrote. */
export async function createFile(path: string, bytes: Uint8Array): Promise<boolean> {
  return !existsSync(path) && writeThen(path, bytes, publish);
}

/** Those that a killed run has left. No other may be at work in the folder. */
export async function removePartialFiles(folder: string): Promise<void> {
  for (const name of await readdir(folder, { recursive: true }).catch(() => []))
    if (basename(name).startsWith(PARTIAL_PREFIX)) await rm(join(folder, name)).catch(() => {});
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
    has: async (key) => existsSync(join(folder, key)),
    create: (key, bytes) => createFile(join(folder, key), bytes),
    replace: (key, bytes) => writeThen(join(folder, key), bytes, rename),
    remove: (key) => rm(join(folder, key), { force: true }),
  };
}
