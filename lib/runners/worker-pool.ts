import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Piscina } from 'piscina';
import { errorNamed, ModelError, messageOf } from '../errors.ts';
import type { RunEvent } from '../steps/state.ts';
import { packageFile } from './package-files.ts';
import type { WorkerReply, WorkerTask } from './worker.ts';

/** For a thread that is still at work to end its program. */
const STOPPING_MILLISECONDS = 200;

export interface WorkerPool {
  run(task: WorkerTask): Promise<number | undefined>;
  close(): Promise<void>;
}

export function workerPool(workers: number, notify: (event: RunEvent) => void): WorkerPool {
  const stop = new BroadcastChannel(randomUUID());
  let running = 0;
  const pool = new Piscina<WorkerTask, WorkerReply>({
    // The built file, even from the source: Node 24 strips types with WebAssembly, which can abort it as threads come and go.
    filename: packageFile('dist/lib/runners/worker.js'),
    minThreads: workers,
    maxThreads: workers,
    // Waiting on an atomic would stall the timers, sockets and printing of an async model.
    atomics: 'disabled',
    recordTiming: false,
    workerData: { stop: stop.name },
  });
  // A model's stray timer can throw while its thread has no task. The thread is replaced, and no valuation is lost.
  pool.on('error', () => {});
  return {
    async run(task) {
      running++;
      const reply = await pool
        .run(task)
        .finally(() => running--)
        .catch((error: unknown) => {
          throw new ModelError(`The model brought down its worker thread: ${messageOf(error)}`);
        });
      reply.events.forEach(notify);
      if (reply.error) throw errorNamed(reply.error.name, reply.error.message);
      return reply.valuations;
    },
    async close() {
      stop.postMessage('stop');
      if (running > 0) await sleep(STOPPING_MILLISECONDS);
      stop.close();
      await pool.destroy();
    },
  };
}
