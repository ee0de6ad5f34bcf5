import { InputError } from '../../errors.ts';
import { extent, sum } from '../../math/statistics.ts';
import { amount, count, quoteAll } from '../../wording.ts';
import { type Contributions, classicalContributions, FEWEST_SIMULATIONS, type Principle } from './classical.ts';
import { greatestLosses, inProportion, rankLosses, samplingErrors, solveExactly } from './exact.ts';
import {
  countedRegion,
  countedSimulations,
  type Indicator,
  indicatorError,
  indicatorOf,
  type Penalty,
  type Region,
} from './indicators.ts';
import { cumulativeLosses, type Losses, rowTotals } from './losses.ts';
import { DEFAULT_STEPS, RUNS, solveByMirrorDescent } from './mirror-descent.ts';

export interface AllocationOptions {
  capital: number;
  indicator: Indicator;
  penalty?: Penalty['shape'];
  /** These two are in the order of the lines. A premium is for each period. */
  weights?: readonly number[];
  premiums?: readonly number[];
  solver?: 'exact' | 'mirror-descent';
  /** Of each run of the mirror descent. */
  steps?: number;
  /** The tail of the classical allocations. */
  alpha?: number;
  seed?: number;
}

type ByLine = Record<string, number>;

/** A classical allocation with the contributions that it scales and the indicator that it gives, or why there is none. */
export type Comparison = { allocation: ByLine; contributions: ByLine; value: number } | { reason: string };

export interface Allocation {
  allocation: ByLine;
  standardErrors: ByLine;
  capital: number;
  indicator: Indicator;
  suits: string;
  /** The indicator at this allocation. */
  value: number;
  valueStandardError: number;
  penalty: Penalty['shape'];
  weights: ByLine;
  premiums: ByLine;
  solver: 'exact' | 'mirror-descent';
  /** With the mirror descent. `leastValue` is the exact solver's. */
  descent?: { runs: number; steps: number; leastValue: number };
  lines: readonly string[];
  periods: number;
  simulations: number;
  /** The simulations with a period that the indicator counts. */
  counted: number;
  alpha: number;
  comparisons: Record<Principle, Comparison>;
  notes: string[];
}

const FREE_CAPITAL = 'It suits free capital, and not the SCR, for which there is violet.';
const SUITS: Record<Indicator, string> = {
  orange: `Orange counts the lines' shortfalls while the company as a whole is solvent. ${FREE_CAPITAL}`,
  'stopped-orange': `Stopped orange counts the lines' shortfalls until the company as a whole is first insolvent. ${FREE_CAPITAL}`,
  violet:
    "Violet counts the lines' shortfalls when the company as a whole is insolvent. It suits the SCR or economic capital. For free capital there is orange.",
};

const ROUGH_BELOW = 100;

function refuseThinRegion(
  losses: Losses,
  premiums: readonly number[],
  region: Region,
  { capital, indicator }: AllocationOptions,
): void {
  const counted = countedSimulations(region);
  const needed = Math.max(FEWEST_SIMULATIONS, 2 * losses.lines.length);
  if (counted >= needed) return;
  const violet = indicator === 'violet';
  const total = extent(rowTotals(cumulativeLosses(losses, premiums)))[violet ? 1 : 0] + (losses.unassigned ?? 0);
  throw new InputError(
    `${losses.source}: too few simulations count. The ${indicator} indicator counts those whose total loss ` +
      `${violet ? 'reaches' : 'is within'} the capital of ${amount(capital)}: ${counted} of ${count(losses.simulations, 'simulation')}, ` +
      `where ${needed} are needed. The ${violet ? 'greatest' : 'least'} total is ${amount(total)}. ` +
      'Simulate more, or check the capital and its unit, and that losses are positive.',
  );
}

function cautions(lines: readonly string[], region: Region, ranked: Float64Array[], amounts: number[]): string[] {
  const counted = countedSimulations(region);
  const greatest = greatestLosses(ranked);
  const notes: string[] = [];
  if (counted < ROUGH_BELOW)
    notes.push(`Only ${count(counted, 'simulation')} count, so the allocation and its standard errors are rough.`);
  if (amounts.every((each, line) => each >= greatest[line])) {
    notes.push(
      `A capital of ${amount(sum(greatest))} already leaves no line short in any counted period, so many allocations are as good ` +
        "as this one. It is in proportion to each line's greatest counted loss, or equal if there is none.",
    );
  } else if (counted >= ROUGH_BELOW) {
    const rare = lines.filter(
      (_, line) => amounts[line] > 0 && !(ranked[line][FEWEST_SIMULATIONS - 1] >= amounts[line]),
    );
    if (rare.length > 0)
      notes.push(
        `Fewer than ${FEWEST_SIMULATIONS} counted losses reach the capital of ${quoteAll(rare)}, so the standard errors are rough.`,
      );
  }
  return notes;
}

/** Splits a capital between lines so that an indicator is least. */
export function allocate(losses: Losses, options: AllocationOptions): Allocation {
  const { lines, periods, simulations } = losses;
  const { capital, indicator, solver = 'exact', steps = DEFAULT_STEPS, alpha = 0.005, seed = 1 } = options;
  const { weights = lines.map(() => 1), premiums = lines.map(() => 0) } = options;
  const penalty: Penalty = { shape: options.penalty ?? 'absolute', weights };
  const region = countedRegion(losses, premiums, capital, indicator);
  refuseThinRegion(losses, premiums, region, options);

  const ranked = rankLosses(region.columns);
  const exact = solveExactly(ranked, penalty, capital);
  const sampling = samplingErrors(region, ranked, exact, { penalty, capital, seed });
  const descent = solver === 'exact' ? undefined : solveByMirrorDescent(region, penalty, capital, steps, seed);
  const amounts = descent?.amounts ?? exact;

  const byLine = (values: readonly number[]): ByLine => Object.fromEntries(lines.map((line, at) => [line, values[at]]));
  const valueAt = (split: readonly number[]): number => indicatorOf(ranked, penalty, split, simulations);
  const compare = (contributions: Contributions): Comparison => {
    if ('reason' in contributions) return contributions;
    const keys = contributions.map((each) => Math.max(0, each));
    if (sum(keys) === 0) return { reason: 'no line has a positive contribution' };
    const split = inProportion(keys, capital);
    return { allocation: byLine(split), contributions: byLine(contributions), value: valueAt(split) };
  };
  const classical = Object.entries(classicalContributions(losses, premiums, alpha));
  return {
    allocation: byLine(amounts),
    standardErrors: byLine(sampling.map((error, line) => Math.hypot(error, descent?.errors[line] ?? 0))),
    capital,
    indicator,
    suits: SUITS[indicator],
    value: valueAt(amounts),
    valueStandardError: indicatorError(region, penalty, amounts, simulations),
    penalty: penalty.shape,
    weights: byLine(weights),
    premiums: byLine(premiums),
    solver,
    descent: descent && { runs: RUNS, steps, leastValue: valueAt(exact) },
    lines,
    periods,
    simulations,
    counted: countedSimulations(region),
    alpha,
    comparisons: Object.fromEntries(
      classical.map(([name, each]) => [name, compare(each)]),
    ) as Allocation['comparisons'],
    notes: [...losses.notes, ...cautions(lines, region, ranked, exact)],
  };
}
