import { extname } from 'node:path';
import { Piscina } from 'piscina';
import { errorNamed, ModelError, messageOf } from '../errors.ts';
import type { RunEvent } from '../run/steps/state.ts';
import type { WorkerReply, WorkerTask } from './worker.ts';

export interface WorkerPool {
  run(task: WorkerTask): Promise<number | undefined>;
  close(): Promise<void>;
}

export function workerPool(workers: number, notify: (event: RunEvent) => void): WorkerPool {
  const pool = new Piscina<WorkerTask, WorkerReply>({
    filename: new URL(`./worker${extname(import.meta.url)}`, import.meta.url).href,
    minThreads: workers,
    maxThreads: workers,
    // Waiting on an atomic would stall the timers, sockets and printing of an async model.
    atomics: 'disabled',
    recordTiming: false,
  });
  // A model's stray timer can throw while its thread has no task. The thread is replaced, and no valuation is lost.
  pool.on('error', () => {});
  return {
    async run(task) {
      const reply = await pool.run(task).catch((error: unknown) => {
        throw new ModelError(`The model brought down its worker thread: ${messageOf(error)}`);
      });
      reply.events.forEach(notify);
      if (reply.error) throw errorNamed(reply.error.name, reply.error.message);
      return reply.valuations;
    },
    close: () => pool.destroy(),
  };
}
