// What the stack, its functions and the commands must agree on.

import type { PrepareOptions } from '../../run/steps/prepare.ts';
/** Each function's environment has those of these that it needs. */
export const ENVIRONMENT = {
  bucket: 'TAILBOUND_BUCKET',
  stateMachine: 'TAILBOUND_STATE_MACHINE',
  /** The `service` of logs and metrics, which tells two pipelines apart. */
  service: 'TAILBOUND_SERVICE',
  concurrency: 'TAILBOUND_CONCURRENCY',
  /** `DeployedCode`, as JSON. */
  allowed: 'TAILBOUND_ALLOWED',
  /** `Sizes`, as JSON. */
  sizes: 'TAILBOUND_SIZES',
  /** Unless it is set, no figure may go anywhere but into the bucket. */
  showFigures: 'TAILBOUND_SHOW_FIGURES',
  /** Of the stack's own workers: how long they stay up for a run that needs another version. */
  patience: 'TAILBOUND_PATIENCE_SECONDS',
} as const;

/** The workers of one name that the stack runs itself. `cpu` is in 1,024ths of a core, and `memory` in MB. */
export interface Fleet {
  cpu: number;
  memory: number;
  spot: boolean;
  maxTasks: number;
}

export interface Sizes {
  stepMemory: number;
  valueMemory: number;
  fargate: Record<string, Fleet>;
}

/** What the stack tells the commands of itself. `source` is the hash of its code. */
export interface StackSettings extends Sizes {
  concurrency: number;
  regulated: boolean;
  showFigures?: boolean;
  retentionYears?: number;
  source: string;
}

export const METRIC_NAMESPACE = 'Tailbound';

export const METRICS = {
  started: 'RunsStarted',
  finished: 'RunsFinished',
  failed: 'RunsFailed',
  waiting: 'RunsWaitingForValues',
  rounds: 'Rounds',
  valuations: 'Valuations',
  saved: 'ValuationsSaved',
  quantile: 'RunningQuantile',
} as const;

/** Outputs are found by their descriptions, since a construct inside another app cannot choose their names. */
export const OUTPUTS = {
  bucket: 'Tailbound bucket',
  stateMachine: 'Tailbound state machine',
  userPolicy: 'Tailbound policy for users',
  auditorPolicy: 'Tailbound policy for auditors',
  trigger: 'Tailbound trigger',
  deadLetters: 'Tailbound dead letters',
  version: 'Tailbound version',
  /** `StackSettings`, as JSON. */
  settings: 'Tailbound settings',
  queue: (worker: string) => `Tailbound queue of ${worker}`,
  workerPolicy: (worker: string) => `Tailbound policy for workers of ${worker}`,
} as const;

/** A stalled connection is given up: after a long poll of a queue has ended, and long before a function's time runs out. */
export const CONNECTION_LIMITS = { connectionTimeout: 10_000, socketTimeout: 60_000 };

/** How long Fargate tasks stay without work. It is longer than the planning between two rounds. */
export const IDLE_MINUTES = 10;

export const FUNCTION_SECONDS = 900;

/** The most memory that Lambda gives a function, in MB. */
export const MOST_MEMORY = 10_240;

/** Where a bundled module is, beside the Value handler. */
export const bundledFile = (name: string): string => `models/${name}.mjs`;

/** The process that holds such a module. */
export const MODULE_PROCESS_FILE = 'module-process.mjs';

/**
 * A shard is sized to take two minutes, an eighth of a function's limit. A batch of 5,000 shards takes about 50 KiB
 * of the 256 KiB of state, and some 25 of an execution's 25,000 history events.
 */
export function cloudCapacity(concurrency: number): Pick<PrepareOptions, 'capacity' | 'timeoutSeconds'> {
  return {
    capacity: { concurrency, shardSeconds: 120, maxShards: 5000, wholeBatches: true, leastShardSeconds: 10 },
    timeoutSeconds: FUNCTION_SECONDS + 30,
  };
}

/** What a Value function keeps back from its time, to write its shard. */
export const WRITING_SECONDS = 30;
