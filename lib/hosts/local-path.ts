import { resolve } from 'node:path';

/** A run file written on Windows may have backslashes in its paths. */
export function localPath(path: string, folder: string): string {
  return resolve(folder, path.replaceAll('\\', '/'));
}
