// A worker thread of a local run. It plays the part of the Value function.

import { pathToFileURL } from 'node:url';
import { workerData } from 'piscina';
import { InputError, messageOf, nameOf } from '../errors.ts';
import type { ModelHost } from '../models/host.ts';
import type { PreparedModel } from '../models/kinds.ts';
import { loadModel } from '../models/load.ts';
import type { Model } from '../models/model.ts';
import { sha256 } from '../sha256.ts';
import type { RunEvent } from '../steps/state.ts';
import { type ShardEvent, value } from '../steps/value.ts';
import { folderStore } from '../storage/folder-store.ts';
import { RunFolder } from '../storage/run-folder.ts';
import { localPath, readLocalFile } from './local-files.ts';
import { runProgram } from './program.ts';

export type WorkerTask = { out: string; studyFolder: string } & (
  | { address: ShardEvent }
  | { model: PreparedModel; columns: readonly string[] }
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

// A thread that is terminated would leave its program running, so the pool first tells it to stop that.
const stopping = new AbortController();
const { stop } = (workerData ?? {}) as { stop?: string };
if (stop) Object.assign(new BroadcastChannel(stop), { onmessage: () => stopping.abort() });

function localHost(studyFolder: string): ModelHost {
  const refuseChanged = async (path: string, hash: string): Promise<void> => {
    if (sha256(await readLocalFile(path, studyFolder)) === hash) return;
    throw new InputError(
      `${path} has changed since the run began. Resume the run, which tests that the values are the same.`,
    );
  };
  return {
    invokeLambda: async (arn, payload) => (await import('./aws/invoke.ts')).invokeLambda(arn, payload),
    programRunner: (scripts) => async (argv, stdin, seconds) => {
      for (const [path, hash] of Object.entries(scripts)) await refuseChanged(path, hash);
      return runProgram(argv, stdin, seconds, studyFolder, stopping.signal);
    },
    async importModule(path, hash) {
      await refuseChanged(path, hash);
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
      // Holding a user's code from now on means that a later edit to its file changes nothing.
      model = await loadModel(task.model, task.columns, host);
      return { events };
    }
    folder ??= new RunFolder(folderStore(task.out));
    model ??= await loadModel(
      await folder.model(task.address.resumption),
      (await folder.study()).scenarios.columns,
      host,
    );
    const deadline = performance.now() + 1000 * CHECKPOINT_SECONDS;
    const valuations = await value(task.address, {
      folder,
      notify: (event) => events.push(event),
      model: async () => model as Model,
      secondsLeft: () => (deadline - performance.now()) / 1000,
    });
    return { events, valuations };
  } catch (error) {
    return { events, error: { name: nameOf(error), message: messageOf(error) } };
  }
}
