// The library's public surface. Everything here keeps working in later releases, so it stays small.
import type { Result } from './capital/result.ts';
import { type RunOptions, runLocally } from './runners/local.ts';
import { type Verification, verifyFolder } from './verify/verify.ts';

export { InputError, ModelError, ValuesNeeded } from './errors.ts';
export type { ModelFunction } from './models/adapters/module-function.ts';
export type { Result, RunOptions, Verification };

/** Runs a study on this computer, as `tailbound run` does. Without a run file it runs the bundled example. */
export function run(runFile?: string, options?: RunOptions): Promise<{ result: Result; folder: string }> {
  return runLocally(runFile, options);
}

/** Rechecks a finished run from its folder, as `tailbound verify` does. */
export function verify(folder: string): Promise<Verification> {
  return verifyFolder(folder);
}
