// Watches a model's files while it is called. Their contents would not show an edit that was undone meanwhile, so the
// watch goes by their stamps. It takes those as it begins, and a resumed run takes them anew.

import { lstatSync, type Stats } from 'node:fs';
import { dirname, resolve, sep } from 'node:path';
import { setImmediate as breathe } from 'node:timers/promises';
import { InputError } from '../errors.ts';
import { changeOfFiles, type Listing } from '../models/adapters/folder.ts';
import type { CodeFiles, Watch } from '../models/host.ts';
import { localPath } from './file-paths.ts';
import { findFiles, hashOf, pathFrom, stampOf } from './model-files.ts';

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
