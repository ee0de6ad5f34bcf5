// A fit holds the main thread for seconds on end, and no timer fires there meanwhile. So a thread of its own says that
// the run is alive.

import { Worker } from 'node:worker_threads';
import type { Terminal } from './progress.ts';

/** It speaks when nothing has been written for this long. */
const PATIENCE_SECONDS = 8.5;

/** Shared with the thread: when something was last written, in tenths of a second, and whether its own line is showing. */
const [LAST_WRITE, SHOWING] = [0, 1];

const THREAD = `
const { writeSync } = require('node:fs');
const { shared, started, isTTY, patience } = require('node:worker_threads').workerData;
setInterval(() => {
  const now = Math.round((Date.now() - started) / 100);
  if (now - shared[${LAST_WRITE}] < 10 * patience) return;
  shared[${LAST_WRITE}] = now;
  shared[${SHOWING}] = Number(isTTY);
  const text = 'Still working, ' + Math.round(now / 10) + ' s so far';
  try {
    writeSync(2, isTTY ? '\\r\\x1b[K' + text : text + '\\n');
  } catch {}
}, 250);`;

/** Standard error, on which a line appears whenever nothing else has for a while. `stop` ends that. */
export function withHeartbeat(patience: number = PATIENCE_SECONDS): Terminal & { stop(): void } {
  const { stderr } = process;
  const shared = new Int32Array(new SharedArrayBuffer(8));
  const [started, isTTY] = [Date.now(), stderr.isTTY === true];
  const thread = new Worker(THREAD, { eval: true, execArgv: [], workerData: { shared, started, isTTY, patience } });
  thread.unref();
  const write = (text: string): void => {
    shared[LAST_WRITE] = Math.round((Date.now() - started) / 100);
    stderr.write((Atomics.exchange(shared, SHOWING, 0) ? '\r\x1b[K' : '') + text);
  };
  return {
    isTTY,
    write,
    stop() {
      void thread.terminate();
      write('');
    },
  };
}
