import { randomBytes } from 'node:crypto';
import { readdir, readFile, rm, rmdir } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { Result } from '../capital/result.ts';
import { codeOf, errorNamed, InputError, messageOf, ValuesNeeded } from '../errors.ts';
import { folderStore, PARTIAL_PREFIX } from '../run/folder-store.ts';
import { KEYS } from '../run/records.ts';
import { RunFolder } from '../run/run-folder.ts';
import { converge } from '../run/steps/converge.ts';
import { prepare, type Setting } from '../run/steps/prepare.ts';
import { publish } from '../run/steps/publish.ts';
import { rank } from '../run/steps/rank.ts';
import { recordFailure } from '../run/steps/record-failure.ts';
import type { RunEvent, StepTools } from '../run/steps/state.ts';
import type { TaskHandlers } from './interpreter.ts';
import { localSource } from './local-files.ts';
import { DEFINITION_FILE, packageFile } from './package-files.ts';
import { workerPool } from './worker-pool.ts';

export interface RunOptions {
  /** The run's folder. Default: a new one under `runs/`. */
  out?: string;
  /** In place of the run file's method. */
  method?: string;
  /** Default: one for each processor core, up to 8. */
  workers?: number;
  /** Go on with the run in `out`. */
  resume?: boolean;
}

const EXAMPLE = 'examples/savings/run.yaml';
const MOST_DEFAULT_WORKERS = 8;
/** A local valuation may take hours. This is about the longest that a timer can wait. */
const TIMEOUT_SECONDS = 2_000_000;

/** It starts with the time in UTC, so that runs sort by age: `20270131-142501-3fa4c2`. */
function newRunId(): string {
  const time = new Date().toISOString().slice(0, 19).replace(/[-:]/g, '').replace('T', '-');
  return `${time}-${randomBytes(3).toString('hex')}`;
}

/** A run starts only in a folder that holds nothing, apart from the record of a refused start. */
async function checkFolder(out: string, resume: boolean): Promise<void> {
  const entries = await readdir(out).catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') return [] as string[];
    throw new InputError(
      `${out}: it cannot be the run's folder (${codeOf(error) === 'ENOTDIR' ? 'it is a file' : messageOf(error)}).`,
    );
  });
  if (entries.includes(KEYS.study)) {
    if (resume) return;
    const hint = entries.includes(KEYS.lineage) ? '' : ', or add --resume to go on with that run';
    throw new InputError(`${out}: it holds an earlier run, which is never overwritten. Choose another folder${hint}.`);
  }
  const harmless = (name: string): boolean =>
    name === KEYS.failure || name === '.DS_Store' || name.startsWith(PARTIAL_PREFIX);
  if (!entries.every(harmless))
    throw new InputError(`${out}: it is not empty, and holds no run. Choose a new or empty folder.`);
}

/** Runs the state machine on this computer, with a folder as the store and threads as the Value functions. */
export async function runLocally(
  runFile: string = packageFile(EXAMPLE),
  options: RunOptions = {},
  listener: (event: RunEvent) => void = () => {},
): Promise<{ result: Result; folder: string }> {
  const { resume = false, workers = Math.min(availableParallelism(), MOST_DEFAULT_WORKERS) } = options;
  if (!Number.isInteger(workers) || workers < 1 || workers > 256) {
    throw new InputError('The number of workers must be a whole number from 1 to 256.');
  }
  if (resume && options.out === undefined) throw new InputError('--resume needs --out, with the folder of the run.');
  const runId = newRunId();
  const out = options.out ?? join('runs', runId);
  await checkFolder(out, resume);

  let failure: Error | undefined;
  const notify = (event: RunEvent): void => {
    if (event.type === 'failed') failure = errorNamed(event.error, event.message);
    listener(event);
  };
  const folder = new RunFolder(folderStore(out));
  const tools: StepTools = { folder, notify };
  const studyFolder = dirname(resolve(runFile));
  const place = { out: resolve(out), studyFolder };
  const pool = workerPool(workers, notify);
  const setting: Setting = {
    resume,
    capacity: { concurrency: workers, shardSeconds: 1, maxShards: 128 * workers },
    timeoutSeconds: TIMEOUT_SECONDS,
    source: {
      ...localSource(runFile),
      overrides: { method: options.method },
      async tryModel(model, columns) {
        await Promise.all(Array.from({ length: workers }, () => pool.run({ ...place, model, resume, columns })));
      },
    },
  };

  // After one shard fails, the interpreter still starts those that are queued. They all end as that one did.
  let shardFailure: Promise<unknown> | undefined;
  const handlers: TaskHandlers = {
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

  try {
    // Loaded here, while the threads start.
    const { execute } = await import('./interpreter.ts');
    const definition = JSON.parse(await readFile(packageFile(DEFINITION_FILE), 'utf8'));
    await execute(
      definition,
      handlers,
      { runId },
      { context: { Execution: { Id: `local:${runId}`, Input: { runId } } } },
    );
    return { result: await folder.requireJson<Result>(KEYS.result), folder: out };
  } catch (error) {
    // A run that never began leaves no folder behind, unless the user chose one.
    if (options.out === undefined && !(await folder.store.has(KEYS.study))) {
      await rm(out, { recursive: true, force: true });
      await rmdir(dirname(out)).catch(() => {});
    }
    if (failure instanceof ValuesNeeded) failure.message += ` To do that, run this again with --out ${out} --resume.`;
    throw failure ?? (error as Error).cause ?? error;
  } finally {
    await pool.close();
  }
}
