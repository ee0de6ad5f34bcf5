// The library's public surface. Everything here keeps working in later releases, so it stays small.
import type { Result } from './analyses/registry.ts';
import type { Study } from './hosts/in-memory.ts';
import { type Progress, type RunOptions, runFromCode } from './hosts/library.ts';
import { verifyAnyFolder } from './studies/variants/check.ts';
import type { Verification } from './verify/verify.ts';

export { InputError, ModelError, ValuesNeeded } from './errors.ts';
export type { ModelFunction } from './models/adapters/module-function.ts';
export type { Progress, Result, RunOptions, Study, Verification };

/** Runs a study on this computer, as `tailbound run` does. It takes a run file's path or its keys, and with neither runs the bundled example. */
export function run(runFile?: string | Study, options?: RunOptions): Promise<{ result: Result; folder: string }> {
  return runFromCode(runFile, options);
}

/** Rechecks a finished run from its folder, as `tailbound verify` does. */
export function verify(folder: string): Promise<Verification> {
  return verifyAnyFolder(folder);
}
