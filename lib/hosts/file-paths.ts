// Where a file is on this computer: one that a run file names, or one that ships with the package.

import { createRequire } from 'node:module';
import { dirname, join, relative, resolve, sep } from 'node:path';

/** A run file written on Windows may have backslashes in its paths. */
export function localPath(path: string, folder: string): string {
  return resolve(folder, path.replaceAll('\\', '/'));
}

/** As a run file in `folder` would write it. */
export const pathFrom = (folder: string, path: string): string => relative(folder, path).replaceAll(sep, '/') || '.';

/** A file that ships with the package, found alike from the source and from dist/. */
export function packageFile(path: string): string {
  return join(dirname(createRequire(import.meta.url).resolve('tailbound/package.json')), path);
}

export const DEFINITION_FILE = 'statemachines/tailbound.asl.json';
