import { InputError } from '../errors.ts';
import type { ModelHost } from '../models/host.ts';
import { sha256 } from '../sha256.ts';
import { localPath, readLocalFile } from './local-files.ts';
import { packageFile } from './package-files.ts';
import { processHost } from './processes/host.ts';
import { threadHost } from './threads.ts';

/** The models that this computer can run. Nothing starts before a model needs it, and `close` ends all that did. */
export function localHost(folder: string, workers: number): ModelHost & { close(): Promise<void> } {
  const threads = threadHost(workers);
  const processes = processHost({
    folder,
    moduleProcess: packageFile('dist/lib/runners/processes/module-process.js'),
    async unchanged(path, hash) {
      if (sha256(await readLocalFile(path, folder)) === hash) return localPath(path, folder);
      throw new InputError(
        `${path} has changed since the run began. Resume the run, which tests that the values are the same.`,
      );
    },
  });
  let closed: Promise<unknown> | undefined;
  return {
    ...threads,
    ...processes,
    invokeLambda: async (...call) => (await import('./aws/invoke.ts')).invokeLambda(...call),
    async close() {
      closed ??= Promise.all([threads.close(), processes.close()]);
      await closed;
    },
  };
}
