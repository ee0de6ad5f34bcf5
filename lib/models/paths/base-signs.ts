// What the numbers of a firm's own paths show, whatever their names say.

import { range } from '../../math/order.ts';
import { correlationMatrix, extent, mean, standardDeviation, sum, sumOfSquares } from '../../math/statistics.ts';
import { INDICES } from './path-set.ts';

/** A series by year from 0, and within it by path. */
export type ByYear = readonly Float64Array[];

export const logsOf = (series: ByYear): ByYear => series.map((values) => values.map(Math.log));

const changesOf = (series: ByYear): ByYear =>
  series.slice(1).map((values, year) => values.map((value, path) => value - series[year][path]));

/** A spread below this, in logarithms, is that of rounding. */
const NO_SPREAD = 1e-5;

/** The share of a path's distance from the mean that is still there a year later. Nothing if all paths are alike. */
function persistenceOf(series: ByYear): { share: number; error: number } | undefined {
  const centred = series.map((values) => {
    const centre = mean(values);
    return values.map((value) => value - centre);
  });
  const [before, after] = [centred.slice(0, -1), centred.slice(1)];
  const cases = before.length * (series[0]?.length - 1);
  const [squares, later] = [before, after].map((years) => sum(years.map(sumOfSquares)));
  if (!(squares > cases * NO_SPREAD ** 2)) return undefined;
  const share =
    sum(before.map((values, year) => sum(values.map((value, path) => value * after[year][path])))) / squares;
  return { share, error: Math.sqrt(Math.max(0, later / squares - share ** 2) / cases) };
}

/** An index keeps what it has gained, and each year's own factor starts afresh. */
export function hovers(logs: ByYear): boolean {
  const kept = persistenceOf(logs.slice(1));
  return kept !== undefined && kept.share < 0.5 && 1 - kept.share > 3 * kept.error;
}

/** Whether one year's change of an index foretells the next, as it does if returns to date are taken for each year's own. */
export function compoundsTwice(logs: ByYear): boolean {
  const kept = persistenceOf(changesOf(logs));
  return kept !== undefined && kept.share > 0.7 && kept.share > 4 * kept.error;
}

/** The mean yearly rate at which a deflator falls between two years. */
const rateOf = (logs: ByYear, from = 0, to = logs.length - 1): number =>
  (mean(logs[from]) - mean(logs[to])) / (to - from);

export const endsAboveOne = (logs: ByYear): boolean => rateOf(logs) < -NO_SPREAD;

/**
 * Whether each year's own discount factor stands in place of their product. It then seems to earn next to nothing after the
 * first year, and a high rate in one year is no sign of a high rate in the next.
 */
export function failsToCompound(logs: ByYear): boolean {
  if (logs.length < 3) return false;
  const [first, later] = [rateOf(logs, 0, 1), rateOf(logs, 1)].map(Math.abs);
  const kept = persistenceOf(changesOf(logs));
  return kept ? kept.share < 0.4 && later < Math.max(first / 3, 0.01) : later < first / 3;
}

/**
 * The most that is taken for the move of a step shorter than a year. Where the times are called years, that is a quarter's
 * move at a rate of 5% and an equity volatility of 23%. Where they have no unit, it is about half a year's.
 */
const SHORT_STEP = {
  years: { rate: 0.0125, equity: 0.115, property: 0.075 },
  bare: { rate: 0.025, equity: 0.15, property: 0.1 },
};

/** Says how little the paths move in a step, if all their series move too little for a year. */
export function movesOfShortSteps(
  logs: Record<string, ByYear>,
  called: keyof typeof SHORT_STEP,
): { rate: number; volatility?: number } | undefined {
  const most = SHORT_STEP[called];
  const rate = rateOf(logs.deflator);
  const index = INDICES.find((name) => logs[name]);
  const volatility = index && mean(changesOf(logs[index]).map(standardDeviation));
  const isQuiet = !index || !((volatility as number) >= most[index]);
  return Math.abs(rate) < most.rate && isQuiet ? { rate, volatility } : undefined;
}

/** Steps are compared this many at a time, and a quarter's volatility is half of a year's. */
const LENGTHENS = { steps: 3, ratio: 1.6, errors: 5 };

/**
 * The first step from which an index is suddenly far more volatile, as it is where months give way to years. `lengths` are
 * those that the file gives its steps.
 */
export function firstLongerStep(logs: ByYear, lengths: readonly number[]): number | undefined {
  const { steps, ratio, errors } = LENGTHENS;
  const spreads = changesOf(logs).map((changes, step) => standardDeviation(changes) / Math.sqrt(lengths[step]));
  const least = Math.max(ratio, Math.exp(errors / Math.sqrt(steps * (logs[0].length - 1))));
  return range(spreads.length - steps + 1).find((step) => {
    if (step < steps) return false;
    const [before, after] = [spreads.slice(step - steps, step), spreads.slice(step, step + steps)];
    return mean(before) > NO_SPREAD && extent(after)[0] > least * mean(before);
  });
}

/** The furthest that a bond's yield is taken to lie from the rate at which the deflator falls. */
const MOST_TERM_PREMIUM = 0.06;

/** A bond yields about what cash earns, and its price is low on the paths where cash is about to earn much. */
export function isNoBondPrice(logs: ByYear, term: number, deflator: ByYear): boolean {
  if (Math.abs(-mean(logs[1]) / term - rateOf(deflator)) > MOST_TERM_PREMIUM) return true;
  if (logs.length < 3) return false;
  const earned = deflator[1].map((value, path) => value - deflator[2][path]);
  if (![logs[1], earned].every((values) => standardDeviation(values) > NO_SPREAD)) return false;
  return correlationMatrix([logs[1], earned])[0][1] > Math.max(0.3, 4 / Math.sqrt(earned.length));
}

/** The chance that a set of random paths has one that is taken for central. */
const FALSE_ALARM = 1e-4;
/** However many years there are, the surprises of a central path stay within this share of their usual size. */
const NEAR = 0.25;

/** The paths that move more steadily than chance allows: beside the mean of the paths, or for an index, beside cash. */
export function centralPaths(logs: Record<string, ByYear>): { path: number; follows: 'mean' | 'cash' }[] {
  const name = INDICES.find((each) => logs[each]) ?? 'deflator';
  // A year's surprise is in the change of an index, and in the change of the rate at which a deflator falls.
  const surprisesOf = (series: ByYear): ByYear => changesOf(name === 'deflator' ? changesOf(series) : series);
  const surprises = surprisesOf(logs[name]);
  const paths = logs[name][0].length;
  const spread = mean(surprises.map(standardDeviation));
  if (!(spread > NO_SPREAD) || paths < 4 || surprises.length < 2) return [];
  const reach = spread * Math.min(NEAR, (FALSE_ALARM / paths) ** (1 / (surprises.length - 1)));
  const ofMean = surprisesOf(logs[name].map((values) => Float64Array.of(Math.log(mean(values.map(Math.exp))))));
  const ofDeflator = changesOf(logs.deflator);
  const keepsTo = (path: number, centre: (year: number) => number): boolean => {
    const [least, greatest] = extent(surprises.map((values, year) => values[path] - centre(year)));
    return greatest - least < 2 * reach;
  };
  return range(paths).flatMap<{ path: number; follows: 'mean' | 'cash' }>((path) => {
    if (name !== 'deflator' && keepsTo(path, (year) => -ofDeflator[year][path])) return { path, follows: 'cash' };
    return keepsTo(path, (year) => ofMean[year][0]) ? { path, follows: 'mean' } : [];
  });
}
