// The program that a worker's operator has chosen, driven as that of a `command` model is.

import { hashesOfScripts, pathOfArgument, scriptsOf } from '../../models/adapters/command.ts';
import { type FolderSpec, hashOfFiles } from '../../models/adapters/folder.ts';
import { programModel } from '../../models/adapters/program-model.ts';
import { hashedVariables } from '../../models/adapters/variables.ts';
import type { Ask, CodeFiles, Program, Watch } from '../../models/host.ts';
import { guardedModel } from '../../models/load.ts';
import type { StoredEconomy } from '../../models/paths/options.ts';
import { checkedRecord, type StoredFile } from '../../record-schema.ts';
import type { RunFolder } from '../../run/store/run-folder.ts';
import { economyFileSchema } from '../../run/store/worker-files.ts';
import { sha256 } from '../../sha256.ts';
import { readLocalFile } from '../local-files.ts';
import { listModelFiles, type WatchWording, watchFiles } from '../model-files.ts';
import { type ProcessHost, processHost } from '../processes/host.ts';
import type { WorkerProgram } from './ports.ts';

export interface ReadProgram extends Program, CodeFiles {
  scripts: Record<string, string>;
  watch: Watch;
  /** A hash of the scripts, arguments, variables and listed files. The path of the interpreter does not affect it. */
  code: string;
}

const WATCH_WORDING: WatchWording = { since: 'this worker started', goOn: 'Start it again.', undo: 'Start it again.' };

export async function readProgram(argv: string[], folder: FolderSpec = {}): Promise<ReadProgram> {
  const { cwd, env } = folder;
  const listing = await listModelFiles(folder, { folder: '.', source: 'The command line' });
  const scripts = await hashesOfScripts(scriptsOf(argv, cwd), async (path) => sha256(await readLocalFile(path)));
  const parts = argv.flatMap((argument, at) => {
    const path = pathOfArgument(argument, cwd);
    return Object.hasOwn(scripts, path) ? scripts[path] : at > 0 ? argument : [];
  });
  const further = [env && Object.entries(hashedVariables(env)).sort(), listing && hashOfFiles(listing.found)].filter(
    Boolean,
  );
  const watch = await watchFiles([{ listing, scripts }], '.', WATCH_WORDING);
  return { argv, scripts, cwd, env, listing, watch, code: sha256(Buffer.from(JSON.stringify([...parts, ...further]))) };
}

export function workerProgram(program: Omit<ReadProgram, 'code'>, persistent: boolean): WorkerProgram {
  let running: { host: ProcessHost; ask: Ask } | undefined;
  let stopped = Promise.resolve();
  let latest: { sha256: string; economy: StoredEconomy } | undefined;

  async function economyIn(folder: RunFolder, file: StoredFile): Promise<StoredEconomy> {
    if (latest?.sha256 !== file.sha256) {
      const content = JSON.parse(Buffer.from(await folder.checkedBytes(file)).toString());
      latest = { ...file, ...checkedRecord(folder.nameOf(file.key), economyFileSchema, content) };
    }
    return latest.economy;
  }

  return {
    async modelFor(request, folder) {
      const economy = request.economy && (await economyIn(folder, request.economy));
      if (!running) {
        const host = processHost({
          moduleProcess: '',
          openModule: () => Promise.reject(new Error('A worker has no module.')),
        });
        running = { host, ask: host.keepProgram(program) };
      }
      const { host, ask } = running;
      const options = { ...request.options, columns: request.columns, persistent, economy };
      const model = programModel(program, options, { ...host, keepProgram: () => ask });
      return guardedModel(model, program.watch);
    },
    stop() {
      stopped = running?.host.close() ?? stopped;
      running = undefined;
      return stopped;
    },
  };
}
