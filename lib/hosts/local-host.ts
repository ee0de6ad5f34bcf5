import { setMaxListeners } from 'node:events';
import { InputError } from '../errors.ts';
import type { ModelHost, Watch } from '../models/host.ts';
import { localPath, packageFile } from './file-paths.ts';
import { askFunction, type StudyInMemory } from './in-memory.ts';
import { type WatchWording, watchFiles } from './model-files.ts';
import { processHost } from './processes/host.ts';
import { threadHost } from './thread-host.ts';

const WATCH_WORDING: WatchWording = {
  since: 'the run began',
  goOn: 'Resume the run, which tests that the values are the same.',
  undo: 'Undo the change and resume, or start a new run.',
};

/** The models that this computer can run. Nothing starts before a model needs it, and `close` ends all their work. */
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
