import { randomBytes } from 'node:crypto';
import { readdir, readFile, rm, rmdir } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import type { Result } from '../capital/result.ts';
import { codeOf, errorNamed, InputError, messageOf } from '../errors.ts';
import { folderStore, PARTIAL_PREFIX } from '../run/folder-store.ts';
import { KEYS, type ShardAddress } from '../run/records.ts';
import { RunFolder } from '../run/run-folder.ts';
import { runIdOf } from '../run/run-id.ts';
import { converge } from '../run/steps/converge.ts';
import { prepare, type Start, type StudySource } from '../run/steps/prepare.ts';
import { publish } from '../run/steps/publish.ts';
import { rank } from '../run/steps/rank.ts';
import { recordFailure } from '../run/steps/record-failure.ts';
import type { RunEvent, StepTools } from '../run/steps/state.ts';
import { readLocalFile } from './local-files.ts';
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
  const runId = runIdOf(new Date(), randomBytes(3).toString('hex'));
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
  const source: StudySource = {
    runFile: basename(runFile),
    method: options.method,
    resume,
    fetch: async (path) => ({
      bytes: await (path === basename(runFile) ? readLocalFile(runFile) : readLocalFile(path, studyFolder)),
    }),
    async tryModel(model, factors) {
      await Promise.all(Array.from({ length: workers }, () => pool.run({ ...place, model, factors })));
    },
  };

  // After one shard fails, the interpreter still starts those that are queued.
  let shardError: unknown;
  const handlers = {
    Prepare: ({ input, execution }: { input: Start; execution: string }) =>
      prepare({ ...input, execution }, source, tools),
    Rank: (state: Parameters<typeof rank>[0]) => rank(state, tools),
    async Value(address: ShardAddress) {
      if (shardError) throw shardError;
      return pool.run({ ...place, address }).catch((error: unknown) => {
        shardError ??= error;
        throw shardError;
      });
    },
    Converge: (state: Parameters<typeof converge>[0]) => converge(state, tools),
    Publish: (state: Parameters<typeof publish>[0]) => publish(state, tools),
    RecordFailure: (state: Parameters<typeof recordFailure>[0]) => recordFailure(state, tools),
  };
  const input = {
    runId,
    capacity: { concurrency: workers, shardSeconds: 1, maxShards: 128 * workers },
    timeoutSeconds: TIMEOUT_SECONDS,
  };

  try {
    // Loaded here, while the threads start.
    const { execute } = await import('./interpreter.ts');
    const definition = JSON.parse(await readFile(packageFile(DEFINITION_FILE), 'utf8'));
    await execute(definition, handlers, input, { context: { Execution: { Id: `local:${runId}` } } });
    return { result: await folder.requireJson<Result>(KEYS.result), folder: out };
  } catch (error) {
    // A run that never began leaves no folder behind, unless the user chose one.
    if (options.out === undefined && !(await folder.store.get(KEYS.study))) {
      await rm(out, { recursive: true, force: true });
      await rmdir(dirname(out)).catch(() => {});
    }
    throw failure ?? (error as Error).cause ?? error;
  } finally {
    await pool.close();
  }
}
