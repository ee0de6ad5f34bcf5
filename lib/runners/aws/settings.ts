// What the stack, its functions and the commands must agree on.

/** Each function's environment has those of these that it needs. */
export const ENVIRONMENT = {
  bucket: 'TAILBOUND_BUCKET',
  stateMachine: 'TAILBOUND_STATE_MACHINE',
  /** The `service` of logs and metrics, which tells two pipelines apart. */
  service: 'TAILBOUND_SERVICE',
  concurrency: 'TAILBOUND_CONCURRENCY',
  /** `DeployedCode`, as JSON. */
  allowed: 'TAILBOUND_ALLOWED',
} as const;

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
  queue: (worker: string) => `Tailbound queue of ${worker}`,
  workerPolicy: (worker: string) => `Tailbound policy for workers of ${worker}`,
} as const;

/** A stalled connection is given up: after a long poll of a queue has ended, and long before a function's time runs out. */
export const CONNECTION_LIMITS = { connectionTimeout: 10_000, socketTimeout: 60_000 };

export const FUNCTION_SECONDS = 900;

/** Where a bundled module is, beside the Value handler. */
export const bundledFile = (name: string): string => `models/${name}.mjs`;

/** The process that holds such a module. */
export const MODULE_PROCESS_FILE = 'module-process.mjs';
