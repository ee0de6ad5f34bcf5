// Who holds a run's folder. All of it is in the name of an empty file, which therefore appears whole or not at all.

import { randomBytes } from 'node:crypto';
import { readFile, readlink, stat } from 'node:fs/promises';
import { hostname } from 'node:os';
import { codeOf } from '../../errors.ts';
import { sha256 } from '../../sha256.ts';

export const LOCK_PREFIX = '.running+';

export interface Holder {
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

export function holderOf(name: string): Holder {
  const [host, system, pid, started, folder] = name.slice(LOCK_PREFIX.length).split('+');
  return { host, system, pid, started, folder };
}

/** Whether the other is at work in this folder, or nothing if this machine cannot tell. */
export async function isAtWork(other: Holder, own: Holder): Promise<boolean | undefined> {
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
