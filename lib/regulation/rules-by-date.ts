// Which rules are in force on a valuation date, as people write one.

import type { RulesName } from './rules.ts';

const YEAR = 2027;
/** Of January in that year. */
const FIRST_DAY = 30;

const YEARS = /(?<!\d)(?:19|20)\d\d(?=\d{4}(?!\d)|(?!\d))/g;

/** With four digits for its year, where it is written as in 31/03/27. */
const spelt = (date: string | number = ''): string =>
  String(date).replace(/^(\d\d?[./-]\w{1,3}[./-])(\d\d)$/, (_, start, year) => `${start}20${year}`);

/** Each month and day that a date in `YEAR` could mean, once the year is taken out of it. */
function monthsAndDays(rest: string, isYearFirst: boolean): [month: number, day: number][] {
  const numbers = (rest.match(/\d\d?/g) ?? []).map(Number);
  // The end of a quarter, a half-year or the year.
  if (/(?<![a-z])([qth] ?[1-4]|[1-4][qth]|ye|year.?end)(?![a-z])/i.test(rest)) return [[3, 31]];
  const month = /jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec/i.exec(rest);
  if (month) return (numbers.length > 0 ? numbers : [1, 31]).map((day) => [/jan/i.test(month[0]) ? 1 : 2, day]);
  const [first, second] = numbers;
  if (first === undefined || /\p{L}{3}/u.test(rest)) return [];
  if (second === undefined) return [1, 31].map((day) => [first, day]);
  const readings: [number, number][] = [[first, second]];
  return (isYearFirst ? readings : readings.concat([[second, first]])).filter(([each]) => each >= 1 && each <= 12);
}

export const mayBeAmended = (date?: string | number): boolean =>
  (spelt(date).match(YEARS) ?? []).some((year) => Number(year) >= YEAR);

/** Nothing if the date leaves it open, as 01/03/2027 does. */
export function rulesOn(date?: string | number): RulesName | undefined {
  const text = spelt(date);
  const years = [...text.matchAll(YEARS)];
  const isAmended = years.flatMap(({ 0: year, index }) => {
    if (Number(year) !== YEAR) return Number(year) > YEAR;
    const days = years.length === 1 ? monthsAndDays(text.replace(year, ' '), index === 0) : [];
    return days.length > 0 ? days.map(([month, day]) => month > 1 || day >= FIRST_DAY) : [false, true];
  });
  if (new Set(isAmended).size !== 1) return undefined;
  return isAmended[0] ? 'solvency2-2027' : 'solvency2';
}
