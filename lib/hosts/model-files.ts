// Finds, hashes and watches the files that a model lists.

import { createHash } from 'node:crypto';
import { createReadStream, existsSync, lstatSync, readFileSync, type Stats, statSync } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { basename, dirname, relative, resolve, sep } from 'node:path';
import { setImmediate as breathe, setTimeout as sleep } from 'node:timers/promises';
import { codeOf, InputError, messageOf } from '../errors.ts';
import { changeOfFiles, type FolderSpec, type Listing } from '../models/adapters/folder.ts';
import type { CodeFiles, Watch } from '../models/host.ts';
import type { ModelFile } from '../models/model.ts';
import { PARTIAL_PREFIX } from '../run/store/folder-store.ts';
import { KEYS } from '../run/store/keys.ts';
import { RECORD_KEY } from '../studies/variants/record.ts';
import { quote } from '../wording.ts';
import { localPath, pathFrom } from './file-paths.ts';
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

function goneOrRefused(file: string, error: unknown): undefined {
  if (codeOf(error) === 'ENOENT' || codeOf(error) === 'ENOTDIR') return undefined;
  throw new InputError(`${file}: this file of the model cannot be read (${codeOf(error) ?? messageOf(error)}).`);
}

const marksOf = ({ size, mtimeMs, ctimeMs, ino }: Stats): string => `${size} ${mtimeMs} ${ctimeMs} ${ino}`;

/**
 * A file's size, times and inode, or nothing if it has gone. Every write changes this stamp, as no editor or copy can
 * put back the change time. A link has its own stamp and its target's.
 */
function stampOf(file: string): string | undefined {
  try {
    const own = lstatSync(file);
    return own.isSymbolicLink() ? `${marksOf(own)} ${marksOf(statSync(file))}` : marksOf(own);
  } catch (error) {
    return goneOrRefused(file, error);
  }
}

/** The hash holds for as long as the file has that stamp. Nothing if it has gone. */
async function hashOf(file: string): Promise<Hashed | undefined> {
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

const MARKS: string[] = [KEYS.study, KEYS.failure, RECORD_KEY];

/** Leaves out the files in the folders of runs, which are often kept beside their model. */
async function withoutRuns(files: string[]): Promise<string[]> {
  const marks = files.filter((file) => MARKS.includes(basename(file)));
  const texts = await Promise.all(marks.map((file) => readFile(file, 'utf8').catch(() => '')));
  const runs = marks
    .filter((_, at) => /^\{\s*"formatVersion": ?\d+,\s*"(runId|variants)"/.test(texts[at]))
    .map(dirname);
  return files.filter((file) => !runs.some((run) => file.startsWith(run + sep)));
}

async function matches(whole: string): Promise<string[]> {
  const { glob } = await import('tinyglobby');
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

/** Each pattern is looked for in `folder` and in the model's `cwd`. What stands before a `/./` leads from `folder` alone. */
async function findFiles(
  { patterns, cwd, runFile }: Omit<Listing, 'found'>,
  folder: string,
): Promise<{ files: string[]; unmatched?: string }> {
  const byPattern = await Promise.all(
    patterns.map(async (pattern) => {
      const whole = pattern.replace(/^!/, '');
      const inCwd = localPath(whole.split('/./').at(-1) as string, localPath(cwd ?? '.', folder));
      const found = await Promise.all([...new Set([localPath(whole, folder), inCwd])].map(matches));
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

// Watches a model's files while it is called. Their contents would not show an edit that was undone meanwhile, so the
// watch goes by their stamps. It takes those as it begins, and a resumed run takes them anew.

/** For messages: when the files were hashed, how to go on, and how to go on if a change must first be undone. */
export interface WatchWording {
  since: string;
  goOn: string;
  undo: string;
}

/** Between two looks at its files, a model works this many times as long as a look takes. */
const REST = 100;
const LONGEST_REST_SECONDS = 60;
/** Stamps are read synchronously, which is far cheaper. After this many, other work gets a turn. */
const STAMPS_AT_ONCE = 200;
const IF_ITS_OWN = 'If the model writes that file itself, leave it out with "!" before its path.';

/** The folders on the way to the files, but for the study's own and those above it. */
function foldersOf(files: Iterable<string>, study: string): Map<string, Stats | undefined> {
  const folders = new Map<string, Stats | undefined>();
  const isOwn = (at: string): boolean => at !== dirname(at) && !(study + sep).startsWith(at + sep);
  for (const file of files)
    for (let at = dirname(file); !folders.has(at) && isOwn(at); at = dirname(at))
      folders.set(at, lstatSync(at, { throwIfNoEntry: false }));
  return folders;
}

/** A folder that is moved gets a new change time. One in which a cache or a log appears gets a new modification time too. */
const wasMoved = (before?: Stats, now?: Stats): boolean =>
  before?.ino !== now?.ino ||
  (before?.ctimeMs !== now?.ctimeMs && (now?.isSymbolicLink() || before?.mtimeMs === now?.mtimeMs));

/** Returns the function that throws if a file is not as it was. Its first call holds them against their hashes. */
function scanner(code: readonly CodeFiles[], study: string, { since, goOn, undo }: WatchWording): () => Promise<void> {
  const listings: Listing[] = code.flatMap(({ listing }) => listing ?? []);
  const scripts = code.flatMap(({ scripts = {} }) => Object.entries(scripts));
  const files = new Map<string, { path: string; sha256: string; isListed?: boolean; stamp?: string }>();
  for (const [path, sha256] of scripts) files.set(localPath(path, study), { path, sha256 });
  for (const { found } of listings)
    for (const { path, sha256 } of found) files.set(resolve(study, path), { path, sha256, isListed: true });
  const folders = foldersOf(files.keys(), study);
  const refusal = (change: string | undefined): InputError =>
    new InputError(`${change} since ${since}. ${undo} ${IF_ITS_OWN}`);
  const unsure = `The model may have read something else meanwhile, so its latest values were not kept. ${goOn}`;

  return async () => {
    for (const listing of listings) {
      const found = (await findFiles(listing, study)).files;
      const added = found.find((file) => !files.get(file)?.isListed && stampOf(file));
      if (added) throw refusal(changeOfFiles([], [{ path: pathFrom(study, added), sha256: '' }]));
    }
    let seen = 0;
    for (const [file, was] of files) {
      if (++seen % STAMPS_AT_ONCE === 0) await breathe();
      if (was.stamp && was.stamp === stampOf(file)) continue;
      const now = await hashOf(file);
      if (now?.sha256 !== was.sha256)
        throw was.isListed
          ? refusal(changeOfFiles([was], now ? [{ ...was, ...now }] : []))
          : new InputError(`${was.path} has changed since ${since}. ${goOn}`);
      if (was.stamp)
        throw new InputError(
          `${was.path} has been touched since ${since}, though its content is now the same. ${unsure}${was.isListed ? ` ${IF_ITS_OWN}` : ''}`,
        );
      was.stamp = now.stamp;
    }
    for (const [folder, before] of folders) {
      const now = lstatSync(folder, { throwIfNoEntry: false });
      if (wasMoved(before, now))
        throw new InputError(`The folder ${pathFrom(study, folder)} has been touched since ${since}. ${unsure}`);
      folders.set(folder, now);
    }
  };
}

/** The paths are relative to `folder`. Once a look has failed, so does every later one. */
export async function watchFiles(code: readonly CodeFiles[], folder: string, wording: WatchWording): Promise<Watch> {
  const scan = scanner(code, resolve(folder), wording);
  let [latest, isWaiting, endedAt, seconds] = [scan(), false, 0, Infinity];
  // A look that is under way may have passed a file already, so all who come meanwhile share the next one.
  const look = (): Promise<void> => {
    if (isWaiting) return latest;
    isWaiting = true;
    latest = latest.then(async () => {
      isWaiting = false;
      const started = performance.now();
      await scan();
      endedAt = performance.now();
      seconds = Math.min(seconds, (endedAt - started) / 1000);
    });
    return latest;
  };
  const restSeconds = (): number => Math.min(LONGEST_REST_SECONDS, REST * seconds);
  await look();
  return {
    look,
    restSeconds,
    async lookIfDue() {
      if (performance.now() > endedAt + 1000 * restSeconds()) await look();
    },
  };
}
