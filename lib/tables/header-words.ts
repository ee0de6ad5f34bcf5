// What the words of a header say, in English, French and German.

import { sum } from '../math/statistics.ts';
import type { Column } from './table.ts';

/** In lower case, without accents, and with a space around each word, number and sign of a unit. */
export function wordsOf(text: string): string {
  const plain = text
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')
    .toLowerCase();
  return ` ${(plain.match(/\p{L}+|\d+|[%‰]/gu) ?? []).join(' ')} `;
}

export const headingOf = ({ heading, name }: Column): string => heading ?? name;

/** `whole` are words by themselves, and `parts` may be inside a longer one, as in `Laufzeitmonate`. */
export function mentions(whole: string, parts?: string): (text: string) => boolean {
  const pattern = new RegExp(` (${whole}) ${parts ? `|${parts}` : ''}`);
  return (text) => pattern.test(wordsOf(text));
}

export const TIME_UNITS = { years: 1, 'half-years': 2, quarters: 4, months: 12, weeks: 52, days: 365 };

export type TimeUnit = keyof typeof TIME_UNITS;

const SAYS_TIME: [TimeUnit, (text: string) => boolean][] = [
  ['months', mentions('m|mos?|mths?|mnths?|mois|mensuel(le)?s?', 'month|monat')],
  ['quarters', mentions('qtrs?|trim', 'quarter|trimestr|quartal')],
  ['weeks', mentions('wks?', 'week|semaine|woche')],
  ['days', mentions('days?|daily|jours?|tagen?|tag')],
  ['half-years', mentions('half years?|semestres?|semesters?', 'halbjahr')],
  ['years', mentions('y|yrs?|ans?|annees?|j', '(?<!half )year|(?<!halb)jahr')],
];

/** The units of time that a header names. The day on which a curve was taken, as in `month-end`, is none. */
export function timeUnitsIn(text: string): TimeUnit[] {
  const own = wordsOf(text).replace(
    /(month|quarter|year) ?end|end of (the )?\w+|fin d[eu]? \w+|\w+sende|\w+sultimo/g,
    '',
  );
  return SAYS_TIME.filter(([, says]) => says(own)).map(([unit]) => unit);
}

/** How many of a unit make 1. */
const SCALES = { percent: 100, 'per mille': 1000, 'basis points': 10_000 };

export type Scale = keyof typeof SCALES;

const SAYS_SCALE: [Scale, (text: string) => boolean][] = [
  [
    'per mille',
    mentions(
      '‰|(per|pour|pro|je|x) (mille?|thousand|tausend|1 ?000)|1 ?000 ?q ?x?|1 ?000 x q ?x?|q ?x? 1 ?000',
      'permil|promil|pourmille',
    ),
  ],
  ['percent', mentions('%|pct|pc|(per|pour) (cent|100)|v h', 'percent|pourcent|prozent')],
  ['basis points', mentions('bps?|pb|basis points?|points? de base', 'basispunkt')],
];

/** A share that is part of a name, as in `UFR 3.45%` or `VA 19bp`, says nothing of the cells. */
export function scaleIn(text: string): Scale | undefined {
  const own = text.replace(/(?<![\d_])\d{1,3}([.,]\d+)?\s?(%|bps?\b)/gi, '');
  return SAYS_SCALE.find(([, says]) => says(own))?.[0];
}

/** A column's numbers as fractions. A cell that has its own % or ‰ is one already, whatever the header says. */
export function fractionsOf(column: Column, scale?: Scale): { fractions: Float64Array; marked: number } {
  const texts = column.texts();
  const isMarked = (row: number): boolean => /[%‰]\)?$/.test(texts[row]) || column.percentRows?.has(row) === true;
  const fractions = column.numbers().map((value, row) => (scale && !isMarked(row) ? value / SCALES[scale] : value));
  return { fractions, marked: texts.filter((_, row) => isMarked(row)).length };
}

const LABEL_UNITS: Record<string, TimeUnit> = { a: 'years', w: 'weeks', d: 'days', q: 'quarters' };

/** The years of a label such as `6M`, `10Y`, `1Y6M`, `18 mois` or `month 12`, or nothing if it is none. */
export function yearsOfLabel(label: string): number | undefined {
  if (/^o\/?n$|^overnight$/i.test(label)) return 1 / TIME_UNITS.days;
  const turned = label.replace(/^(\p{L}+)[\s_=.-]*(\d+(?:[.,]\d+)?)$/u, '$2$1');
  const parts = [...turned.matchAll(/(\d+(?:[.,]\d+)?)[\s_-]*(\p{L}+)\s*/guy)];
  if (parts.map(([whole]) => whole).join('') !== turned || turned === '') return undefined;
  const years = parts.map(([, number, word]) => {
    const [unit = LABEL_UNITS[word.toLowerCase()]] = timeUnitsIn(word);
    return Number(number.replace(',', '.')) / TIME_UNITS[unit];
  });
  return years.some(Number.isNaN) ? undefined : sum(years);
}

/** Whether maturities that state no unit are those that one would choose in months: 3, 6, 12, 24, 36, 60, 120. */
export function lookLikeMonths(maturities: ArrayLike<number>): boolean {
  const long = Array.from(maturities).filter((each) => each >= 12);
  return (
    long.length > 1 &&
    long.some((each) => each === 12 || each === 24) &&
    long.every((each) => each % 12 === 0 || each === 18)
  );
}
