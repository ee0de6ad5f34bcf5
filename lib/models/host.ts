// What a model needs from the place where it runs.

import { duration } from '../wording.ts';
import type { FolderSpec, Listing } from './adapters/folder.ts';
import type { ModuleSetup } from './adapters/module-function.ts';
import type { Model } from './model.ts';

export interface Ran {
  /** Why it did not succeed, such as `exited with status 1`. */
  ended?: string;
  timedOut: boolean;
  /** Its standard output, or the file that it was asked to write. */
  output: Uint8Array;
  /** The end of what else it printed. */
  log: string;
}

/** A user's program. */
export interface Program extends Pick<FolderSpec, 'cwd' | 'env'> {
  argv: readonly string[];
}

/** The files that a model may read whenever it is called. */
export interface CodeFiles {
  listing?: Listing;
  /** The SHA-256 of each script that a command names, by its path from the run file. */
  scripts?: Record<string, string>;
}

export interface Watch {
  /** It throws if a file has been changed since the watch began, even if that has been undone. */
  look(): Promise<void>;
  /** The same, unless the last look is less than `restSeconds` old. */
  lookIfDue(): Promise<void>;
  /** How long a model should work between two looks, so that they cost little. */
  restSeconds(): number;
}

export interface ProgramCall {
  input: string;
  seconds: number;
  /** For each line of standard output, as it comes. */
  onLine(line: string): void;
}

/** The replies to the first requests. If some have none, `failure` says what became of the next one. */
export interface Answers {
  replies: Record<string, unknown>[];
  failure?: string;
}

/**
 * Puts requests to a process that is kept between calls, with `seconds` for each. Calls that overlap get a process each,
 * and one that has ended is replaced. `overrun` is the failure of a request that takes longer.
 */
export type Ask = (requests: readonly object[], seconds: number, overrun?: string) => Promise<Answers>;

/** A synchronous call. It throws if the function could not be called; `failed` means that it ran and did not succeed. */
export type InvokeLambda = (
  arn: string,
  payload: string,
  seconds: number,
  signal?: AbortSignal,
) => Promise<{ failed: boolean; timedOut?: boolean; payload: string }>;

/** What only the place where a model runs can provide. */
export interface ModelHost {
  /** Runs a program to its end or its time limit. It throws only if the program cannot be started. */
  runProgram(program: Program, call: ProgramCall): Promise<Ran>;
  keepProgram(program: Program): Ask;
  /** It throws if the module cannot be loaded, or no longer has that hash. */
  keepModule(module: { sha256: string } & ModuleSetup & FolderSpec & Limits): Promise<Ask>;
  /** Gives `use` a new and empty folder, which is removed afterwards. */
  withFolder<Used>(use: (folder: string) => Promise<Used>): Promise<Used>;
  /** It throws if the files are no longer those that were hashed. */
  watchFiles(code: readonly CodeFiles[]): Promise<Watch>;
  invokeLambda: InvokeLambda;
  /** Moves a built-in model off the calling thread, where the host has others. */
  inThreads?(model: { kind: string }, columns: readonly string[]): Model;
}

export interface Limits {
  retries: number;
  timeoutSeconds: number;
}

export const timedOutAfter = (seconds: number): string =>
  `it was stopped after ${duration(seconds)}, its "timeoutSeconds"`;

/** The code that a stack was deployed with, which is all the code that it runs. */
export interface DeployedCode {
  lambdas: readonly string[];
  /** The SHA-256 of each bundled module, by name. */
  bundled: Record<string, string>;
  /** The URL of the queue of each kind of worker, by name. */
  queues: Record<string, string>;
}

/** A timer that is asked to wait longer than this fires at once. */
const LONGEST_MILLISECONDS = 2 ** 31 - 1;

export const timerMilliseconds = (seconds: number): number => Math.min(Math.ceil(1000 * seconds), LONGEST_MILLISECONDS);

export function timeLimit(seconds: number, act: () => void): NodeJS.Timeout {
  return setTimeout(act, timerMilliseconds(seconds));
}
