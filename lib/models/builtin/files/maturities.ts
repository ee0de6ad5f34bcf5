// The maturities of a curve, in years: from a column of a curve's file, or from the names of a scenario table's columns.

import { type Account, unitPartOf } from '../../../inputs/tables/account.ts';
import {
  headingOf,
  lookLikeMonths,
  mentions,
  TIME_UNITS,
  type TimeUnit,
  timeUnitsIn,
  wordsOf,
  yearsOfLabel,
} from '../../../inputs/tables/header-words.ts';
import { type Column, cellError, isIndexColumn, requireColumn, tryNumbers } from '../../../inputs/tables/table.ts';
import { measuredBy, spanOf } from '../../../inputs/tables/units.ts';
import { quote, quoteAll, rounded } from '../../../wording.ts';
import { type AxisKind, axisCandidates, unclearAxis } from './lookup-table.ts';

const LONGEST_YEARS = 200;

const MATURITY_WORDS = 'maturit|echeance|laufzeit|looptijd|scadenz|vencimi?ento|loptid|lobetid|zapadalno';
const saysMaturity = mentions(
  'term|terms|terme|tenors?|time|t|horizon|period|periode|duree|duration|mat|ttm|plazos?|prazos?|durata|termijn',
  `${MATURITY_WORDS}|falligkeit`,
);
export const namesRates = mentions(
  '%|rates?|taux|yield|prices?|prix|df|spot|zero|zc|forward|fwd|tasa|tass[io]|taxa|tipo|stopa|korko',
  'zins|discount|rendite|rente|ranta',
);

/** `Zero-coupon maturity` is the axis, and `Rate per year` is not. */
export const namesMaturity = (heading: string): boolean =>
  mentions('tenors?', MATURITY_WORDS)(heading) ||
  (!namesRates(heading) && (saysMaturity(heading) || timeUnitsIn(heading).length > 0));

function labelledYears(column: Column): Float64Array | undefined {
  const years = column.texts().map((text) => (text === '0' ? 0 : yearsOfLabel(text)));
  return years.every((each) => each !== undefined) && years.some(Boolean) ? Float64Array.from(years) : undefined;
}

const rises = (values: Float64Array): boolean =>
  values.every((value, row) => value >= 0 && (row === 0 || value > values[row - 1]));

const MATURITY: AxisKind = {
  what: 'maturity',
  plural: 'maturities',
  isNamed: (column) => namesMaturity(headingOf(column)) && (column.isNumeric() || MATURITY.fits(column)),
  fits(column) {
    if (labelledYears(column)) return true;
    const values = column.isNumeric() && !namesRates(headingOf(column)) ? tryNumbers(column) : undefined;
    const isRound = (value: number): boolean => Number.isInteger(4 * value);
    const isCalendar = values !== undefined && values[0] > 1900;
    return (
      values !== undefined &&
      !isCalendar &&
      rises(values) &&
      (namesMaturity(headingOf(column)) || 2 * values.filter(isRound).length > values.length)
    );
  },
  // pandas' count from zero would give the first rate no maturity at all.
  trusts: (column) => !isIndexColumn(column) || column.texts().some((text, row) => text !== String(row)),
};

/**
 * Whether maturities with no known unit may as well be months or quarters. A curve in months ends with a whole year, and one in years
 * seldom ends at a multiple of 12 from 96 on. A word that is not known tips the balance, the more so if it stands where a
 * unit does and is no name in capitals.
 */
function couldBeShorter(numbers: Float64Array, unknown: readonly string[], heading: string): boolean {
  const last = numbers[numbers.length - 1];
  if (lookLikeMonths(numbers)) return true;
  if (unknown.length === 0 || !numbers.every(Number.isInteger)) return false;
  const standsForUnit = unknown.some(
    (word) =>
      wordsOf(unitPartOf(heading)).includes(` ${word} `) &&
      heading.normalize('NFD').replace(/\p{M}/gu, '').includes(word.slice(1)),
  );
  if (standsForUnit && numbers.every((each) => each % 4 === 0)) return true;
  return last % 12 === 0 && last >= (standsForUnit ? 24 : 96);
}

function maturityUnit(account: Account, column: Column, numbers: Float64Array): TimeUnit {
  const isKnown = (word: string): boolean =>
    saysMaturity(word) || timeUnitsIn(word).length > 0 || /^(country|main|menu|projection|proj|end|half)$/.test(word);
  const lookShorter = couldBeShorter(numbers, account.unknownWords(column, isKnown), headingOf(column));
  return spanOf(measuredBy('maturityUnit', account, column), lookShorter);
}

function yearsIn(account: Account, axis: Column, given?: TimeUnit): { years: Float64Array; unit: string } {
  const { table } = account;
  const labelled = labelledYears(axis);
  const numbers = labelled ?? axis.numbers();
  const unit = labelled ? 'years' : (given ?? maturityUnit(account, axis, numbers));
  const years = labelled ?? numbers.map((each) => each / TIME_UNITS[unit]);
  const bad = years.findIndex((each, row) => each < 0 || each > LONGEST_YEARS || (row > 0 && each <= years[row - 1]));
  if (bad < 0) return { years, unit: labelled ? 'labels with their own units' : unit };
  const hint =
    years[bad] > LONGEST_YEARS && !labelled ? ` If these are no ${unit}, set "maturityUnit" for this file.` : '';
  throw cellError(
    table,
    bad,
    axis.name,
    `${axis.texts()[bad]} is not allowed. It must be a maturity of up to ${LONGEST_YEARS} years, above the one before.${hint}`,
  );
}

/** `axes` has more than one column if the file gives the same maturities in several ways. */
export function readMaturities(
  account: Account,
  options: { maturity?: string; maturityUnit?: TimeUnit },
  values?: Column,
): { axes: Column[]; years: Float64Array; unit: string } {
  const { table } = account;
  const axes =
    options.maturity === undefined ? axisCandidates(table, MATURITY, values) : [requireColumn(table, options.maturity)];
  const [first, ...others] = axes.map((axis) => yearsIn(account, axis, options.maturityUnit));
  account.use(...axes);
  if (others.some(({ years }) => years.some((each, row) => Math.abs(each - first.years[row]) > 0.01)))
    throw unclearAxis(table, MATURITY);
  return { axes, ...first };
}

/** The numbers of each name. Digits around a point are one number, and those around a comma or an underscore may be. */
const numbersOf = (name: string): RegExpExecArray[] => [...name.matchAll(/\d+(?:\.\d+)?/g)];

const areJoined = (name: string, a: RegExpExecArray, b: RegExpExecArray): boolean =>
  /^[,_p]$/.test(name.slice(a.index + a[0].length, b.index)) && !`${a[0]}${b[0]}`.includes('.');

/** What is left of each name's numbers without those that all have first or last, such as a date or a curve's own number. */
function ownNumbers(names: readonly string[]): RegExpExecArray[][] | undefined {
  let all = names.map(numbersOf);
  if (names.length === 1) return [all[0].slice(-1)];
  const share = (at: number): boolean =>
    all.every((each) => each.length > 1 && each.at(at)?.[0] === all[0].at(at)?.[0]);
  const allJoined = (at: number): boolean =>
    all.every((each, j) => areJoined(names[j], each.at(at) as RegExpExecArray, each.at(at + 1) as RegExpExecArray));
  // zc_0_25 and zc_0_5 may be parts of a year, or 25 and 5 years at time 0. And zc_1,3 and zc_5,3 may be 1.3 and 5.3.
  while (share(0)) {
    if (Number(all[0][0][0]) === 0 && allJoined(0) && all.every(({ length }) => length === 2)) return undefined;
    all = all.map((each) => each.slice(1));
  }
  while (share(-1)) {
    if (Number(all[0].at(-1)?.[0]) !== 0 && allJoined(-2) && all.every(({ length }) => length === 2)) return undefined;
    all = all.map((each) => each.slice(0, -1));
  }
  return all;
}

function yearsInName(
  name: string,
  [first, second, ...more]: RegExpExecArray[],
): { years: number; stated: boolean } | undefined {
  if (!first || more.length > 0) return undefined;
  const label = /^[\d.]+\p{L}+\d+\p{L}+/u.exec(name.slice(first.index))?.[0];
  const compound = second && label ? yearsOfLabel(label) : undefined;
  if (compound !== undefined) return { years: compound, stated: true };
  if (second && !areJoined(name, first, second)) return undefined;
  const last = second ?? first;
  const number = second ? `${first[0]}.${second[0]}` : first[0];
  const after = /^(\p{L}+|[\s_-]*\p{L}{2,})/u.exec(name.slice(last.index + last[0].length))?.[0] ?? '';
  const before = /(?<!\p{L})(\p{L}|\p{L}{3,}[\s_-]*)$/u.exec(name.slice(0, first.index))?.[0] ?? '';
  const [unitBefore] = timeUnitsIn(before);
  const years = yearsOfLabel(number + after) ?? (unitBefore && Number(number) / TIME_UNITS[unitBefore]);
  return { years: years ?? Number(number), stated: years !== undefined };
}

/** The maturity that each name holds, or why they cannot be told. */
export function maturitiesInNames(names: readonly string[]): number[] | string {
  const read = ownNumbers(names)?.map((numbers, at) => yearsInName(names[at], numbers));
  if (!read) return `the numbers in ${quoteAll(names, 3)} can be read in two ways`;
  const unread = read.indexOf(undefined);
  if (unread >= 0) return `the name ${quote(names[unread])} holds no one maturity`;
  const years = read.map((each) => each?.years as number);
  const shown = `their names give the maturities ${years
    .slice(0, 8)
    .map((each) => rounded(each))
    .join(', ')}`;
  if (!read.some((each) => each?.stated) && lookLikeMonths(years)) return `${shown}, which could be years or months`;
  return new Set(years).size < years.length || Math.max(...years) > LONGEST_YEARS
    ? `${shown}, which must be distinct and at most ${LONGEST_YEARS} years`
    : years;
}
