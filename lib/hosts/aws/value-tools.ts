// What only the Value function needs: a host for its models, and a store that refuses a shard that comes too late.

import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { InputError } from '../../errors.ts';
import type { ModelHost } from '../../models/host.ts';
import { KEYS } from '../../run/store/keys.ts';
import type { Store } from '../../run/store/store.ts';
import { sha256 } from '../../sha256.ts';
import { quote } from '../../wording.ts';
import { processHost } from '../processes/host.ts';
import { invokeLambda } from './invoke.ts';
import { bundledFile, MODULE_PROCESS_FILE } from './settings.ts';

function refuseCommand(): never {
  throw new InputError('A "command" model cannot run in the cloud.');
}

/** The models that a Value function can run. `handler` is the URL of its own code. If `isQuiet`, what they print is dropped. */
export function bundledHost(handler: string, isQuiet: boolean): ModelHost & { close(): Promise<void> } {
  const beside = (file: string): string => fileURLToPath(new URL(file, handler));
  const { keepModule, close } = processHost({
    moduleProcess: beside(MODULE_PROCESS_FILE),
    isQuiet,
    async openModule(name, hash) {
      const code = await readFile(beside(bundledFile(name))).catch(() => undefined);
      if (code && sha256(code) === hash) return { file: beside(bundledFile(name)) };
      throw new InputError(
        `The bundled model ${quote(name)} has been deployed anew since the run began. Redrive the run, which tests that its values are the same.`,
      );
    },
  });
  const [runProgram, keepProgram, withFolder, watchFiles] = Array(4).fill(refuseCommand);
  return { invokeLambda, keepModule, close, runProgram, keepProgram, withFolder, watchFiles };
}

/**
 * A store that drops a shard if the run has been resumed since the shard began. Lambda lets a Value function finish
 * even after its run is cancelled. The resumed run may have another model, and nothing has compared the two models on
 * this shard.
 */
export function fencedStore(store: Store, resumption: number): Store {
  return {
    ...store,
    create: async (key, bytes) => !(await store.has(KEYS.resumedModel(resumption + 1))) && store.create(key, bytes),
  };
}
