// A user's program as a model: started for each batch, or kept for the whole run.

import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { toCsv } from '../../inputs/tables/csv.ts';
import { nameKey } from '../../inputs/tables/names.ts';
import { columnError } from '../../inputs/tables/table.ts';
import { duration } from '../../wording.ts';
import { type Limits, type ModelHost, type Program, timedOutAfter } from '../host.ts';
import type { Caller, Job, Model, ModelColumns, Outcome } from '../model.ts';
import { type StoredEconomy, USUAL } from '../paths/options.ts';
import { pathFile, pathFileBytes } from '../paths/path-file.ts';
import { bondName, INDICES, lackingSeries } from '../paths/path-set.ts';
import { pathsOf } from '../paths/supply.ts';
import { CodeWatch } from './failure-codes.ts';
import { limitsOf } from './own-code.ts';
import { looksLikeValue, readOutput } from './program-output.ts';
import { cellsOf, namesInRow, type RequestForm, replyToOutcome, requestOf } from './protocol.ts';
import { type BatchCall, retryingModel } from './retrying.ts';
import type { ValuesAre } from './value-columns.ts';
import { discreetModel } from './variables.ts';

export interface ProgramOptions extends Partial<Limits>, RequestForm {
  batchSize?: number;
  persistent?: boolean;
  values?: ValuesAre;
  ownFunds0?: number;
  economy?: StoredEconomy;
  /** Whether the run has the regulation's analysis. Every call of a program that values today then has a column for its shocks. */
  shocks?: boolean;
}

type ProgramHost = Pick<ModelHost, 'runProgram' | 'keepProgram' | 'withFolder'>;

/** `files` has the path of each job's supplied paths, if the model has an economy. */
type ProgramCall = (jobs: readonly Job[], files: string[], caller?: Caller) => Promise<Outcome[] | string>;

/** A batch is given up, and halved, when it has taken this many times as long as the last one's pace allows. */
const SLOWDOWN = 5;
/** The most that the paths of one call take on the disk, unless one set takes more. */
const MOST_PATH_BYTES = 500e6;

type ColumnOptions = Pick<ProgramOptions, 'today' | 'shocks' | 'carry'> & { economy?: object };

/** The columns that a program gets after those of the scenario. */
const ownColumns = ({ today, economy, shocks }: ColumnOptions): string[] => [
  'paths',
  'seed',
  ...(today ? ['today'] : []),
  ...(economy ? ['economy'] : []),
  ...(today && shocks ? ['shock'] : []),
];

export function refuseOwnColumns({ source, names }: ModelColumns, spec: ColumnOptions): void {
  const clash = [...names, ...(spec.carry ?? [])].find((name) => ['id', ...ownColumns(spec)].includes(nameKey(name)));
  if (clash) throw columnError({ source }, clash, 'the model gets a column of that name from Tailbound. Rename it.');
}

const moveColumns = ({ move = {} }: Job): string[] => Object.keys(move).map((name) => `move:${name}`);

function inputOf(jobs: readonly Job[], files: readonly string[], options: ProgramOptions): string {
  const own = ownColumns(options);
  const rowOf = (job: Job, at: number): (number | string)[] => {
    const { paths, seed, today, shock = '' } = job;
    const cells: Record<string, number | string> = { paths, seed, today: today ? 1 : 0, economy: files[at], shock };
    return [
      job.id ?? '',
      ...cellsOf(job, options),
      ...own.map((name) => cells[name]),
      ...Object.values(job.move ?? {}),
    ];
  };
  return toCsv(['id', ...namesInRow(options), ...own, ...moveColumns(jobs[0])], jobs.map(rowOf));
}

/** Writes the paths of the jobs to files, which last for one call. */
function withPaths(call: ProgramCall, { economy }: ProgramOptions, host: ProgramHost): BatchCall {
  if (!economy) return (jobs, caller) => call(jobs, [], caller);
  // What a program read cannot be seen, so its failure names the series that generated paths would have had.
  const lacking = lackingSeries(economy, [...INDICES, ...USUAL.terms.map(bondName)]);
  const explained = (failure: string): string => (lacking ? `${failure}\n${lacking}` : failure);
  return (asked, caller) =>
    host.withFolder(async (folder) => {
      const files: string[] = [];
      let bytes = 0;
      for (const job of asked) {
        bytes += pathFileBytes(economy, job.paths);
        if (files.length > 0 && bytes > MOST_PATH_BYTES) break;
        caller?.signal?.throwIfAborted();
        const file = join(folder, `paths-${files.length + 1}.${economy.format}`);
        await writeFile(file, pathFile(pathsOf(economy, job), economy.format));
        files.push(file);
      }
      const reply = await call(asked.slice(0, files.length), files, caller);
      if (typeof reply === 'string') return explained(reply);
      return reply.map((outcome) => ('failure' in outcome ? { failure: explained(outcome.failure) } : outcome));
    });
}

/**
 * A call has one number of paths. A scenario may be asked for on two, and a program that answers by id in an order of its
 * own would have its values exchanged.
 */
function onEqualPaths(call: BatchCall): BatchCall {
  return (jobs, caller) => {
    const other = jobs.findIndex(({ paths }) => paths !== jobs[0].paths);
    return call(other < 0 ? jobs : jobs.slice(0, other), caller);
  };
}

function startedForEachBatch(program: Program, options: ProgramOptions, host: ProgramHost): ProgramCall {
  const { timeoutSeconds } = limitsOf(options);
  const asked = {
    columns: [...namesInRow(options), ...ownColumns(options).filter((name) => name === 'economy' || name === 'shock')],
    values: options.values,
    ownFunds0: options.ownFunds0,
    history: { values: [], hasCommas: false, watch: new CodeWatch() },
  };
  let last: { rows: number; paths: number; seconds: number } | undefined;
  // One row that hangs must not get the time of a thousand. A row alone always gets its whole limit.
  const expectedAtMost = (rows: number, paths: number): number =>
    last && paths <= last.paths ? SLOWDOWN * last.seconds * Math.max(1, rows / last.rows) : Infinity;

  return async (jobs, files, caller) => {
    const [rows, { paths }] = [jobs.length, jobs[0]];
    const seconds = Math.min(timeoutSeconds * rows, timeoutSeconds + expectedAtMost(rows, paths));
    const started = performance.now();
    let printed = 0;
    const { ended, timedOut, output, log } = await host.runProgram(program, {
      input: inputOf(jobs, files, options),
      seconds,
      onLine: (line) => looksLikeValue(line) && printed < rows && caller?.ahead(++printed),
    });
    const columns = [...asked.columns, ...moveColumns(jobs[0])];
    const stopped = rows === 1 ? timedOutAfter(seconds) : `it was stopped after ${duration(seconds)}`;
    const reply = timedOut ? stopped : ended ? `it ${ended}` : await readOutput(output, { ...asked, columns, jobs });
    const explained = (failure: string): string =>
      log ? `${failure}${failure.includes('\n') ? '\n' : '. '}${log}` : failure;
    if (typeof reply === 'string') return explained(reply);
    last = { rows, paths, seconds: (performance.now() - started) / 1000 };
    return reply.map((outcome) => ('failure' in outcome ? { failure: explained(outcome.failure) } : outcome));
  };
}

function persistent(program: Program, options: ProgramOptions, host: ProgramHost): ProgramCall {
  const { timeoutSeconds } = limitsOf(options);
  const ask = host.keepProgram(program);
  return async ([job], [economy]) => {
    const { replies, failure } = await ask([{ ...requestOf(job, options), economy }], timeoutSeconds);
    return failure ?? replies.map(replyToOutcome);
  };
}

export function programModel(program: Program, options: ProgramOptions, host: ProgramHost): Model {
  const call = (options.persistent ? persistent : startedForEachBatch)(program, options, host);
  const batchSize = options.persistent ? 1 : (options.batchSize ?? Number.MAX_SAFE_INTEGER);
  const limits = { retries: limitsOf(options).retries, batchSize };
  return discreetModel(retryingModel(limits, onEqualPaths(withPaths(call, options, host))), program.env);
}
