import type { InputRecord } from '../../inputs/study/inputs.ts';
import type { Status } from '../../methods/method.ts';
import type { Study } from '../store/records.ts';
import type { Round } from '../store/rounds.ts';
import type { RunFolder } from '../store/run-folder.ts';
import type { Capacity } from './sharding.ts';

/** The state that the machine passes from step to step: keys and counts, never data. */
export interface RunState {
  runId: string;
  execution: string;
  capacity: Capacity;
  /** For one attempt at a shard. */
  timeoutSeconds: number;
  /** The least shard that is worth the model's start-up. */
  batchSize?: number;
  startsEachShard?: boolean;
  /** How often the execution had been redriven when it came through Prepare. After one more, it must do so again. */
  redrives: number;
  /** The resumption whose model values the shards, or 0 for the model that the run began with. */
  resumption: number;
  /** The tables of values, as this execution found them. */
  supplied: InputRecord[];
  /** Whether values may be typed into the run's own files of rows to value. */
  takesSheets?: boolean;
  /** The method's budget, if it has been raised since the run began. It is null if there is none any more. */
  budget?: number | null;
  /** The URL of each queue of workers that the run uses, by their name. */
  queues?: Record<string, string>;
  round: number;
  batch: number;
  /** From Rank: why this round, and the shards that the Map is to value. */
  reason?: string;
  shardCount?: number;
  shards?: number[];
  /** The workers that must answer for each shard before Value takes it. */
  workers?: { name: string; queueUrl: string }[];
  /** Whether the model is a user's code, which may have changed while the run stood still. */
  mayChange?: boolean;
  /** From Converge. */
  done?: boolean;
  valuations?: number;
  quantile?: number | null;
}

/** What the steps tell the person, or the log, that follows a run. */
export type RunEvent =
  | { type: 'prepared'; scenarios: number; factors: readonly string[]; method: string; model: string; location: string }
  /** `cheap` if its valuations are the screen's, on few paths or by a cheaper model. */
  | { type: 'batch'; round: number; reason: string; requests: number; open: number; cheap?: boolean }
  /** What a dear screen is about to cost, and how to make it cheaper. It holds no figure of own funds. */
  | { type: 'dear screen'; round: number; notice: string }
  | { type: 'shard'; valuations: number; seconds: number; reused: boolean }
  /** A change in the count of valuations that are made and not yet in the ledger. Only a local run tells it. */
  | { type: 'valued'; valuations: number }
  | { type: 'retrying'; subject: string; cause: string }
  | ({ type: 'round' } & Pick<Round, 'round' | 'valuations' | 'quantile' | 'scr' | 'scrInterval'>)
  | { type: 'rechecked'; valuations: number; outcome: 'same' | 'noise' }
  | { type: 'published'; status: Status; scr: number; scenarios: number; valuations: number; rounds: number }
  /** `version` is the one that the run needs, if that is known. */
  | { type: 'unserved'; worker: string; shards: number; version?: string }
  | { type: 'failed'; error: string; message: string };

export function preparedEvent({ scenarios: { count, factors }, runFile, model }: Study, location: string): RunEvent {
  return { type: 'prepared', scenarios: count, factors, method: runFile.method.name, model: model.name, location };
}

export function roundEvent({ round, valuations, quantile, scr, scrInterval }: Round): RunEvent {
  return { type: 'round', round, valuations, quantile, scr, scrInterval };
}

/** The part of the state machine's context that the definition passes to a step. */
export interface Execution<Input = { runId: string }> {
  Id: string;
  Input: Input;
  RedriveCount?: number;
}

export interface StepTools {
  folder: RunFolder;
  notify(event: RunEvent): void;
}
