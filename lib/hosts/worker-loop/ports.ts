// What a worker needs of AWS and of its program.

import type { Model } from '../../models/model.ts';
import type { WorkerRecord } from '../../run/store/records.ts';
import type { RunFolder } from '../../run/store/run-folder.ts';
import type { Store } from '../../run/store/store.ts';
import type { Request } from '../../run/store/worker-files.ts';

/** A message, which is hidden from the other workers for a while. It may come more than once. */
export interface Delivery {
  body: string;
  /** From now. With 0, the next worker gets it. */
  hide(seconds: number): Promise<void>;
  remove(): Promise<void>;
}

export interface WorkQueue {
  /** It waits a while for a message, and hides it for `seconds`. */
  receive(seconds: number, signal: AbortSignal): Promise<Delivery | undefined>;
  store(runId: string): Store;
  /** Whether the state machine still waits on this token. */
  isAwaited(token: string): Promise<boolean>;
  /** A token that is no longer awaited is no error. */
  report(token: string): Promise<void>;
}

export interface WorkerProgram {
  modelFor(request: Request, folder: RunFolder): Promise<Model>;
  /** Ends its processes. The next model starts new ones. */
  stop(): Promise<void>;
}

export interface WorkerTools {
  queue: WorkQueue;
  program: WorkerProgram;
  identity: WorkerRecord;
  /** A worker that has not been heard from for this long counts as dead. */
  leaseSeconds: number;
  /** Makes it hand back its shard, and end. */
  signal: AbortSignal;
  log(line: string): void;
  /** Keeps whatever runs this worker from stopping it meanwhile. */
  protect?<Done>(act: () => Promise<Done>): Promise<Done>;
  /** If a run has needed another version for this long, and nobody is at work on it, the worker makes it fail. */
  patienceSeconds?: number;
  /** Whether the log may have nothing that the program has said. */
  isDiscreet?: boolean;
}
