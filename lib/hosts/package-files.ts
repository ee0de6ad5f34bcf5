import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** A file that ships with the package, found alike from the source and from dist/. */
export function packageFile(path: string): string {
  return join(dirname(createRequire(import.meta.url).resolve('tailbound/package.json')), path);
}

export const DEFINITION_FILE = 'statemachines/tailbound.asl.json';
