// The settings that choose the rules and complete their shocks, for a file and for the command line alike.

import * as z from 'zod';
import { RULES_NAMES, type RulesName } from './rules.ts';

/** EIOPA's curves end here. */
export const LAST_YEAR = 150;

/** The limits catch a figure that is written in percent. */
export function decimalRate(least: number, most: number, example: string): z.ZodNumber {
  return z.number().refine((rate) => rate >= least && rate <= most, {
    error: ({ input }) => `it is ${input}, and must be a decimal from ${least} to ${most}, as in ${example}`,
  });
}

export const rulesSchema = z.enum(RULES_NAMES).describe("Today's rules, or those from 30 January 2027.");

export const longEndShape = {
  lastLiquid: z.int().min(1).max(LAST_YEAR).optional(),
  ufr: decimalRate(-0.02, 0.15, '0.033 for 3.3%').optional(),
  speed: z.number().min(0.01).max(2).optional(),
};

const YEAR = 2027;
/** The amended rules apply from this day of January in that year. */
const FIRST_DAY = 30;

/** Each month and day that a date in `YEAR` could mean, once the year is taken out of it. */
function monthsAndDays(rest: string, isYearFirst: boolean): [month: number, day: number][] {
  const numbers = (rest.match(/\d\d?/g) ?? []).map(Number);
  const quarter = /(?:^|[^a-z])[qt] ?([1-4])|([1-4])[qt](?![a-z])/i.exec(rest);
  if (quarter) return [[3 * Number(quarter[1] ?? quarter[2]), 30]];
  const month = /jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec/i.exec(rest);
  if (month) return (numbers.length > 0 ? numbers : [1, 31]).map((day) => [/jan/i.test(month[0]) ? 1 : 2, day]);
  if (numbers.length < 2) return [];
  const [first, second] = numbers;
  const readings: [number, number][] = [[first, second]];
  return (isYearFirst ? readings : readings.concat([[second, first]])).filter(([each]) => each >= 1 && each <= 12);
}

/** The rules in force on a valuation date as people write one, or nothing if it is ambiguous, as 01/03/2027 is. */
export function rulesOn(date: string | number | undefined): RulesName | undefined {
  const text = String(date ?? '');
  const found = /(?<!\d)(?:19|20)\d\d(?=\d{4}(?!\d)|(?!\d))/.exec(text);
  if (!found) return undefined;
  const year = Number(found[0]);
  const isAmended =
    year === YEAR
      ? monthsAndDays(text.replace(found[0], ' '), found.index === 0).map(
          ([month, day]) => month > 1 || day >= FIRST_DAY,
        )
      : [year > YEAR];
  if (new Set(isAmended).size !== 1) return undefined;
  return isAmended[0] ? 'solvency2-2027' : 'solvency2';
}
