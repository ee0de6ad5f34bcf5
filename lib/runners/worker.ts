// A worker thread of a local run. It plays the part of the Value function.
import { pathToFileURL } from 'node:url';
import { InputError, messageOf } from '../errors.ts';
import type { Model } from '../models/model.ts';
import { loadModel, type ModelHost, type PreparedModel } from '../models/registry.ts';
import { folderStore } from '../run/folder-store.ts';
import type { ShardAddress } from '../run/records.ts';
import { RunFolder } from '../run/run-folder.ts';
import type { RunEvent } from '../run/steps/state.ts';
import { value } from '../run/steps/value.ts';
import { sha256 } from '../run/store.ts';
import { localPath, readLocalFile } from './local-files.ts';

export type WorkerTask = { out: string; studyFolder: string } & (
  | { address: ShardAddress }
  | { model: PreparedModel; factors: readonly string[] }
);

/** An error loses its name between threads, so it travels as data. */
export interface WorkerReply {
  events: RunEvent[];
  valuations?: number;
  error?: { name: string; message: string };
}

/** After this long a worker writes what it has, so that an interrupted run loses little. */
const CHECKPOINT_SECONDS = 60;

// Standard output is for the result alone, whatever the model prints.
process.stdout.write = process.stderr.write.bind(process.stderr);

function localHost(studyFolder: string): ModelHost {
  return {
    invokeLambda: async (arn, payload) => (await import('./aws/invoke.ts')).invokeLambda(arn, payload),
    async importModule(path, hash) {
      if (sha256(await readLocalFile(path, studyFolder)) !== hash) {
        throw new InputError(
          `${path} has changed since the run began. Undo the change and resume, or start a new run.`,
        );
      }
      try {
        return await import(pathToFileURL(localPath(path, studyFolder)).href);
      } catch (error) {
        throw new InputError(`${path}: it cannot be loaded. ${messageOf(error)}`);
      }
    },
  };
}

let folder: RunFolder | undefined;
let model: Model | undefined;

export default async function work(task: WorkerTask): Promise<WorkerReply> {
  const events: RunEvent[] = [];
  const host = localHost(task.studyFolder);
  try {
    if ('model' in task) {
      const loaded = await loadModel(task.model, task.factors, host);
      // Holding a user's code from now on means that a later edit to its file changes nothing.
      if (task.model.kind === 'module') model = loaded;
      return { events };
    }
    folder ??= new RunFolder(folderStore(task.out));
    model ??= await loadModel(await folder.model(), (await folder.study()).scenarios.factors, host);
    const deadline = performance.now() + 1000 * CHECKPOINT_SECONDS;
    const valuations = await value(task.address, {
      folder,
      notify: (event) => events.push(event),
      model: async () => model as Model,
      secondsLeft: () => (deadline - performance.now()) / 1000,
    });
    return { events, valuations };
  } catch (error) {
    return { events, error: { name: error instanceof Error ? error.name : 'Error', message: messageOf(error) } };
  }
}
