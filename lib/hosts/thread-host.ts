// The threads in which built-in models run on this computer.

import { availableParallelism } from 'node:os';
import { serialize } from 'node:v8';
import { Piscina } from 'piscina';
import type { ModelHost } from '../models/host.ts';
import { nextLotSize, type Outcome } from '../models/model.ts';
import { packageFile } from './file-paths.ts';
import type { ThreadTask } from './thread.ts';

type Pool = Piscina<ThreadTask, Outcome[]>;

/** Starting threads is most of a small run, so they wait this long for the program's next one. */
const SPARE_MILLISECONDS = 10_000;

/** The threads of the run that ended last. They keep no program alive. */
let spare: { pool: Pool; timer: NodeJS.Timeout } | undefined;
let runs = 0;

function takeSpare(): Pool | undefined {
  const taken = spare;
  spare = undefined;
  clearTimeout(taken?.timer);
  process.off('beforeExit', endSpare);
  return taken?.pool;
}

function endSpare(): void {
  void takeSpare()?.destroy();
}

function keepSpare(pool: Pool): void {
  endSpare();
  spare = { pool, timer: setTimeout(endSpare, SPARE_MILLISECONDS).unref() };
  process.once('beforeExit', endSpare);
}

function poolOf(threads: number): Pool {
  return (
    (spare?.pool.maxThreads === threads && takeSpare()) ||
    new Piscina({
      // The built file, even from the source: Node 24 strips types with WebAssembly, which can abort it as threads come and go.
      filename: packageFile('dist/lib/hosts/thread.js'),
      minThreads: threads,
      maxThreads: threads,
      recordTiming: false,
    })
  );
}

export function threadHost(workers: number): Required<Pick<ModelHost, 'inThreads'>> & { close(): Promise<void> } {
  const run = runs++;
  let pool: Pool | undefined;
  let models = 0;
  /** The lots that are under way, or that failed. Threads that have any are not kept. */
  let unanswered = 0;
  let isClosed = false;
  return {
    inThreads(model, columns) {
      pool ??= poolOf(Math.min(workers, availableParallelism()));
      const [own, number, bytes] = [pool, models++, serialize([model, columns])];
      const packed = new Uint8Array(new SharedArrayBuffer(bytes.length));
      packed.set(bytes);
      return async function* (jobs, caller) {
        for (let [start, size] = [0, 1]; start < jobs.length; ) {
          caller?.signal?.throwIfAborted();
          if (isClosed) throw new Error('The run has ended, and its threads value no more.');
          const started = performance.now();
          unanswered++;
          const outcomes = await own.run({ run, number, packed, jobs: jobs.slice(start, start + size) });
          unanswered--;
          start += outcomes.length;
          size = nextLotSize(outcomes.length, (performance.now() - started) / 1000);
          yield outcomes;
        }
      };
    },
    async close() {
      isClosed = true;
      // Threads that have valued nothing may still be starting, and the program would wait for them.
      if (pool?.completed && unanswered === 0) keepSpare(pool);
      else await pool?.destroy();
    },
  };
}
