// One run at a time works in a folder. Each puts a file of its own there, and goes on only if it then finds no other.

import { access, constants, readdir, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { DiskFull, InputError, writeFault } from '../../errors.ts';
import { makeFolder } from '../../run/store/folder-store.ts';
import { type Holder, holderOf, isAtWork, LOCK_PREFIX, lockName, thisHolder } from './holder.ts';
import { isTouchedWithin, keepTouching } from './pulse.ts';

export interface Lock {
  /** Aborted if another run has taken the folder, as one on another machine may while this one sleeps. */
  lost: AbortSignal;
  release(): Promise<void>;
}

/** A run on another machine has ended if its lock is not touched for this long. */
const SILENT_SECONDS = 15;
/** Two that find each other both step back, each for a random time of up to this. */
const STEP_BACK_MILLISECONDS = 100;

const locksIn = async (folder: string): Promise<string[]> =>
  (await readdir(folder)).filter((name) => name.startsWith(LOCK_PREFIX));

/** Refuses a folder in which a run is going, and returns the locks of those that have ended. */
async function deadLocks(folder: string, own: Holder, silentSeconds: number): Promise<string[]> {
  const names = await locksIn(folder);
  for (const name of names) {
    const other = holderOf(name);
    if ((await isAtWork(other, own)) ?? (await isTouchedWithin(join(folder, name), silentSeconds)))
      throw new InputError(
        `${folder}: a run is still going in this folder, as process ${other.pid} on ${other.host}. Wait for it to end, or stop it and then resume.`,
      );
  }
  return names;
}

/** Returns the path of the lock. */
async function take(folder: string, silentSeconds: number): Promise<string> {
  await makeFolder(folder);
  const own = await thisHolder(folder);
  for (;;) {
    for (const name of await deadLocks(folder, own, silentSeconds)) await rm(join(folder, name), { force: true });
    const file = resolve(folder, lockName(own));
    await writeFile(file, '', { flag: 'wx' });
    if ((await locksIn(folder)).length === 1) return file;
    await rm(file, { force: true });
    await sleep(STEP_BACK_MILLISECONDS * Math.random());
  }
}

/** A folder that may not be written gets no lock. A finished run can be read from it, and any other fails at its first file. */
export async function lockFolder(folder: string, silentSeconds: number = SILENT_SECONDS): Promise<Lock | undefined> {
  const file = await take(folder, silentSeconds).catch(async (error: unknown) => {
    if (error instanceof InputError) throw error;
    const fault = writeFault(folder, error);
    const isWritable = await access(folder, constants.W_OK).then(
      () => true,
      () => false,
    );
    if (isWritable || fault instanceof DiskFull) throw fault;
    return undefined;
  });
  if (file === undefined) return undefined;
  const lost = new AbortController();
  const stop = keepTouching(file, () =>
    lost.abort(new InputError(`${folder}: this run's lock has gone from it, so another run may have taken over.`)),
  );
  return {
    lost: lost.signal,
    async release() {
      stop();
      await rm(file, { force: true }).catch(() => {});
    },
  };
}
