// Finds and hashes the files that a model lists.

import { createHash } from 'node:crypto';
import { createReadStream, existsSync, lstatSync, readFileSync, type Stats, statSync } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { basename, dirname, relative, resolve, sep } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, InputError, messageOf } from '../errors.ts';
import type { FolderSpec, Listing } from '../models/adapters/folder.ts';
import type { ModelFile } from '../models/model.ts';
import { PARTIAL_PREFIX } from '../run/store/folder-store.ts';
import { KEYS } from '../run/store/keys.ts';
import { quote } from '../wording.ts';
import { localPath } from './file-paths.ts';
import { LOCK_PREFIX } from './lock.ts';

/** What interpreters, editors and operating systems leave beside a model's own files. */
const LITTER = [
  '**/{.git,.svn,__pycache__,.Rproj.user,.ipynb_checkpoints}/**',
  '**/{.DS_Store,Thumbs.db,.Rhistory,~$*,.~lock.*,.*.swp}',
  `**/{${PARTIAL_PREFIX},${LOCK_PREFIX}}*`,
];
/** The resolution of a file's times: on a disk that keeps whole seconds, and on any other. */
const TICK_MILLISECONDS = { coarse: 2000, fine: 20 };
/** A larger file is hashed in pieces. */
const SMALL_BYTES = 1 << 20;

interface Hashed extends Omit<ModelFile, 'path'> {
  stamp: string;
}

const hashed = new Map<string, Hashed>();

export const pathFrom = (folder: string, file: string): string => relative(folder, file).replaceAll(sep, '/');

function goneOrRefused(file: string, error: unknown): undefined {
  if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
  throw new InputError(`${file}: this file of the model cannot be read (${codeOf(error) ?? messageOf(error)}).`);
}

const marksOf = ({ size, mtimeMs, ctimeMs, ino }: Stats): string => `${size} ${mtimeMs} ${ctimeMs} ${ino}`;

/**
 * A file's size, times and inode, or nothing if it has gone. Every write changes this stamp, as no editor or copy can
 * put back the change time. A link has its own stamp and its target's.
 */
export function stampOf(file: string): string | undefined {
  try {
    const own = lstatSync(file);
    return own.isSymbolicLink() ? `${marksOf(own)} ${marksOf(statSync(file))}` : marksOf(own);
  } catch (error) {
    return goneOrRefused(file, error);
  }
}

/** The hash holds for as long as the file has that stamp. Nothing if it has gone. */
export async function hashOf(file: string): Promise<Hashed | undefined> {
  const stamp = stampOf(file);
  if (stamp === undefined) return undefined;
  if (hashed.get(file)?.stamp === stamp) return hashed.get(file);
  try {
    const { size, ctimeMs } = statSync(file);
    // Two writes within one tick of the disk's clock have one stamp, so the file is read only once that tick is over.
    const tick = TICK_MILLISECONDS[ctimeMs % 1000 === 0 ? 'coarse' : 'fine'];
    const age = Date.now() - ctimeMs;
    if (Math.abs(age) < tick) await sleep(tick - age);
    const hash = createHash('sha256');
    for await (const chunk of size > SMALL_BYTES ? createReadStream(file) : [readFileSync(file)]) hash.update(chunk);
    return hashed.set(file, { stamp, sha256: hash.digest('hex'), bytes: size }).get(file);
  } catch (error) {
    return goneOrRefused(file, error);
  }
}

/** Leaves out the files in the folders of runs, which are often kept beside their model. */
async function withoutRuns(files: string[]): Promise<string[]> {
  const marks = files.filter((file) => [KEYS.study, KEYS.failure].includes(basename(file) as typeof KEYS.study));
  const texts = await Promise.all(marks.map((file) => readFile(file, 'utf8').catch(() => '')));
  const runs = marks.filter((_, at) => /^\{\s*"formatVersion": ?\d+,\s*"runId"/.test(texts[at])).map(dirname);
  return files.filter((file) => !runs.some((run) => file.startsWith(run + sep)));
}

async function matches(pattern: string, folder: string): Promise<string[]> {
  const { glob } = await import('tinyglobby');
  const whole = localPath(pattern, folder);
  // A name such as `tables (2026)` is no pattern, and a file that is named outright is never litter.
  const found = await stat(whole).catch(() => undefined);
  if (found && !found.isDirectory()) return [whole];
  const [cwd, wanted] = found ? [whole, '**'] : patternIn(whole);
  return (await glob(wanted, { cwd, dot: true, absolute: true, ignore: LITTER })).map((file) => resolve(file));
}

/** The deepest folder of a path that exists, and the rest of the path. */
function patternIn(whole: string): [folder: string, pattern: string] {
  let folder = dirname(whole);
  while (!existsSync(folder) && folder !== dirname(folder)) folder = dirname(folder);
  return [folder, relative(folder, whole).replaceAll(sep, '/')];
}

/** Each pattern is looked for in `folder` and in the model's `cwd`. */
export async function findFiles(
  { patterns, cwd, runFile }: Omit<Listing, 'found'>,
  folder: string,
): Promise<{ files: string[]; unmatched?: string }> {
  const places = [...new Set([resolve(folder), localPath(cwd ?? '.', folder)])];
  const byPattern = await Promise.all(
    patterns.map(async (pattern) => {
      const found = await Promise.all(places.map((place) => matches(pattern.replace(/^!/, ''), place)));
      return found.flat();
    }),
  );
  const isExclusion = (at: number): boolean => patterns[at].startsWith('!');
  const left = new Set([runFile && resolve(folder, runFile), ...byPattern.filter((_, at) => isExclusion(at)).flat()]);
  return {
    files: await withoutRuns([...new Set(byPattern.flat())].filter((file) => !left.has(file))),
    unmatched: patterns.find((_, at) => !isExclusion(at) && byPattern[at].length === 0),
  };
}

/** Checks a model's folder, and lists its files if it names any. `source` is what a message calls the settings. */
export async function listModelFiles(
  { files, cwd }: FolderSpec,
  { folder, source, runFile }: { folder: string; source: string; runFile?: string },
): Promise<Listing | undefined> {
  if (cwd !== undefined && !(await stat(localPath(cwd, folder)).catch(() => undefined))?.isDirectory())
    throw new InputError(`${source}: "cwd" is ${quote(cwd)}, and there is no such folder (${localPath(cwd, folder)}).`);
  if (files === undefined) return undefined;
  const search = { patterns: [files].flat(), cwd, runFile };
  const { files: matched, unmatched } = await findFiles(search, folder);
  if (unmatched !== undefined)
    throw new InputError(`${source}: ${quote(unmatched)} in "files" matches no file under ${resolve(folder)}.`);
  const found: ModelFile[] = [];
  for (const file of matched) {
    const { sha256, bytes = 0 } = (await hashOf(file)) ?? {};
    if (sha256) found.push({ path: pathFrom(folder, file), sha256, bytes });
  }
  if (found.length === 0) throw new InputError(`${source}: "files" leaves out every file that it lists.`);
  return { ...search, found: found.sort((a, b) => (a.path < b.path ? -1 : 1)) };
}
