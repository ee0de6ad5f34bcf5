// Whether a study fits in the functions that plan its rounds. docs/aws.md has the peaks that these figures are fitted to.

import { InputError } from '../../errors.ts';
import type { RunFile } from '../../study/run-file.ts';
import { count, grouped } from '../../wording.ts';
import { MOST_MEMORY } from './settings.ts';

export interface StudySize {
  runFile: Pick<RunFile, 'method' | 'screen'>;
  scenarios: { count: number; factors: readonly string[] };
}

const BASE_MB = 200;
/** In bytes, for each scenario. An exhaustive run holds a valuation of every one as well. */
const SEARCH = { each: 430, perFactor: 40 };
const EXHAUSTIVE = { each: 900, perFactor: 64 };
const LEAST_WITH_SCREEN = 950;

function neededMegabytes({ runFile: { method, screen }, scenarios }: StudySize): number {
  const { each, perFactor } = method.name === 'exhaustive' ? EXHAUSTIVE : SEARCH;
  const bytes = Math.max(
    each + perFactor * scenarios.factors.length,
    screen === false || method.name === 'exhaustive' ? 0 : LEAST_WITH_SCREEN,
  );
  return Math.ceil(BASE_MB + (bytes * scenarios.count) / 1e6);
}

export function refuseTooLarge(name: string, study: StudySize, stepMemory: number): void {
  const needed = neededMegabytes(study);
  if (needed <= stepMemory) return;
  const { count: scenarios, factors } = study.scenarios;
  const remedy =
    needed <= MOST_MEMORY
      ? `Deploy it with a "stepMemory" of at least ${needed}`
      : `Lambda allows at most ${grouped(MOST_MEMORY)}. Run it on a computer with that much memory`;
  throw new InputError(
    `${name}: ${count(scenarios, 'scenario')} of ${count(factors.length, 'factor')} need about ${grouped(needed)} MB, and the ` +
      `stack's "stepMemory" is ${grouped(stepMemory)}. ${remedy}, or use fewer scenarios.`,
  );
}
