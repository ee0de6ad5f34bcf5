// Whether a study fits in the stack's functions. docs/aws.md has the peaks that these figures are fitted to.

import { InputError } from '../../errors.ts';
import { methodOf, type Setup } from '../../inputs/study/method-setup.ts';
import { sum } from '../../math/statistics.ts';
import { type PreparedModel, preparedParts } from '../../models/kinds.ts';
import type { StoredEconomy } from '../../models/paths/options.ts';
import { INDICES } from '../../models/paths/path-set.ts';
import { count, grouped } from '../../wording.ts';
import { MOST_MEMORY, type Sizes } from './settings.ts';

export interface StudySize extends Setup {
  prepared: PreparedModel;
  scenarios: { count: number; factors: readonly string[] };
}

const BASE_MB = 200;
/** In bytes, for each scenario. An exhaustive run holds a valuation of every one as well. */
const SEARCH = { each: 430, perFactor: 40 };
const EXHAUSTIVE = { each: 900, perFactor: 64 };
const LEAST_WITH_SCREEN = 950;
/**
 * In bytes, for each number in a firm's own set of paths. Value reads the set as text, and a bundled module's process
 * gets further copies.
 */
const BASE_SET = { planning: 92, module: 135, worker: 45 };
/** Paths that are generated for a module: bytes for each number of one valuation, and for the draws and the process. */
const GENERATED = { each: 24, fixed: 100e6 };

function scenarioBytes({ runFile: { method, screen }, scenarios }: StudySize): number {
  const { each, perFactor } = method.name === 'exhaustive' ? EXHAUSTIVE : SEARCH;
  const least = screen === false || method.name === 'exhaustive' ? 0 : LEAST_WITH_SCREEN;
  return scenarios.count * Math.max(each + perFactor * scenarios.factors.length, least);
}

const baseNumbers = ({ base, years }: StoredEconomy): number =>
  base ? base.paths * (years + 1) * Object.keys(base.series).length : 0;

/** What Value holds of one model's paths. A worker makes its own, on its own computer. */
function valueBytes(kind: string, economy: StoredEconomy, study: StudySize): number {
  if (kind === 'worker') return BASE_SET.worker * baseNumbers(economy);
  if (economy.base) return BASE_SET.module * baseNumbers(economy);
  const { innerPaths, refinePaths = 0, method } = study.runFile;
  const paths = ('paths' in method && method.paths) || 0;
  const basePaths = methodOf(study).basePaths?.(innerPaths) ?? 0;
  const series = ['deflator', ...INDICES, ...economy.terms].length;
  const numbers = Math.max(innerPaths, refinePaths, paths, basePaths) * (economy.years + 1) * series;
  return GENERATED.fixed + GENERATED.each * numbers;
}

export function refuseTooLarge(name: string, study: StudySize, sizes: Omit<Sizes, 'fargate'>): void {
  const supplied = preparedParts(study.prepared).flatMap((part) =>
    'economy' in part && part.economy ? { kind: part.kind, economy: part.economy } : [],
  );
  const planning = BASE_SET.planning * sum(supplied.map(({ economy }) => baseNumbers(economy)));
  const valuing = sum(supplied.map(({ kind, economy }) => valueBytes(kind, economy, study)));

  const refuse = (setting: keyof typeof sizes, bytes: number, what: string, fewer: string): void => {
    const needed = Math.ceil(BASE_MB + bytes / 1e6);
    if (bytes === 0 || needed <= sizes[setting]) return;
    const remedy =
      needed <= MOST_MEMORY
        ? `Deploy it with a "${setting}" of at least ${needed}`
        : `Lambda allows at most ${grouped(MOST_MEMORY)}. Run it on a computer with that much memory`;
    throw new InputError(
      `${name}: ${what} need about ${grouped(needed)} MB, and the stack's "${setting}" is ${grouped(sizes[setting])}. ` +
        `${remedy}, or use fewer ${fewer}.`,
    );
  };
  const table = `${count(study.scenarios.count, 'scenario')} of ${count(study.scenarios.factors.length, 'factor')}`;
  if (planning === 0) refuse('stepMemory', scenarioBytes(study), table, 'scenarios');
  else refuse('stepMemory', scenarioBytes(study) + planning, `${table} and the supplied paths`, 'scenarios or paths');
  refuse('valueMemory', valuing, 'the supplied paths', 'paths, years or terms');
}
