// What a run asks about a firm's own paths, where their numbers belie their names or their times.

import type { InputError } from '../../errors.ts';
import type { Variable } from '../../inputs/scenarios/series.ts';
import { question, setting } from '../../inputs/tables/account.ts';
import { extent } from '../../math/statistics.ts';
import { count, percent, quote } from '../../wording.ts';
import {
  type ByYear,
  compoundsTwice,
  endsAboveOne,
  failsToCompound,
  firstLongerStep,
  hovers,
  isNoBondPrice,
  logsOf,
  movesOfShortSteps,
} from './base-signs.ts';
import { type Clock, otherMeanings, type Read, stating, stepsOf } from './base-years.ts';
import { INDICES, LONGEST, termOf } from './path-set.ts';

const isIndex = (series: string): boolean => INDICES.some((name) => name === series);

/** A generator may take months in the first year and then years, and number them all alike. */
export function refuseUnevenSteps(sources: readonly Read[], clock: Clock): void {
  const index = sources.find(({ series, values = 'levels' }) => isIndex(series) && values === 'levels');
  if (!index) return;
  const { table, times, name } = index.variable;
  if (times.isCalendar || !times.values.every(Number.isInteger) || table.options?.check === false) return;
  const steps = stepsOf(index.variable, clock);
  const longer = firstLongerStep(
    logsOf(steps.map(({ time }) => index.numbersAt(time))),
    steps.slice(1).map(({ years }, at) => years - steps[at].years),
  );
  if (longer === undefined) return;
  const time = quote(times.labels[steps[longer].time]);
  throw question(table, {}, `${quote(name)} moves far more in each step after the time ${time} than before it.`, [
    { means: 'the steps are longer from there on', remedy: "write each step's time in years in place of its number" },
    { means: 'they are all as long', remedy: setting('check', false) },
  ]);
}

export function refuseOtherValues(sources: readonly Read[], logs: Record<string, ByYear>): void {
  for (const source of sources) {
    const { series, variable, values, unit } = source;
    const term = termOf(series);
    if (term && !values && isNoBondPrice(logs[series], term, logs.deflator))
      throw question(
        variable.table,
        {},
        `${quote(variable.name)} does not look like the prices of a bond that pays 1.`,
        [
          ...otherMeanings(source),
          {
            means: 'they are prices',
            remedy: `write "levels" there${unit ? '' : ', and add "unit":"percent" if it pays 100'}`,
          },
        ],
      );
    if (!isIndex(series) || values === 'levels') continue;
    if (values && variable.table.options?.check !== false && compoundsTwice(logs[series]))
      throw question(variable.table, {}, `the ${values} of ${quote(variable.name)} build up from year to year.`, [
        { means: 'they count from today', remedy: 'write them as an index, and leave out "values"' },
        { means: "each is one step's own", remedy: setting('check', false) },
      ]);
    if (values || !hovers(logs[series])) continue;
    throw question(
      variable.table,
      {},
      `${quote(variable.name)} hovers around one level, so these may be returns and not an index.`,
      [
        {
          means: "each is one step's return, as 1.03 is for 3%",
          remedy: stating(source, series, { values: 'factors' }),
        },
        { means: 'it is an index', remedy: 'write "levels" there' },
      ],
    );
  }
}

export function doubtOfDeflator(source: Read, logs: ByYear): InputError | undefined {
  const { series, variable, values } = source;
  if (values !== undefined) return undefined;
  const other = series === 'cash' ? 'deflator' : 'cash';
  const [is, isNot] = series === 'cash' ? ['an index of cash', 'a deflator'] : ['a deflator', 'an index of cash'];
  const asItIs = {
    means: `it is ${is}`,
    remedy: `give the set's "curve", or ${stating(source, series, { values: 'levels' })}`,
  };
  const isTurned = endsAboveOne(logs);
  if (failsToCompound(logs))
    return question(
      variable.table,
      {},
      `${quote(variable.name)} hardly moves after the first year, so it seems to be each step's own discount factor or growth, and not ${is}.`,
      [{ means: 'so', remedy: stating(source, isTurned ? other : series, { values: 'factors' }) }, asItIs],
    );
  if (!isTurned) return undefined;
  return question(
    variable.table,
    {},
    `${quote(variable.name)} ${series === 'cash' ? 'falls' : 'rises'} over the years, so it seems to be ${isNot}, unless rates are negative.`,
    [{ means: `it is ${isNot}`, remedy: stating(source, other, {}) }, asItIs],
  );
}

/** Whole numbers that are called years, or nothing, may count months or quarters. */
export function doubtOfSteps(
  { table, times }: Variable,
  { today }: Clock,
  logs: Record<string, ByYear>,
): InputError | undefined {
  const last = extent(times.values)[1] - today;
  if (times.isCalendar || (times.perYear ?? 1) !== 1 || !times.values.every(Number.isInteger) || last < 4)
    return undefined;
  const moves = movesOfShortSteps(logs, times.perYear ? 'years' : 'bare');
  if (!moves && last <= 1.5 * LONGEST) return undefined;
  const index =
    moves?.volatility === undefined ? '' : ` and the index has a volatility of ${percent(moves.volatility, 2)}`;
  const evidence = moves ? ` In one step, the deflator earns ${percent(moves.rate, 2)}${index}.` : '';
  return question(table, {}, `its ${count(last, 'step')} may be months or quarters, and not years.${evidence}`, [
    { means: 'they are months', remedy: setting('at', today + 12) },
    { means: 'they are quarters', remedy: `set it to ${today + 4}` },
    { means: 'they are half-years', remedy: `set it to ${today + 2}` },
    { means: 'they are years', remedy: `set it to ${today + 1}` },
  ]);
}
