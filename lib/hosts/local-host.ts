import { setMaxListeners } from 'node:events';
import { availableParallelism } from 'node:os';
import { serialize } from 'node:v8';
import { Piscina } from 'piscina';
import { InputError } from '../errors.ts';
import type { ModelHost, Watch } from '../models/host.ts';
import { nextLotSize, type Outcome } from '../models/model.ts';
import { localPath, packageFile } from './file-paths.ts';
import { askFunction, type StudyInMemory } from './in-memory.ts';
import { type WatchWording, watchFiles } from './model-files.ts';
import { processHost } from './processes/host.ts';
import type { ThreadTask } from './thread.ts';

function threadHost(workers: number): Required<Pick<ModelHost, 'inThreads'>> & { close(): Promise<void> } {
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

const WATCH_WORDING: WatchWording = {
  since: 'the run began',
  goOn: 'Resume the run, which tests that the values are the same.',
  undo: 'Undo the change and resume, or start a new run.',
};

/** The models that this computer can run. Nothing starts before a model needs it, and `close` ends all that did. */
export function localHost(
  folder: string,
  workers: number,
  functions?: StudyInMemory['functions'],
): ModelHost & Pick<Watch, 'restSeconds'> & { close(): Promise<void> } {
  const threads = threadHost(workers);
  const processes = processHost({
    folder,
    moduleProcess: packageFile('dist/lib/hosts/processes/module-process.js'),
    async openModule(path, hash) {
      const { look } = await watchFiles([{ scripts: { [path]: hash } }], folder, WATCH_WORDING);
      return { file: localPath(path, folder), look };
    },
  });
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  let watch: Watch | undefined;
  let closed: Promise<unknown> | undefined;
  return {
    ...threads,
    ...processes,
    async keepModule(module) {
      const own = functions?.get(module.path);
      if (own && (module.cwd ?? module.env))
        throw new InputError('A function runs in your own process, so it takes no "cwd" or "env". Make it a module.');
      return own ? askFunction(own, module, stopping.signal) : processes.keepModule(module);
    },
    async watchFiles(code) {
      watch = await watchFiles(code, folder, WATCH_WORDING);
      return watch;
    },
    restSeconds: () => watch?.restSeconds() ?? 0,
    invokeLambda: async (...call) => (await import('./aws/invoke.ts')).invokeLambda(...call),
    async close() {
      stopping.abort();
      closed ??= Promise.all([threads.close(), processes.close()]);
      await closed;
    },
  };
}
