// The threads in which a local run values the built-in models. A run that has none starts none.

import { availableParallelism } from 'node:os';
import { serialize } from 'node:v8';
import { Piscina } from 'piscina';
import type { ModelHost } from '../models/host.ts';
import { nextLotSize } from '../models/lots.ts';
import type { Outcome } from '../models/model.ts';
import { packageFile } from './package-files.ts';
import type { ThreadTask } from './thread.ts';

export function threadHost(workers: number): Required<Pick<ModelHost, 'inThreads'>> & { close(): Promise<void> } {
  const threads = Math.min(workers, availableParallelism());
  let pool: Piscina<ThreadTask, Outcome[]> | undefined;
  let models = 0;
  return {
    inThreads(model, columns) {
      pool ??= new Piscina({
        // The built file, even from the source: Node 24 strips types with WebAssembly, which can abort it as threads come and go.
        filename: packageFile('dist/lib/hosts/thread.js'),
        minThreads: threads,
        maxThreads: threads,
        recordTiming: false,
      });
      const [own, number, bytes] = [pool, models++, serialize([model, columns])];
      const packed = new Uint8Array(new SharedArrayBuffer(bytes.length));
      packed.set(bytes);
      return async function* (jobs, caller) {
        for (let [start, size] = [0, 1]; start < jobs.length; ) {
          caller?.signal?.throwIfAborted();
          const started = performance.now();
          const outcomes = await own.run({ number, packed, jobs: jobs.slice(start, start + size) });
          start += outcomes.length;
          size = nextLotSize(outcomes.length, (performance.now() - started) / 1000);
          yield outcomes;
        }
      };
    },
    close: async () => pool?.destroy(),
  };
}
