// `extends`: a run file takes the keys that it lacks from another, whose paths stay relative to that other one.

import { posix } from 'node:path';
import * as z from 'zod';
import { InputError } from '../../errors.ts';
import { FILL_IN, type Place } from '../../questions.ts';
import { isFilePath } from '../../settings.ts';
import { quote } from '../../wording.ts';
import type { ReadInput } from '../tables/file-spec.ts';
import { EXTENDED } from './inputs.ts';
import { parseSettings } from './parse-settings.ts';
import { runFileSchema } from './run-file.ts';

/** The path is relative to the run file that was started. */
export interface RunFileText {
  path: string;
  bytes: Uint8Array;
}

/** The keys of a run file as they are written, with no default filled in. */
export type Keys = Record<string, unknown>;

export const RUN_FILE = 'a run file, which is JSON or YAML with the keys "scenarios" and "model"';

const isMapping = (value: unknown): value is Keys => typeof value === 'object' && value !== null;

const keysOf = ({ path, bytes }: RunFileText): Keys =>
  parseSettings(path, bytes, z.looseObject({}), RUN_FILE, { asWritten: true });

/** A key that is still marked to be filled in has not been given. */
export function withoutBlanks(content: unknown): unknown {
  if (Array.isArray(content)) return content.map(withoutBlanks);
  if (!isMapping(content)) return content;
  const given = Object.entries(content).filter(([, value]) => value !== FILL_IN);
  return Object.fromEntries(given.map(([key, value]) => [key, withoutBlanks(value)]));
}

const isAbsolute = (path: string): boolean => /^([a-z]:)?[\\/]/i.test(path);

/** A path of a run file in `folder`, as it reads from the place that `folder` is relative to. */
export function pathIn(folder: string, path: string): string {
  return isAbsolute(path) ? path : posix.join(folder, path.replaceAll('\\', '/'));
}

/** A pattern of a model's `files` is looked for in its `cwd` too. There only the part after `/./` counts. */
function patternIn(folder: string, pattern: string): string {
  const [, sign, files] = /^(!?)(.*)$/s.exec(pattern) as RegExpExecArray;
  return isAbsolute(files) ? pattern : `${sign}${folder}/./${files}`;
}

/** What must change in the keys of a run file in `folder`, for them to mean the same outside it. */
export function movedPaths(content: unknown, folder: string, place: Place = []): [Place, string][] {
  if (folder === '.') return [];
  if (typeof content === 'string') {
    if (content === FILL_IN || !isFilePath(runFileSchema, place)) return [];
    return [[place, (place.includes('files') ? patternIn : pathIn)(folder, content)]];
  }
  if (!isMapping(content)) return [];
  const within = Object.entries(content).flatMap(([key, value]) =>
    movedPaths(value, folder, [...place, Array.isArray(content) ? Number(key) : key]),
  );
  const runsInFolder = isFilePath(runFileSchema, [...place, 'cwd']) && (content.command ?? content.files) !== undefined;
  return runsInFolder && content.cwd === undefined ? [...within, [[...place, 'cwd'], folder]] : within;
}

export function keysIn(folder: string, keys: Keys): Keys {
  // Through JSON, so that no two places share the object of a YAML alias.
  const moved: Keys = JSON.parse(JSON.stringify(keys));
  for (const [place, path] of movedPaths(keys, folder)) {
    const holder = place.slice(0, -1).reduce((within: Keys, key) => within[key] as Keys, moved);
    holder[place[place.length - 1]] = path;
  }
  return moved;
}

/** The run files that this one extends, the nearest first. */
export async function readExtended(own: RunFileText, read: ReadInput): Promise<RunFileText[]> {
  const chain = [own];
  for (let last = own; ; ) {
    const { extends: named } = keysOf(last);
    if (typeof named !== 'string' || named === '') return chain.slice(1);
    const path = pathIn(posix.dirname(last.path), named);
    if (chain.some((each) => each.path === path))
      throw new InputError(
        `${last.path}: "extends" names ${quote(named)}, so ${path === last.path ? 'the file' : path} extends itself.`,
      );
    last = { path, bytes: await read(EXTENDED, path) };
    chain.push(last);
  }
}

/** Each file is checked alone, so that a message names the file and the line at fault. */
export function inheritedKeys(extended: readonly RunFileText[], asWritten: boolean): Keys {
  const adjust = (keys: object): object => withoutBlanks(keys) as object;
  const all = extended.map((file) => {
    parseSettings(file.path, file.bytes, runFileSchema.partial(), RUN_FILE, { adjust, asWritten });
    return keysIn(posix.dirname(file.path), keysOf(file));
  });
  return Object.assign({}, ...all.reverse());
}

/** The keys of one run file that says the same as this one and those that it extends. */
export function writtenKeys(own: RunFileText, extended: readonly RunFileText[]): Keys {
  const { extends: _, ...keys } = { ...inheritedKeys(extended, true), ...keysOf(own) };
  return keys;
}
