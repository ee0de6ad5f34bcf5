import { readFile } from 'node:fs/promises';
import { InputError } from '../../errors.ts';
import type { ModelHost } from '../../models/host.ts';
import { sha256 } from '../../sha256.ts';
import { quote } from '../../wording.ts';
import { invokeLambda } from './invoke.ts';
import { bundledFile } from './settings.ts';

/** The models that a Value function can run. `handler` is the URL of its own code. */
export function bundledHost(handler: string): ModelHost {
  return {
    invokeLambda,
    programRunner() {
      throw new InputError('A "command" model cannot run in the cloud.');
    },
    async importModule(name, hash) {
      const url = new URL(bundledFile(name), handler);
      const code = await readFile(url).catch(() => undefined);
      if (!code || sha256(code) !== hash) {
        throw new InputError(
          `The bundled model ${quote(name)} has been deployed anew since the run began. Redrive the run, which tests that its values are the same.`,
        );
      }
      return import(url.href);
    },
  };
}
