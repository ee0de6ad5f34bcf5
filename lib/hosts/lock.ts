// One run at a time works in a folder. Each puts a lock file of its own there, and goes on only if it then finds no other.
// The file is empty and its name says who holds it, so nobody can read a lock that is half written.

import { randomBytes } from 'node:crypto';
import { access, constants, open, readdir, readFile, readlink, rm, stat, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { codeOf, DiskFull, InputError, writeFault } from '../errors.ts';
import { makeFolder } from '../run/store/folder-store.ts';
import { sha256 } from '../sha256.ts';

export const LOCK_PREFIX = '.running+';

interface Holder {
  host: string;
  /** The same for all processes that can see each other by their ids: one machine, since one start, in one container. */
  system: string;
  pid: string;
  /** When its process began, which tells it from a later one with the same id. Only Linux says. */
  started: string;
  /** The folder's inode, which a copy does not have. */
  folder: string;
}

const orNothing = (text: Promise<string>): Promise<string> => text.catch(() => '');

/** The third and the twenty-second field of proc_pid_stat(5). The second is a name, which may have spaces. */
async function processOf(pid: string): Promise<{ state?: string; started?: string }> {
  const fields = (await orNothing(readFile(`/proc/${pid}/stat`, 'utf8'))).replace(/^.*\) /s, '').split(' ');
  return { state: fields[0], started: fields[19] };
}

export async function thisHolder(folder: string): Promise<Holder> {
  const marks = [readFile('/proc/sys/kernel/random/boot_id', 'utf8'), readlink('/proc/self/ns/pid')];
  const system = [hostname(), ...(await Promise.all(marks.map(orNothing)))].join();
  return {
    host: hostname()
      .replace(/[^\w.-]/g, '_')
      .slice(0, 64),
    system: sha256(Buffer.from(system)).slice(0, 12),
    pid: String(process.pid),
    started: (await processOf(String(process.pid))).started ?? '',
    folder: String((await stat(folder, { bigint: true })).ino),
  };
}

/** No two names are alike, so that whoever removes a dead run's file cannot hit a live one's. */
export const lockName = ({ host, system, pid, started, folder }: Holder): string =>
  LOCK_PREFIX + [host, system, pid, started, folder, randomBytes(6).toString('hex')].join('+');

function holderOf(name: string): Holder {
  const [host, system, pid, started, folder] = name.slice(LOCK_PREFIX.length).split('+');
  return { host, system, pid, started, folder };
}

/** Whether the other holder is still running in this folder, or nothing if this machine cannot tell. */
async function isAtWork(other: Holder, own: Holder): Promise<boolean | undefined> {
  if (other.system !== own.system) return undefined;
  if (other.folder !== own.folder) return false;
  try {
    // Signal 0 only asks whether there is such a process.
    process.kill(Number(other.pid), 0);
  } catch (error) {
    if (codeOf(error) !== 'EPERM') return false;
  }
  const { state, started } = await processOf(other.pid);
  // A killed process stays in the state Z until its parent has heard of its end.
  return started === undefined ? undefined : started === other.started && state !== 'Z';
}

// A run touches its lock every second, which is all that another machine can see of it. A thread does that, as a fit or a
// user's function may hold the main one for minutes.

const BEAT_MILLISECONDS = 1000;

const THREAD = `
const { utimesSync } = require('node:fs');
const { parentPort } = require('node:worker_threads');
let files = [];
parentPort.on('message', (now) => (files = now));
setInterval(() => {
  for (const file of files) {
    try {
      utimesSync(file, new Date(), new Date());
    } catch (error) {
      if (error.code === 'ENOENT') parentPort.postMessage(file);
    }
  }
}, ${BEAT_MILLISECONDS});`;

/** One thread serves all the runs of a process. */
let thread: Worker | undefined;
const beating = new Map<string, () => void>();

/** Touches the file until the function that it returns is called. */
export function keepTouching(file: string, onGone: () => void): () => void {
  if (!thread) {
    thread = new Worker(THREAD, { eval: true, execArgv: [] }).on('message', (gone: string) => beating.get(gone)?.());
    thread.unref();
  }
  const tell = (): void => thread?.postMessage([...beating.keys()]);
  beating.set(file, onGone);
  tell();
  return () => {
    beating.delete(file);
    tell();
  };
}

/** Nothing if the file has gone. It is opened, as a shared drive may otherwise answer from its cache. */
async function touchedAt(file: string): Promise<number | undefined> {
  try {
    const handle = await open(file);
    return (await handle.stat().finally(() => handle.close())).mtimeMs;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** Whether the file is touched within so many seconds. Its time is compared only with itself, as two machines' clocks may differ. */
async function isTouchedWithin(file: string, seconds: number): Promise<boolean> {
  const [first, until] = [await touchedAt(file), performance.now() + 1000 * seconds];
  for (let now = first; now !== undefined; now = await touchedAt(file)) {
    if (now !== first) return true;
    if (performance.now() >= until) break;
    await sleep(BEAT_MILLISECONDS / 4);
  }
  return false;
}

interface Lock {
  /** Aborted if another run has taken the folder, as one on another machine may while this one sleeps. */
  lost: AbortSignal;
  release(): Promise<void>;
}

/** A run on another machine has ended if its lock is not touched for this long. */
const SILENT_SECONDS = 15;
/** Two runs that find each other's locks both withdraw, and try again after a random time of up to this. */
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
