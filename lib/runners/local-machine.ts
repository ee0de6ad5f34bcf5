// The state machine on this computer: its steps, with a folder as the store and threads as the Value functions.

import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { type Result, resultSchema } from '../capital/result.ts';
import { errorNamed } from '../errors.ts';
import { converge } from '../steps/converge.ts';
import { prepare, type Setting } from '../steps/prepare.ts';
import { publish } from '../steps/publish.ts';
import { rank } from '../steps/rank.ts';
import { recordFailure } from '../steps/record-failure.ts';
import type { RunEvent, StepTools } from '../steps/state.ts';
import { folderStore } from '../storage/folder-store.ts';
import { KEYS } from '../storage/keys.ts';
import { RunFolder } from '../storage/run-folder.ts';
import { execute, type TaskHandlers } from './interpreter.ts';
import { localSource } from './local-files.ts';
import { DEFINITION_FILE, packageFile } from './package-files.ts';
import type { WorkerPool } from './worker-pool.ts';

export interface LocalRun {
  runId: string;
  runFile: string;
  out: string;
  method?: string;
  workers: number;
  resume: boolean;
}

/** A local valuation may take hours. This is about the longest that a timer can wait. */
const TIMEOUT_SECONDS = 2_000_000;

function handlersOf(
  { runFile, out, method, workers, resume }: LocalRun,
  pool: WorkerPool,
  tools: StepTools,
): TaskHandlers {
  const place = { out: resolve(out), studyFolder: dirname(resolve(runFile)) };
  const setting: Setting = {
    resume,
    capacity: { concurrency: workers, shardSeconds: 1, maxShards: 128 * workers },
    timeoutSeconds: TIMEOUT_SECONDS,
    source: {
      ...localSource(runFile),
      overrides: { method },
      async tryModel(model, columns) {
        await Promise.all(Array.from({ length: workers }, () => pool.run({ ...place, model, columns })));
      },
    },
  };

  // After one shard fails, the interpreter still starts those that are queued. They all end as that one did.
  let shardFailure: Promise<unknown> | undefined;
  return {
    Prepare: ({ execution }) => prepare(execution, setting, tools),
    Rank: (state) => rank(state, tools),
    Value: (address) => shardFailure ?? pool.run({ ...place, address }),
    Converge: (state) => converge(state, tools),
    Publish: (state) => publish(state, tools),
    RecordFailure: (event) => recordFailure(event, tools),
    RecordShardFailure(event) {
      shardFailure ??= recordFailure(event, tools);
      return shardFailure;
    },
  };
}

/** Returns the run's result, or throws the failure that it recorded. */
export async function runMachine(
  run: LocalRun,
  pool: WorkerPool,
  listener: (event: RunEvent) => void,
): Promise<Result> {
  let failure: Error | undefined;
  const notify = (event: RunEvent): void => {
    if (event.type === 'failed') failure = errorNamed(event.error, event.message);
    listener(event);
  };
  const folder = new RunFolder(folderStore(run.out));
  const definition = JSON.parse(await readFile(packageFile(DEFINITION_FILE), 'utf8'));
  const input = { runId: run.runId };
  const context = { Execution: { Id: `local:${run.runId}`, Input: input } };
  await execute(definition, handlersOf(run, pool, { folder, notify }), input, { context }).catch((error: unknown) => {
    throw failure ?? (error as Error).cause ?? error;
  });
  return folder.read(KEYS.result, resultSchema);
}
