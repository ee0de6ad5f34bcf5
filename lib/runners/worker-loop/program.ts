// The program that a worker's operator has chosen, driven as that of a `command` model is.

import { InputError } from '../../errors.ts';
import { scriptsOf } from '../../models/adapters/command.ts';
import { programModel } from '../../models/adapters/program-model.ts';
import type { Ask, Program } from '../../models/host.ts';
import { sha256 } from '../../sha256.ts';
import { readLocalFile } from '../local-files.ts';
import { type ProcessHost, processHost } from '../processes/host.ts';
import type { WorkerProgram } from './ports.ts';

/** `code` is the same wherever the scripts and the arguments are, whatever the path of the interpreter. */
export async function readProgram(argv: string[]): Promise<Program & { code: string }> {
  const scripts: Record<string, string> = {};
  for (const path of scriptsOf(argv)) {
    // An argument that only looks like a file is the program's own affair.
    const bytes = await readLocalFile(path).catch(() => undefined);
    if (bytes) scripts[path] = sha256(bytes);
  }
  const parts = argv.flatMap((argument, at) =>
    Object.hasOwn(scripts, argument) ? scripts[argument] : at > 0 ? argument : [],
  );
  return { argv, scripts, code: sha256(Buffer.from(JSON.stringify(parts))) };
}

async function unchanged(path: string, hash: string): Promise<string> {
  if (sha256(await readLocalFile(path)) === hash) return path;
  throw new InputError(`${path} has changed since this worker started. Start it again.`);
}

export function workerProgram(program: Program, persistent: boolean): WorkerProgram {
  let running: { host: ProcessHost; ask: Ask } | undefined;
  let stopped = Promise.resolve();
  return {
    modelFor({ options, columns }) {
      if (!running) {
        const host = processHost({ unchanged, moduleProcess: '' });
        running = { host, ask: host.keepProgram(program) };
      }
      const { host, ask } = running;
      return programModel(program, { ...options, persistent }, columns, { ...host, keepProgram: () => ask });
    },
    stop() {
      stopped = running?.host.close() ?? stopped;
      running = undefined;
      return stopped;
    },
  };
}
