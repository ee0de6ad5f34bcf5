// From the times and the numbers that a generator wrote to the level of each series in each whole year.

import { InputError } from '../../errors.ts';
import { headingOfVariable, numbersOf, type Variable } from '../../inputs/scenarios/series.ts';
import { withoutMidnight } from '../../inputs/scenarios/times.ts';
import { question, type Reading, setting } from '../../inputs/tables/account.ts';
import { scaleIn, TIME_UNITS } from '../../inputs/tables/header-words.ts';
import { cellError } from '../../inputs/tables/table.ts';
import { range } from '../../math/order.ts';
import { extent, rootMeanSquare } from '../../math/statistics.ts';
import { count, quote, quoteAll } from '../../wording.ts';
import type { Source } from './base-names.ts';
import type { SeriesOption } from './options.ts';
import { isDiscount, termOf } from './path-set.ts';

/** Two numbers that are this near, as a share of either, may be one that was rounded. */
const ROUNDING = 1e-6;
/** A time this near to a whole year is one, in years. Leap days and rounded steps add up to about this much. */
const NEARLY_WHOLE = 0.03;
/** Yearly returns that are typically above these must be in per cent. */
const MOST_RETURN = { discount: 0.15, bond: 0.15, index: 1 };

/** A source, with its numbers at each of its times. */
export type Read = Source & { numbersAt(time: number): Float64Array };

/** A file that states no times has its steps counted from today, which is its first time or the one before. */
export function read(source: Source): Read {
  const { variable } = source;
  const numbersAt = numbersOf(variable);
  if (!variable.isUntimed) return { ...source, numbersAt };
  const first = isToday(source, numbersAt(0)) ? 0 : 1;
  const values = variable.times.values.map((_, at) => first + at);
  const times = { ...variable.times, values, labels: values.map(String) };
  return { ...source, variable: { ...variable, times }, numbersAt };
}

/** The remedy that says what a variable holds. */
export const stating = ({ variable }: Source, series: string, option: SeriesOption): string =>
  `set "columns" to ${JSON.stringify({ [series]: { column: variable.name, ...option } })} for this file`;

/** Today's time, and how many times make a year. */
export interface Clock {
  today: number;
  perYear: number;
}

/** Today the paths have not yet parted, and nothing has been discounted. */
function isToday({ series }: Source, numbers: Float64Array): boolean {
  const known = numbers.filter((value) => !Number.isNaN(value));
  const [least, greatest] = extent(known);
  const isUndiscounted = !isDiscount(series) || least === 0 || Number.isInteger(Math.log10(least));
  return known.length === 0 || (least === greatest && isUndiscounted);
}

export function clockOf(sources: readonly Read[], at?: number | string): Clock {
  const { table, times } = sources[0].variable;
  const { values, labels, isCalendar, perYear = 1 } = times;
  const [first, second = first + perYear] = [...new Set(values)].sort((a, b) => a - b);
  // Steps may be counted from 1.
  const startsToday = (source: Read): boolean => {
    const time = source.variable.times.values.indexOf(first);
    return time < 0 || isToday(source, source.numbersAt(time));
  };
  const today = !values.includes(0) && sources.every(startsToday) ? first : isCalendar ? 2 * first - second : 0;
  if (at === undefined) return { today, perYear };
  const yearOne = values.find((value, time) => value === at || withoutMidnight(labels[time]) === String(at));
  if (yearOne === undefined || (!isCalendar && yearOne <= today))
    throw new InputError(
      `${table.source}: "at" is ${at}, which is no time after today. Set it to one of ${quoteAll(labels, 14)}.`,
    );
  if (isCalendar) return { today: yearOne - perYear, perYear };
  const usual = Object.values(TIME_UNITS);
  if (usual.includes(yearOne) && !usual.includes(yearOne - today))
    throw question(table, {}, `its time ${today} is today, so "at" gives a year ${count(yearOne - today, 'step')}.`, [
      { means: `a year has ${yearOne}`, remedy: setting('at', today + yearOne) },
      { means: `it has ${yearOne - today}`, remedy: 'number the times from 0' },
    ]);
  return { today, perYear: yearOne - today };
}

/** A variable's times from today on, in order: the position of each, and the year that it is if it is a whole one. */
export function stepsOf(
  { times }: Variable,
  { today, perYear }: Clock,
): { time: number; years: number; year?: number }[] {
  const all = times.values
    .map((value, time) => ({ time, years: (value - today) / perYear }))
    .sort((a, b) => a.years - b.years);
  const miss = (at: number, year: number): number => Math.abs((all[at]?.years ?? Infinity) - year);
  return all
    .map((step, at) => {
      const year = Math.abs(Math.round(step.years));
      const isNearest = miss(at, year) < miss(at - 1, year) && miss(at, year) <= miss(at + 1, year);
      return { ...step, year: isNearest && miss(at, year) < NEARLY_WHOLE ? year : undefined };
    })
    .filter(({ years, year }) => year !== undefined || years > 0);
}

/** What 1 grows to in a step, or for a spot rate in a year. */
const FACTOR_OF = {
  factors: (value: number) => value,
  returns: (value: number) => 1 + value,
  'log returns': Math.exp,
  'spot rates': (value: number) => 1 + value,
  'continuous spot rates': Math.exp,
};

/** The ways in which a series that is no level may be meant. */
export function otherMeanings(source: Source): Reading[] {
  const saying = (values: SeriesOption['values']): string => stating(source, source.series, { values });
  if (termOf(source.series))
    return [
      { means: 'they are spot rates, compounded yearly', remedy: saying('spot rates') },
      { means: 'they are compounded continuously', remedy: 'write "continuous spot rates" there' },
    ];
  return [
    { means: 'they are returns, as 0.03 is for 3%', remedy: saying('returns') },
    { means: 'they are logarithms or factors such as 1.03', remedy: 'write "log returns" or "factors" there' },
  ];
}

/** How many of its numbers make 1. A cell that has its own per cent sign is a fraction already. */
function unitOf({ variable, unit }: Source, time: number): number {
  const [column, row] = [variable.columnAt(time, 0), Math.max(0, variable.rowAt(time, 0))];
  const isMarked = column.percentRows?.has(row) || column.select([row]).texts()[0].includes('%');
  return !isMarked && (unit ?? scaleIn(headingOfVariable(variable))) === 'percent' ? 100 : 1;
}

/** By year and then by the variable's own ids. Year 0 is missing if the file has levels and begins later. */
export function levelsOf(source: Read, clock: Clock, years: number): (Float64Array | undefined)[] {
  const { series, variable, values = 'levels', numbersAt } = source;
  const { table, ids, times } = variable;
  const all = stepsOf(variable, clock);
  const steps = all.slice(0, 1 + all.findIndex(({ year }) => year === years));
  const gap = range(years + 1).find((year) => year > 0 && !all.some((step) => step.year === year));
  if (gap !== undefined)
    throw question(
      table,
      {},
      `the series ${quote(series)} has no year ${gap}. Its times are ${quoteAll(times.labels, 8)}.`,
      [{ means: 'they are not years', remedy: 'set "at" to the time that is a year from today' }],
    );
  const unit = unitOf(source, steps[steps.length - 1].time);
  const checked = (
    { time, year }: (typeof steps)[number],
    numbers: Float64Array,
    why: (value: number) => string | false,
  ): Float64Array => {
    const path = numbers.findIndex((value) => Number.isNaN(value) || why(value) !== false);
    if (path < 0) return numbers;
    const [row, when] = [
      variable.rowAt(time, path),
      year === undefined ? `time ${times.labels[time]}` : `year ${year}`,
    ];
    if (row < 0)
      throw new InputError(
        `${table.source}: path ${quote(ids[path])} has no row for ${when}, so the series ${quote(series)} has a gap there.`,
      );
    const cause = Number.isNaN(numbers[path]) ? 'the series has a gap.' : why(numbers[path]);
    throw cellError(table, row, variable.columnAt(time, path).name, `in ${when} of path ${quote(ids[path])}, ${cause}`);
  };
  const term = termOf(series);
  if (values !== 'levels' && values.endsWith('spot rates') !== (term !== undefined))
    throw new InputError(
      `${table.source}: ${quote(series)} is ${term ? 'a bond' : 'no bond'}, so its "values" cannot be ${quote(values)}.`,
    );
  const later = steps.filter(({ year }) => year !== 0);
  if (values !== 'levels' && source.unit === undefined) {
    const typical = rootMeanSquare(later.map(({ time }) => rootMeanSquare(numbersAt(time)))) / unit;
    const ofStep = isDiscount(series) ? MOST_RETURN.discount * (years / later.length) : MOST_RETURN.index;
    if (typical > (values === 'factors' ? 10 : term ? MOST_RETURN.bond : ofStep))
      throw question(table, {}, `the ${values} of ${quote(variable.name)} are too large for fractions.`, [
        { means: 'they are in per cent', remedy: stating(source, series, { values, unit: 'percent' }) },
        { means: 'they are fractions', remedy: 'write "fraction" there' },
      ]);
  }
  const factorOf = (value: number): number => FACTOR_OF[values === 'levels' ? 'factors' : values](value / unit);

  if (values === 'levels' || term) {
    const ways = (values === 'levels' ? otherMeanings(source) : []).map(
      ({ means, remedy }) => ` If ${means}, ${remedy}.`,
    );
    const power = values === 'levels' ? 1 : -Number(term);
    const levels: (Float64Array | undefined)[] = [undefined];
    for (const step of steps) {
      if (step.year === undefined) continue;
      const numbers = numbersAt(step.time);
      levels[step.year] = checked(step, numbers, (value) => {
        if (factorOf(value) <= 0) return `it is ${value}, and a price must be above 0.${ways.join('')}`;
        return (
          step.year === 0 &&
          Math.abs(factorOf(value) / factorOf(numbers[0]) - 1) > ROUNDING &&
          `it is ${value}, where every path must start at ${numbers[0]}.${ways.join('')}`
        );
      }).map((value) => factorOf(value) ** power);
    }
    return levels;
  }

  if (steps[0].year === 0) {
    const today = numbersAt(steps[0].time).filter((value) => !Number.isNaN(value));
    if (today.some((value) => value !== 0 && value !== unit))
      throw new InputError(
        `${table.source}: ${quote(variable.name)} has ${values} at time ${times.labels[steps[0].time]}, which is today. Give each at the end of its step.`,
      );
  }
  let level = new Float64Array(ids.length).fill(1);
  const levels = [level];
  for (const step of later) {
    const numbers = checked(
      step,
      numbersAt(step.time),
      (value) => factorOf(value) <= 0 && `it is ${value}, which leaves no price above 0.`,
    );
    level = level.map((before, path) => before * factorOf(numbers[path]));
    if (step.year !== undefined) levels.push(level);
  }
  return levels;
}
