// What a table's times mean, and which of them is one year from today.

import { InputError } from '../../errors.ts';
import { indicesWhere } from '../../math/order.ts';
import { extent } from '../../math/statistics.ts';
import { quoteAll, type Remark } from '../../wording.ts';
import { Account, question, setting } from '../tables/account.ts';
import { headingOf, statedTimeUnit, TIME_UNITS, timeUnitsIn, yearsOfLabel } from '../tables/header-words.ts';
import { looseKey, nameKey } from '../tables/names.ts';
import { isNumberText } from '../tables/number-text.ts';
import {
  type Column,
  columnError,
  columnNames,
  distinctCells,
  hasFractions,
  requireColumn,
  selectRows,
  type Table,
  tryNumbers,
} from '../tables/table.ts';
import { tableOfColumns } from '../tables/typed-table.ts';

const TIMES =
  /^(years?|ann[ée]e|jahr|projectionyear|months?|mois|monat|t|time|timestep|step|period|date|datum|horizon)$/;

/** Whole numbers up to a multiple of 12 could as well be months, and up to 4 quarters. */
function mayBeShorter(times: ArrayLike<number>): boolean {
  const last = extent(times)[1];
  return Array.from(times).every(Number.isInteger) && (last % 12 === 0 || last === 4);
}

/** The time that is one year from today, if the column leaves no doubt. */
export function yearOne(column: Column): number | undefined {
  if (!column.isNumeric()) return undefined;
  const times = column.numbers();
  const units = timeUnitsIn(column.name);
  const isBare = /^(t|time)$/.test(looseKey(column.name));
  const time = units.length === 1 ? TIME_UNITS[units[0]] : isBare && !mayBeShorter(times) ? 1 : undefined;
  return time !== undefined && times.includes(time) ? time : undefined;
}

/** The note on a time with no unit that was taken for one year from today. */
export const inYears = (taken: string): Remark => ({
  finding: `${taken} That takes the times for years.`,
  advice: 'If they are quarters or months, set "at".',
});

/** Whether a header or a column of times says what it counts. */
export const namesItsUnit = ({ name }: Column): boolean =>
  timeUnitsIn(name).length > 0 || yearsOfLabel(name) !== undefined;

export const isTimeName = ({ name }: Column): boolean => TIMES.test(looseKey(name));

/** A name such as `rate_10y` has a unit too, but is of a maturity. */
export const isTimeLike = (column: Column): boolean =>
  isTimeName(column) || (/^\D{4,}$/.test(column.name) && namesItsUnit(column));

/** A table is long if its ids repeat and it has a column of times. Without ids, only the plainest names count. */
export function findTimeColumn(table: Table, id: Column | undefined): Column | undefined {
  const others = id ? table.columns.filter((each) => isTimeLike(each) && !hasFractions(table, each)) : [];
  const column = table.columns.find(isTimeName) ?? (others.length === 1 ? others[0] : undefined);
  if (!column) return undefined;
  return distinctCells(column) > 1 && (id ? distinctCells(id) : distinctCells(column)) <= table.rows / 2
    ? column
    : undefined;
}

/** How many times make a year, if a title says so, as in `Time steps in months`. */
export function perYearInTitles(account: Account): number | undefined {
  const unit = account.fromAsides((text, { column }) => !column && statedTimeUnit(text));
  return unit && TIME_UNITS[unit];
}

/** For a time `when` that was taken from its column's name alone, although a row of units or a title may say otherwise. */
export function refuseOtherUnit(table: Table, time: Column, when: number): void {
  const units = timeUnitsIn(headingOf(time)).map((unit) => TIME_UNITS[unit]);
  const other = (units.length > 0 ? units : [perYearInTitles(new Account(table)) ?? when]).find(
    (each) => each !== when,
  );
  if (other === undefined || table.options?.check === false) return;
  throw question(table, { column: time }, `the file says that ${other} of these times make a year.`, [
    { means: 'that is right', remedy: setting('at', other) },
    { means: `the time ${when} is a year from today`, remedy: `set it to ${when}` },
  ]);
}

/** A date as `at` gives it. */
export const withoutMidnight = (text: string): string => text.replace(/T00:00(:00(\.0+)?)?Z?$/, '');

export function atTime(table: Table, time: Column, when: number | string): Table {
  const times = typeof when === 'number' ? time.numbers() : time.texts().map(withoutMidnight);
  const rows = indicesWhere(table.rows, (row) => times[row] === when);
  if (rows.length > 0)
    return selectRows({ ...table, columns: table.columns.filter((column) => column !== time) }, rows);
  const known = quoteAll([...new Set(time.texts())], 8);
  throw columnError(table, time.name, `no row has the time ${when}. Set "at" to one of ${known}.`);
}

/** The number in a time with no unit, such as `1`, `t=1` or, by R, `X1`. It is NaN for any other text. */
function bareTime(label: string): number {
  const text = nameKey(label).replace(/^(x|time|t)[\s_=.-]*/, '');
  return isNumberText(text) ? Number(text.replace(',', '.')) : Number.NaN;
}

/** In years if the label has a unit. */
const timeOfLabel = (label: string): number => yearsOfLabel(label) ?? bareTime(label);

const DAYS_A_YEAR = 365.25;

const MONTHS = ['jan', 'feb', 'mar', 'apr', 'may', 'jun', 'jul', 'aug', 'sep', 'oct', 'nov', 'dec'];

/** `31-Dec-2025` or `Dec-25`, with its year first and a number for its month. */
const withMonthNumber = (label: string): string =>
  label.replace(/^(\d\d?)?[ -]?([a-z]{3})[a-z]*[ -]?(\d\d|\d{4})$/i, (whole, day = 1, name, year) => {
    const month = MONTHS.indexOf(name.toLowerCase()) + 1;
    return month > 0 ? `${year.padStart(4, '20')}-${month}-${day}` : whole;
  });

/** As a year with a fraction. It is NaN if the label is no date. */
function dateOf(written: string, dayFirst: boolean): number {
  const label = withMonthNumber(written);
  const [, year, month, day = 1] =
    /^x?((?:19|2[01])\d\d)[-/m]?(\d\d)(?:[-/]?(\d\d))?(?:[t ]0?0:00.*)?$/i.exec(label) ??
    /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/.exec(label.replace(/^x/i, '')) ??
    /^(\d{4})-(\d\d?)-(\d\d?)$/.exec(
      label.replace(/^(\d\d?)[-/.](\d\d?)[-/.](\d{4})( 0?0:00.*)?$/, dayFirst ? '$3-$2-$1' : '$3-$1-$2'),
    ) ??
    [];
  if (+month >= 1 && +month <= 12) return 1970 + Date.UTC(+year, +month - 1, +day) / (DAYS_A_YEAR * 86_400_000);
  const [, ofQuarter, quarter] = /^(\d{4})[ -]?q([1-4])$/i.exec(label.replace(/^(q\d)[ -]?(\d{4})$/i, '$2$1')) ?? [];
  return +ofQuarter + +quarter / 4;
}

/** Several times of one kind. */
export interface Times {
  /** NaN for a label that is no time. */
  values: number[];
  /** How many of them make a year, if the file says so. */
  perYear?: number;
  /** Whether they are dates or calendar years, and so do not count from today. */
  isCalendar: boolean;
}

/** `numbers` are those of the labels, if they are all numbers. `heading` is what stands over them. */
export function timesOf(labels: readonly string[], heading = '', numbers?: Float64Array): Times {
  // 01/02/2025 is read in the way that makes dates of all the labels, and spreads them over the most months.
  const months = (dates: number[]): number => new Set(dates.map((date) => Math.round(12 * date))).size;
  const [dates] = [true, false]
    .map((dayFirst) => labels.map((label) => dateOf(label, dayFirst)))
    .filter((each) => !each.some(Number.isNaN))
    .sort((a, b) => months(b) - months(a));
  if (dates) return { values: dates, perYear: 1, isCalendar: true };
  const values = numbers ? [...numbers] : labels.map(timeOfLabel);
  const [least] = extent(values);
  if (least > 1900 && least < 2200) return { values, perYear: 1, isCalendar: true };
  // A spreadsheet stores a date as the days since 1900.
  if (least > 30_000 && least < 80_000) return { values, perYear: DAYS_A_YEAR, isCalendar: true };
  const units = timeUnitsIn(heading);
  if (labels.some((label) => yearsOfLabel(label) !== undefined)) return { values, perYear: 1, isCalendar: false };
  return { values, perYear: units.length === 1 ? TIME_UNITS[units[0]] : undefined, isCalendar: false };
}

export const timesInColumn = (column: Column): Times => timesOf(column.texts(), headingOf(column), tryNumbers(column));

/** The month of the year at which each step ends, if a column counts months or quarters, or names the months. */
function monthsIn(column: Column): Float64Array | undefined {
  const parts =
    tryNumbers(column) ??
    Float64Array.from(column.texts(), (name) => MONTHS.indexOf(name.slice(0, 3).toLowerCase()) + 1 || Number.NaN);
  const [, last] = extent(parts);
  const [unit = last === 12 ? 'months' : last === 4 ? 'quarters' : undefined] = timeUnitsIn(column.name);
  if ((unit !== 'months' && unit !== 'quarters') || !parts.includes(1) || last > TIME_UNITS[unit]) return undefined;
  return parts.every(Number.isInteger) ? parts.map((part) => (12 * part) / TIME_UNITS[unit]) : undefined;
}

/** Where a column of years stands beside one of the months or quarters within them, one column takes their place. */
export function withOneTime(table: Table): Table {
  const timeLike = table.columns.filter(isTimeLike);
  const year = timeLike.find(({ name }) => String(timeUnitsIn(name)) === 'years');
  const years = year && timeLike.length > 1 ? tryNumbers(year) : undefined;
  if (!years?.every(Number.isInteger)) return table;
  const [part, months] = timeLike.map((column) => [column, monthsIn(column)] as const).find(([, found]) => found) ?? [];
  if (!months) return table;
  // A step that runs through all the years, or is the same in each, is no part of a year.
  const pairs = new Set(years.map((each, row) => 13 * each + months[row])).size;
  if (pairs === new Set(years).size || pairs === new Set(months).size) return table;
  // The projection's first month may be in its year 0 or its year 1, and today may be the end of the year before.
  const [firstYear] = extent(years.filter((_, row) => months[row] > 0 && months[row] < 12));
  const times = Array.from(years, (each, row) =>
    each > 1900
      ? new Date(Date.UTC(each, months[row] - 1)).toISOString().slice(0, 7)
      : String(Math.max(0, 12 * (each - firstYear) + months[row])),
  );
  const [time] = tableOfColumns(table.source, [['month', times]]).columns;
  return { ...table, columns: table.columns.flatMap((each) => (each === year ? time : each === part ? [] : each)) };
}

/** A year's column may be headed `1`, `Y1`, `year 1`, `12M`, `t=1` or `X1`. Without `when`, it is that of year one. */
export function yearColumn(table: Table, when?: number | string): Column {
  if (typeof when === 'string') return requireColumn(table, when);
  const found = table.columns.filter(({ name }) => timeOfLabel(name) === (when ?? 1));
  const names = quoteAll(columnNames(table), 8);
  if (found.length !== 1)
    throw new InputError(
      `${table.source}: no one column is year ${when ?? 1}. Set "at" to its name. The columns are ${names}.`,
    );
  const bare = columnNames(table)
    .map(bareTime)
    .filter((time) => !Number.isNaN(time));
  if (when !== undefined || namesItsUnit(found[0]) || !mayBeShorter(bare)) return found[0];
  throw new InputError(
    `${table.source}: its times go up to ${Math.max(...bare)}, and could be years, quarters or months. Set "at" to the one that is a year from today.`,
  );
}
