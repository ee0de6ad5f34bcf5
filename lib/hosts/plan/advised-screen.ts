// The screen that a plan advises and counts: the user's own as far as it serves, and otherwise the default.

import type { CheckedStudy } from '../../inputs/study/read-study.ts';
import { ownScreen } from '../../inputs/study/run-file.ts';
import { defaultScreening } from '../../methods/screening.ts';
import type { NoCheapScreen } from '../../methods/search/answers.ts';
import { partsOf } from '../../models/kinds.ts';

export type OwnScreen = ReturnType<typeof ownScreen>;

export interface AdvisedScreen {
  /** The run file's key `screen`, as it is written. */
  own?: OwnScreen;
  source: 'paths' | 'column' | 'model';
  /** Why a sample is valued in full, if it is. */
  inFull?: NoCheapScreen;
}

/** A run makes no trial of such a model. */
export const isBuiltIn = ({ runFile }: CheckedStudy): boolean =>
  partsOf(runFile.model).every(({ kind }) => kind.builtin);

const defaultPaths = ({ scenarios, runFile: { alpha, innerPaths }, model }: CheckedStudy): number | undefined =>
  model.representativePaths ? undefined : defaultScreening(scenarios, alpha, innerPaths).paths;

/** The paths on which the screen would call the run's own model. */
export function screenPathsOf(study: CheckedStudy): number | undefined {
  const { paths, model } = ownScreen(study.runFile);
  return (model ? undefined : paths) ?? defaultPaths(study);
}

/** `found` is what the model did on those paths. */
export function advisedScreen(
  study: CheckedStudy,
  found: { usesPaths: boolean; seconds: { screen: number | null } },
  written?: OwnScreen | false,
): AdvisedScreen {
  const given = written || {};
  if (given.column !== undefined) return { own: given, source: 'column' };
  if (given.model !== undefined) return { own: given, source: 'model' };
  const fault = found.seconds.screen === null ? 'fails' : found.usesPaths ? undefined : 'ignores paths';
  const inFull = screenPathsOf(study) === undefined ? 'none' : isBuiltIn(study) ? undefined : fault;
  // With such a model, paths that the run file names would stop the run, or have every scenario valued at full cost.
  const { paths: _, ...withoutPaths } = given;
  const own = inFull ? withoutPaths : given;
  return { own: Object.keys(own).length > 0 ? own : undefined, source: 'paths', inFull };
}
