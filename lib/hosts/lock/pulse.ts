// A run touches its lock every second, which is all that another machine can see of it. A thread does that, as a fit or a
// user's function may hold the main one for minutes.

import { open } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { codeOf } from '../../errors.ts';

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
export async function isTouchedWithin(file: string, seconds: number): Promise<boolean> {
  const [first, until] = [await touchedAt(file), performance.now() + 1000 * seconds];
  for (let now = first; now !== undefined; now = await touchedAt(file)) {
    if (now !== first) return true;
    if (performance.now() >= until) break;
    await sleep(BEAT_MILLISECONDS / 4);
  }
  return false;
}
