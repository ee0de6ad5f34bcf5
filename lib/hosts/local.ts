import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { readdir, rm, rmdir } from 'node:fs/promises';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';
import type { Result } from '../analyses/registry.ts';
import { codeOf, InputError, messageOf, ValuesNeeded } from '../errors.ts';
import type { RunEvent } from '../run/steps/state.ts';
import { folderStore, PARTIAL_PREFIX, removePartialFiles } from '../run/store/folder-store.ts';
import { KEYS } from '../run/store/keys.ts';
import { shellWord } from '../wording.ts';
import { packageFile } from './file-paths.ts';
import type { StudyInMemory } from './in-memory.ts';
import { readSheets } from './local-files.ts';
import { type LocalRun, runMachine } from './local-machine.ts';
import { LOCK_PREFIX, lockFolder } from './lock.ts';

export interface LocalOptions {
  /** The run's folder. Default: a new one under `runs/`. */
  out?: string;
  /** In place of the run file's method. */
  method?: string;
  /** Default: one for each processor core, up to 8. */
  workers?: number;
  /** Go on with the run in `out`. */
  resume?: boolean;
  /** Stops the run, which keeps every finished valuation and rejects with the signal's reason. */
  signal?: AbortSignal;
}

const EXAMPLE = 'examples/savings/run.yaml';
const MOST_DEFAULT_WORKERS = 8;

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
    name === KEYS.failure ||
    name === '.DS_Store' ||
    [PARTIAL_PREFIX, LOCK_PREFIX].some((start) => name.startsWith(start));
  if (!entries.every(harmless))
    throw new InputError(`${out}: it is not empty, and holds no run. Choose a new or empty folder.`);
}

export function checkedWorkers(workers: number = Math.min(availableParallelism(), MOST_DEFAULT_WORKERS)): number {
  if (Number.isInteger(workers) && workers >= 1 && workers <= 256) return workers;
  throw new InputError('The number of workers must be a whole number from 1 to 256.');
}

async function runInFolder(
  out: string,
  run: Omit<LocalRun, 'store'>,
  listener: (event: RunEvent) => void,
): Promise<Result> {
  run.signal?.throwIfAborted();
  const lock = await lockFolder(out);
  try {
    if (lock && run.resume) await removePartialFiles(out);
    const signal = AbortSignal.any([run.signal ?? [], lock?.lost ?? []].flat());
    return await runMachine({ ...run, signal, store: folderStore(out), readSheets: () => readSheets(out) }, listener);
  } finally {
    await lock?.release();
  }
}

/** Runs a study on this computer. */
export async function runLocally(
  runFile: string = packageFile(EXAMPLE),
  options: LocalOptions = {},
  listener: (event: RunEvent) => void = () => {},
  inMemory?: StudyInMemory,
): Promise<{ result: Result; folder: string }> {
  const { resume = false } = options;
  const workers = checkedWorkers(options.workers);
  if (resume && options.out === undefined) throw new InputError('--resume needs --out, with the folder of the run.');
  const runId = newRunId();
  const out = options.out ?? join('runs', runId);
  await checkFolder(out, resume);

  try {
    const run = { runId, runFile, method: options.method, workers, resume, signal: options.signal, inMemory };
    return { result: await runInFolder(out, run, listener), folder: out };
  } catch (error) {
    // A run that never began leaves no folder behind, unless the user chose one.
    if (options.out === undefined && !existsSync(join(out, KEYS.study))) {
      await rm(out, { recursive: true, force: true }).catch(() => {});
      await rmdir(dirname(out)).catch(() => {});
    }
    if (error instanceof ValuesNeeded)
      error.message += ` To do that, run this again with --out ${shellWord(out)} --resume.`;
    throw error;
  }
}
