// The unit of a column of model points: by its header, the rest of the file, and its numbers.

import type { Account } from '../../../inputs/tables/account.ts';
import {
  afterPer,
  fractionsOf,
  MULTIPLES,
  type Multiple,
  multipleIn,
  periodIn,
  scaleIn,
  statedTimeUnit,
  TIME_UNITS,
  timeUnitsIn,
} from '../../../inputs/tables/header-words.ts';
import type { Column } from '../../../inputs/tables/table.ts';
import { sum } from '../../../math/statistics.ts';
import { quote, rounded } from '../../../wording.ts';

const PERIODS = {
  months: 'per month',
  quarters: 'per quarter',
  'half-years': 'per half-year',
  weeks: 'per week',
  days: 'per day',
} as const;
const TIMES = { ...MULTIPLES, 'per month': 12, 'per quarter': 4, 'per half-year': 2, 'per week': 52, 'per day': 365 };

export type Unit = 'as written' | 'months' | 'percent' | keyof typeof TIMES;

export const UNITS = ['as written', 'months', 'percent', ...Object.keys(TIMES)] as Unit[];

/** A `balance` is an amount at one time, and a `payment` one for each year. */
export type Kind = 'whole' | 'count' | 'balance' | 'payment' | 'rate';

/** Under this for each policy, a balance with a word that is not known may be in thousands. */
const LEAST_FOR_A_POLICY = 500;

/** What is known of a column. `unknown` are the words of its header that mean nothing here. */
interface Said {
  account: Account;
  column: Column;
  heading: string;
  unknown: readonly string[];
  ask(cause: string, readings: [means: string, unit: Unit][]): never;
}

export function inUnit(column: Column, kind: Kind, unit: Unit): Float64Array {
  if (kind === 'rate' && unit === 'percent') return fractionsOf(column, unit).fractions;
  if (kind === 'whole' && unit === 'months') return column.numbers().map((value) => value / TIME_UNITS.months);
  return column.numbers().map((value) => value * (TIMES[unit as keyof typeof TIMES] ?? 1));
}

/** `isSpan` is false for an age, which a title about terms in months does not mean. */
export function yearsOf({ account, column, heading, ask }: Said, isSpan: boolean): Float64Array {
  const [unit] = timeUnitsIn(heading);
  const values = column.numbers();
  if (unit) return values.map((value) => value / TIME_UNITS[unit]);
  const areWholeYears = values.every((value) => value % 12 === 0) && values.some((value) => value > 0);
  const isTitled = isSpan && values.some(Boolean) && account.fromAsides((text) => statedTimeUnit(text) === 'months');
  if (isTitled || (areWholeYears && new Set(values.filter(Boolean)).size > 2)) {
    ask(`are these years or months? ${isTitled ? 'The file speaks of months' : 'Each is a multiple of 12'}.`, [
      ['they are months', 'months'],
      ['they are years', 'as written'],
    ]);
  }
  return values;
}

export function ratesOf({ account, column, heading, ask }: Said): Float64Array {
  const period = periodIn(heading);
  const scale = scaleIn(heading);
  if (period && period !== 'years') {
    ask('these rates may be for less than a year.', [
      [`they are fractions ${PERIODS[period]}`, PERIODS[period]],
      ['they are for a year', scale ? 'percent' : 'as written'],
    ]);
  }
  const { fractions, marked } = fractionsOf(column, scale);
  const largest = fractions.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const readings: [string, Unit][] = [
    ['they are in percent', 'percent'],
    ['they are fractions', 'as written'],
  ];
  // No guarantee or fee is as low as 0.05% for every model point, so these are fractions under a header that says percent.
  if (scale && marked === 0 && largest > 0 && largest < 0.0005)
    ask(`is it in ${scale}, as its header says, or in fractions, as its numbers look?`, readings);
  if (!scale && marked === 0 && largest >= 0.05 && account.fromAsides((text) => scaleIn(text) === 'percent'))
    ask('the file speaks of percent, and its header does not.', readings);
  return fractions;
}

/** The model's own amounts, such as its expenses for each policy, are in units. So thousands are always worth a question. */
function refuseMultiples({ account, column, heading, unknown, ask }: Said, kind: Kind, policies?: number): void {
  const isOfAmounts = (text: string): boolean =>
    /[^\d\s] *[\u2018\u2019'(]?000|\p{L}{3}/u.test(text) && !/\d ?\p{L}{1,9}\b.*polic/iu.test(text);
  const stated: Multiple | undefined =
    multipleIn(heading) ??
    (kind === 'count'
      ? undefined
      : account.fromAsides(
          (text) => isOfAmounts(text) && multipleIn(text.replace(/[1-9][\d.,' ]*\d|\b\p{L}\b(?! ?\p{Sc})/gu, '')),
        ));
  const forEach = policies ? sum(column.numbers()) / policies : Infinity;
  if (!stated && !(unknown.length > 0 && forEach < LEAST_FOR_A_POLICY)) return;
  const cause = stated
    ? `the column seems to be in ${stated}.`
    : `it comes to only ${rounded(forEach)} for each policy, and ${quote(unknown.join(' '))} may mean thousands.`;
  ask(`${cause} The model takes its other amounts, and gives the capital, in units.`, [
    [`it is in ${stated ?? 'thousands'}`, stated ?? 'thousands'],
    ['every amount of the study is in one unit', 'as written'],
  ]);
}

/** `policies` is their count in all, if the file has it. */
export function amountsOf(said: Said, kind: Kind, policies?: number): Float64Array {
  const { account, column, heading, unknown, ask } = said;
  refuseMultiples(said, kind, policies);
  const period = kind === 'payment' ? periodIn(heading) : 'years';
  if (period === 'years') return column.numbers();
  if (period) {
    account.note(
      `the amounts of ${quote(column.name)} are ${PERIODS[period]}, so they were multiplied by ${TIME_UNITS[period]}.`,
    );
    return inUnit(column, kind, PERIODS[period]);
  }
  // A title such as `Monthly extract` is about the file, and not about its amounts.
  const elsewhere = account.fromAsides((text, { column: cells }) => {
    const found =
      cells || /amount|annuit|pension|premium|payment|rente|montant|betrag|beträge/i.test(text) || afterPer(text)
        ? periodIn(text)
        : undefined;
    return found !== 'years' && found;
  });
  if (elsewhere || unknown.includes(afterPer(heading))) {
    const unit = PERIODS[elsewhere ?? 'months'];
    ask(`the amounts may be ${unit}, and the model takes those of a year.`, [
      [`they are ${unit}`, unit],
      ["they are a year's", 'as written'],
    ]);
  }
  return column.numbers();
}
