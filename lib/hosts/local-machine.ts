// The state machine on this computer: its steps in this process, with a folder or memory as the store.

import { setMaxListeners } from 'node:events';
import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { type Result, resultSchema } from '../analyses/registry.ts';
import { errorNamed, InputError } from '../errors.ts';
import { allParts, type RunFile } from '../inputs/study/run-file.ts';
import { loadModel } from '../models/load.ts';
import type { Model } from '../models/model.ts';
import { converge } from '../run/steps/converge.ts';
import { type PrepareOptions, prepare } from '../run/steps/prepare.ts';
import { publish } from '../run/steps/publish.ts';
import { rank } from '../run/steps/rank.ts';
import { type FailedEvent, recordFailure } from '../run/steps/record-failure.ts';
import type { RunEvent, StepTools } from '../run/steps/state.ts';
import { type ShardEvent, value } from '../run/steps/value.ts';
import { KEYS } from '../run/store/keys.ts';
import { RunFolder } from '../run/store/run-folder.ts';
import type { Store } from '../run/store/store.ts';
import { DEFINITION_FILE, packageFile } from './file-paths.ts';
import type { StudyInMemory } from './in-memory.ts';
import { execute, type TaskHandlers } from './interpreter.ts';
import { localSource } from './local-files.ts';
import { localHost } from './local-host.ts';

export interface LocalRun extends Pick<PrepareOptions, 'readSheets'> {
  runId: string;
  runFile: string;
  store: Store;
  method?: string;
  workers: number;
  resume: boolean;
  signal?: AbortSignal;
  inMemory?: StudyInMemory;
}

/** A local valuation may take hours. This is about the longest that a timer can wait. */
const TIMEOUT_SECONDS = 2_000_000;
const SHARD_SECONDS = 1;
/** After this long a shard writes what it has, so that a run that is killed loses little. */
const CHECKPOINT_SECONDS = 60;

export function refuseWorkers(source: string, runFile: RunFile): void {
  if (allParts(runFile).some(({ kind }) => kind.workerOrder))
    throw new InputError(
      `${source}: a "worker" model runs only in the cloud. Here, name its program as {"command": [...]}.`,
    );
}

/** `signal` ends the valuations that are under way. Each shard writes what it has, and `settled` waits for that. */
function machineOf(run: LocalRun, host: ReturnType<typeof localHost>, tools: StepTools, signal: AbortSignal) {
  const { runFile, method, workers, resume } = run;
  const valuesFrom = run.inMemory?.valuesFrom;
  let model: Model;
  const options: PrepareOptions = {
    resume,
    capacity: { concurrency: workers, shardSeconds: SHARD_SECONDS, maxShards: 128 * workers },
    timeoutSeconds: TIMEOUT_SECONDS,
    readSheets: run.readSheets,
    valuesFrom: valuesFrom?.runId,
    source: {
      ...localSource(runFile, run.inMemory?.files, run.inMemory?.variantOf),
      overrides: { method },
      admit: (parsed) => refuseWorkers(runFile, parsed),
      async tryModel(prepared, columns) {
        model = await loadModel(prepared, columns, host);
        if (valuesFrom) model = await valuesFrom.around(model);
        // Each shard ends with a look at the model's files, so many files make for long shards.
        options.capacity.shardSeconds = Math.max(SHARD_SECONDS, host.restSeconds());
      },
    },
  };
  const underWay = new Set<Promise<unknown>>();
  function valueShard(address: ShardEvent): Promise<number> {
    const deadline = performance.now() + 1000 * CHECKPOINT_SECONDS;
    const shard = value(address, {
      ...tools,
      signal,
      model: async () => model,
      secondsLeft: () => (deadline - performance.now()) / 1000,
      onValued: (valuations) => tools.notify({ type: 'valued', valuations }),
    }).finally(() => underWay.delete(shard));
    underWay.add(shard);
    return shard;
  }

  // After one shard fails, the interpreter still starts those that are queued. They all end as that one did.
  let shardFailure: Promise<unknown> | undefined;
  // The shard's error is kept here too, as a full disk may have kept it out of failure.json.
  let shardError: FailedEvent['state']['error'] | undefined;
  const steps: TaskHandlers = {
    Prepare: ({ execution }) => prepare(execution, options, tools),
    Rank: (state) => rank(state, tools),
    Value: (address) => shardFailure ?? valueShard(address),
    Converge: (state) => converge(state, tools),
    Publish: (state) => publish(state, tools),
    RecordFailure: ({ execution, state }) =>
      recordFailure({ execution, state: { ...state, error: shardError ?? state.error } }, tools),
    RecordShardFailure(event) {
      shardError ??= event.state.error;
      shardFailure ??= recordFailure(event, tools);
      return shardFailure;
    },
  };
  // A run that was told to stop has not failed, so not even the steps that record a failure are run.
  const handlers = Object.entries(steps).map(([name, step]) => [
    name,
    async (event: unknown) => {
      signal.throwIfAborted();
      return step(event);
    },
  ]);
  const services: TaskHandlers = {
    // The machine retries any error of this state for minutes, so it answers even in a run that was told to stop.
    DescribeRun: async () => ({ Status: 'RUNNING' }),
    AskWorker: () => Promise.reject(new Error('A local run has no queue of workers.')),
  };
  return { handlers: { ...services, ...Object.fromEntries(handlers) }, settled: () => Promise.allSettled(underWay) };
}

/** Returns the run's result, or throws the failure that it recorded. */
export async function runMachine(run: LocalRun, listener: (event: RunEvent) => void): Promise<Result> {
  const definition = JSON.parse(await readFile(packageFile(DEFINITION_FILE), 'utf8'));
  run.signal?.throwIfAborted();
  let failure: Error | undefined;
  const notify = (event: RunEvent): void => {
    if (event.type === 'failed') failure = errorNamed(event.error, event.message);
    listener(event);
  };
  const folder = new RunFolder(run.store);
  const input = { runId: run.runId };
  const context = { Execution: { Id: `local:${run.runId}`, Input: input } };
  const host = localHost(dirname(resolve(run.runFile)), run.workers, run.inMemory?.functions);
  const stopping = new AbortController();
  setMaxListeners(0, stopping.signal);
  const stop = (): Promise<void> => {
    stopping.abort();
    return host.close();
  };
  const { handlers, settled } = machineOf(run, host, { folder, notify }, stopping.signal);
  run.signal?.addEventListener('abort', stop);
  try {
    await execute(definition, handlers, input, { context });
  } catch (error) {
    run.signal?.throwIfAborted();
    throw failure ?? (error as Error).cause ?? error;
  } finally {
    run.signal?.removeEventListener('abort', stop);
    await stop();
    await settled();
  }
  return folder.read(KEYS.result, resultSchema);
}
