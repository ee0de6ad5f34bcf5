// A few calls of the model, which show how it behaves and what it costs.

import { ModelError } from '../../errors.ts';
import { carriedAt, extractedRow, pointAt } from '../../inputs/scenarios/scenarios.ts';
import type { CheckedStudy } from '../../inputs/study/read-study.ts';
import { range } from '../../math/order.ts';
import { TUNING } from '../../methods/tuning.ts';
import type { Caller, Job, Model, Outcome } from '../../models/model.ts';
import { differ } from '../../run/steps/repeats.ts';
import { count, quote } from '../../wording.ts';
import { screenPathsOf } from './advice.ts';

/** Every row that the model is given counts, even in a call that fails. */
const MOST_CALLS = 15;
/** The rows of a call whose time tells the cost of a row from that of a start. */
const SEVERAL = 4;
const MOST_AT_ONCE = 3;
/** Two starts of a program are taken to differ by at least this share. */
const START_NOISE = 0.1;

export interface Trials {
  calls: number;
  failedCalls: number;
  repeatable: boolean;
  usesSeed: boolean;
  usesPaths: boolean;
  /** The few paths that were tried, which are the screen's if it has any. */
  screenPaths: number;
  /** `screen` is null if the model failed with so few paths. */
  seconds: { start: number; valuation: number; screen: number | null };
  /** By how much the time of a row could be out, as it is a difference between two calls' times. */
  timingError: number;
  /** So many valuations at once each took `slowdown` times as long as one alone. */
  atOnce: { valuations: number; slowdown: number };
}

interface Timed {
  values: number[];
  seconds: number;
}

/** Calls the model without its own retries, which would escape the count. Returns why it failed, if it did. */
async function timedCall(model: Model, jobs: readonly Job[], signal?: AbortSignal): Promise<Timed | string> {
  const caller: Caller = {
    signal,
    ahead() {},
    retrying(_, cause) {
      throw new ModelError(`a batch of ${count(jobs.length, 'row')}: ${cause}`);
    },
  };
  const outcomes: Outcome[] = [];
  const started = performance.now();
  try {
    const unretried = jobs.map((job) => ({ ...job, failedBefore: 255 }));
    for await (const lot of model(unretried, caller)) outcomes.push(...lot);
  } catch (error) {
    if (error instanceof ModelError) return error.message;
    throw error;
  }
  const seconds = (performance.now() - started) / 1000;
  const values: number[] = [];
  for (const [at, outcome] of outcomes.entries()) {
    if ('failure' in outcome) return `scenario ${quote(String(jobs[at].id))}: ${outcome.failure}`;
    values.push(outcome.value);
  }
  return { values, seconds };
}

/** Rows from across the table, the first of which is the one that is valued in several ways. */
function sampleJobs({ scenarios, runFile }: CheckedStudy): Job[] {
  return range(SEVERAL).map((at) => {
    const row = Math.floor(((at + 0.5) * scenarios.ids.length) / SEVERAL);
    const point = pointAt(scenarios, row);
    return {
      point: extractedRow(scenarios, row, point) ?? point,
      carried: carriedAt(scenarios.carried, row),
      id: scenarios.ids[row],
      paths: runFile.innerPaths,
      seed: runFile.seed,
    };
  });
}

/**
 * The few paths to try: the screen's, or else a small number that differs from `innerPaths` and that the model can
 * take.
 */
function otherPaths(study: CheckedStudy): number {
  const [{ innerPaths }, { mostPaths = Infinity }] = [study.runFile, study.model];
  return (
    [screenPathsOf(study) ?? TUNING.screen.paths, 2, 1].find((paths) => paths !== innerPaths && paths <= mostPaths) ??
    innerPaths
  );
}

/** From the times of one row and of several, which take `starts` starts of a program. */
function startAndRow(one: number, several: number, starts: number): { start: number; row: number } {
  if (starts >= SEVERAL) return { start: 0, row: several / SEVERAL };
  const row = Math.min(several / SEVERAL, Math.max(0, (several - starts * one) / (SEVERAL - starts)));
  return { start: Math.max(0, one - row), row };
}

export interface TrialOptions {
  workers: number;
  /** How long the model took to load. */
  loading: number;
  signal?: AbortSignal;
}

export async function tryModel(model: Model, study: CheckedStudy, options: TrialOptions): Promise<Trials> {
  let [calls, failedCalls] = [0, 0];
  const call = async (jobs: readonly Job[]): Promise<Timed | string> => {
    calls += jobs.length;
    const timed = await timedCall(model, jobs, options.signal);
    if (typeof timed === 'string') failedCalls++;
    return timed;
  };
  /** Tries again for as long as that leaves `reserve` calls for the trials that must follow. */
  const persist = async (jobs: readonly Job[], reserve: number): Promise<Timed> => {
    for (;;) {
      const timed = await call(jobs);
      if (typeof timed !== 'string') return timed;
      if (calls + jobs.length + reserve > MOST_CALLS || failedCalls > 2)
        throw new ModelError(`${study.model.name} failed on ${timed.replace(/\.$/, '')}.`);
    }
  };
  const ifPossible = async (jobs: readonly Job[]): Promise<Timed | undefined> => {
    const timed = calls + jobs.length > MOST_CALLS ? '' : await call(jobs);
    return typeof timed === 'string' ? undefined : timed;
  };

  const jobs = sampleJobs(study);
  const [job] = jobs;
  const first = await persist([job], SEVERAL + 2);
  const reseeded = await persist([{ ...job, seed: job.seed === 1 ? 2 : 1 }], SEVERAL + 1);
  // The repeat goes last, so that a model whose values depend on its earlier calls shows that too.
  const several = await persist(jobs.toReversed(), 1);
  const cheap = jobs.map((each) => ({ ...each, paths: otherPaths(study) }));
  const oneCheap = (await ifPossible([cheap[0]])) ?? (await ifPossible([cheap[0]]));
  const severalCheap = oneCheap && (await ifPossible(cheap));
  const together = jobs.slice(0, Math.min(options.workers, MOST_AT_ONCE, MOST_CALLS - calls));
  const atOnce = together.length > 1 ? await Promise.all(together.map((each) => ifPossible([each]))) : [];

  const { startsEachShard, batchSize } = study.model;
  const isKept = !startsEachShard && !batchSize;
  const starts = isKept ? SEVERAL : Math.ceil(SEVERAL / (batchSize ?? SEVERAL));
  const one = Math.min(first.seconds, reseeded.seconds);
  const full = startAndRow(one, several.seconds, starts);
  const screen = oneCheap && startAndRow(oneCheap.seconds, severalCheap?.seconds ?? SEVERAL * oneCheap.seconds, starts);
  // Cheap rows hide less of a start than full ones do.
  const perCall = Math.min(severalCheap && screen ? screen.start : full.start, several.seconds / starts);
  const valuation = Math.max(full.row / 2, (several.seconds - starts * perCall) / SEVERAL);
  const start = isKept ? Math.max(0, options.loading + first.seconds - valuation) : perCall;
  const slowest = Math.max(0, ...atOnce.map((timed) => timed?.seconds ?? 0));
  const [value] = first.values;
  const moves = (other: number): boolean => differ(value, other, 0);
  return {
    calls,
    failedCalls,
    repeatable: !moves(several.values[SEVERAL - 1]),
    usesSeed: moves(reseeded.values[0]),
    // A model that fails on so few paths has at least looked at their number.
    usesPaths:
      !oneCheap ||
      moves(oneCheap.values[0]) ||
      (severalCheap?.values.some((each, at) => differ(each, several.values[SEVERAL - 1 - at], 0)) ?? false),
    screenPaths: cheap[0].paths,
    seconds: {
      start,
      valuation,
      screen: screen ? Math.max(screen.row, valuation * Math.min(1, cheap[0].paths / job.paths)) : null,
    },
    timingError: (START_NOISE * perCall) / (SEVERAL - 1),
    atOnce: { valuations: Math.max(1, atOnce.length), slowdown: Math.max(1, slowest / (start + valuation)) },
  };
}
