// How a user's code is called, whatever its kind: in lots, and again after a failure that may pass.

import { setTimeout as sleep } from 'node:timers/promises';
import { type Caller, type Job, type Model, nextLotSize, type Outcome } from '../model.ts';
import { CodeWatch, codeFailure } from './failure-codes.ts';

/** The outcomes of one or more of the jobs, from the first on; or why the call failed as a whole. */
export type BatchCall = (jobs: readonly Job[], caller?: Caller) => Promise<Outcome[] | string>;

export interface Calling {
  retries: number;
  /** The most jobs in one call. Without it, a lot grows for as long as it is quick. */
  batchSize?: number;
}

const FIRST_WAIT_SECONDS = 0.5;
const LONGEST_WAIT_SECONDS = 120;
/** No call is begun without time for this many of the slowest so far. */
const TIME_MARGIN = 1.1;

const now = (): number => performance.now() / 1000;

/** Four times as long after each failure. The jitter keeps workers from all coming back at one moment. */
export function backoffSeconds(failures: number, jitter: number = Math.random()): number {
  return Math.min(LONGEST_WAIT_SECONDS, FIRST_WAIT_SECONDS * 4 ** (failures - 1)) * (1 + jitter / 4);
}

/**
 * Which jobs to call next, by their positions. One that waits for its retry holds up the others if it could end the run,
 * since values that come after a gap cannot be stored.
 */
class CallQueue {
  readonly #jobs: number;
  #fresh = 0;
  /** The last is the next. */
  readonly #unfinished: number[][] = [];
  #waiting: { position: number; due: number; holdsUp: boolean }[] = [];

  constructor(jobs: number) {
    this.#jobs = jobs;
  }

  putBack(...lots: number[][]): void {
    this.#unfinished.push(...lots.filter((lot) => lot.length > 0).reverse());
  }

  retry(position: number, due: number, holdsUp: boolean): void {
    this.#waiting.push({ position, due, holdsUp });
  }

  /** Nothing if no call can begin within `patience` seconds. */
  async next(size: number, patience: number, signal?: AbortSignal): Promise<number[] | undefined> {
    if (patience < 0) return undefined;
    for (;;) {
      signal?.throwIfAborted();
      const time = now();
      const due = new Set(this.#waiting.filter((each) => each.due <= time).slice(0, size));
      if (due.size > 0) {
        this.#waiting = this.#waiting.filter((each) => !due.has(each));
        return [...due].map(({ position }) => position);
      }
      const lot = this.#waiting.some(({ holdsUp }) => holdsUp) ? [] : (this.#unfinished.pop() ?? this.#take(size));
      if (lot.length > 0) return lot;
      const soonest = this.#waiting.reduce((least, { due: at }) => Math.min(least, at), Infinity);
      if (soonest - time > patience) return undefined;
      await sleep(1000 * (soonest - time), undefined, { signal });
    }
  }

  #take(size: number): number[] {
    return Array.from({ length: Math.min(size, this.#jobs - this.#fresh) }, () => this.#fresh++);
  }
}

/**
 * A call that fails as a whole is halved, down to the job at fault. A job that fails is tried `retries` more times, and
 * only then is its failure an outcome.
 */
export function retryingModel({ retries, batchSize }: Calling, call: BatchCall): Model {
  const watch = new CodeWatch();
  const withoutCodes = (outcomes: Outcome[]): Outcome[] => {
    const values = outcomes.map((outcome) => ('value' in outcome ? outcome.value : Number.NaN));
    return watch.codesAmong(values).map((isCode, at) => (isCode ? codeFailure(values[at]) : outcomes[at]));
  };
  return async function* (jobs, caller) {
    const queue = new CallQueue(jobs.length);
    const failures = Uint8Array.from(jobs, ({ failedBefore = 0 }) => failedBefore);
    const outcomes = new Array<Outcome | undefined>(jobs.length);
    let [size, handedOver, slowest] = [batchSize ?? 1, 0, 0];
    while (handedOver < jobs.length) {
      const patience = slowest > 0 ? (caller?.secondsLeft?.() ?? Infinity) - TIME_MARGIN * slowest : Infinity;
      const lot = await queue.next(size, patience, caller?.signal);
      if (!lot) return;
      const some = lot.map((position) => jobs[position]);
      const started = now();
      const reply = await call(some, caller);
      const [ended, jitter] = [now(), Math.random()];
      slowest = Math.max(slowest, ended - started);
      size = batchSize ?? nextLotSize(lot.length, ended - started);
      if (typeof reply === 'string' && lot.length > 1) {
        caller?.retrying(some, reply);
        queue.putBack(lot.slice(0, lot.length >> 1), lot.slice(lot.length >> 1));
        continue;
      }
      const answered = typeof reply === 'string' ? [{ failure: reply }] : withoutCodes(reply);
      queue.putBack(lot.slice(answered.length));
      answered.forEach((outcome, at) => {
        const position = lot[at];
        if ('failure' in outcome && failures[position] < retries) {
          caller?.retrying([jobs[position]], outcome.failure);
          queue.retry(position, ended + backoffSeconds(++failures[position], jitter), !jobs[position].mayFail);
        } else {
          outcomes[position] = outcome;
        }
      });
      const from = handedOver;
      while (outcomes[handedOver]) handedOver++;
      if (handedOver > from) yield outcomes.slice(from, handedOver) as Outcome[];
    }
  };
}
