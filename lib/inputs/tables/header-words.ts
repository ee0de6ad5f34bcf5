// What the words of a header say, in English, French and German, and for units in other languages too. No list is
// complete, so account.ts goes through the words that are left.

import { sum } from '../../math/statistics.ts';
import { CURRENCY_WORDS } from './currencies.ts';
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
  [
    'months',
    mentions(
      'm|mos?|mths?|mnths?|mois|mensuel(le)?s?|mnd|mes|meses|mes[ei]|mensa(l|is)|mensual(es)?|mensil[ei]|mtl|kk',
      'month|monat|maand|m[a]?n[ae]d(er|lig|s| )|manatlig|miesi[ae]c|mesic|kuukau|honap|месяц|μην|个月|ヶ月|か月',
    ),
  ],
  ['quarters', mentions('qtrs?|trim', 'quarter|trimestr|quartal|k[wv]arta|vierteljahr')],
  ['weeks', mentions('wks?|weken|semanas?', 'week|semaine|woche|settiman')],
  ['days', mentions('days?|daily|jours?|tagen?|tag|dag(en|ar|er)?|dias?|giorni')],
  ['half-years', mentions('half years?|semestres?|semesters?', 'halbjahr')],
  [
    'years',
    mentions(
      'y|yrs?|ans?|annees?|j|jr|jaar|jaren|anos?|ann[io]|ar|lat|lata|latach|rok[uy]?|let|vuo(si|tta|det)|лет|год(ы|а|ах)?|年',
      '(?<!half )year|(?<!halb|viertel)jahr',
    ),
  ],
];

/** The units of time that a header names. The day on which a curve was taken, as in `month-end`, is none. */
export function timeUnitsIn(text: string): TimeUnit[] {
  const own = wordsOf(text).replace(
    /(month|quarter|year) ?end|end of (the )?\w+|fin d[eu]? \w+|\w+sende|\w+sultimo/g,
    '',
  );
  return SAYS_TIME.filter(([, says]) => says(own)).map(([unit]) => unit);
}

/** The unit that a title or a cell gives for times, as in `Maturities in months`. A `Monthly report` gives none. */
export function statedTimeUnit(text: string): TimeUnit | undefined {
  const words = wordsOf(text).trim().split(' ');
  const isIntroduced = (at: number): boolean =>
    words.length === 1 ||
    /^(in|en|em|i|w|units?|unite|einheit|eenheid|terms?|tenors?|maturit.*|laufzeit.*|echeances?|looptijd.*|plazos?)$/.test(
      words[at - 1] ?? '',
    ) ||
    new RegExp(`[([] *${words[at]} *[)\\]]`, 'i').test(text);
  return words.flatMap((word, at) =>
    isIntroduced(at) && (word.length > 1 || words.length === 1) && !/ly$|lich$/.test(word) ? timeUnitsIn(word) : [],
  )[0];
}

const PER = 'per|par|pro|por|al|a|je|each|every|om|na|i|za';

/** How often an amount is paid, as in `annuity (per month)` or `Monatsrente`. */
export function periodIn(text: string): TimeUnit | undefined {
  const words = wordsOf(text.replace('/', ' per '));
  if (
    / (p a|pa|annual(ly|ised|ized)?|annuel(le)?s?|annum|anual(es)?|annu[ao]) /.test(words) &&
    !/semi|half/.test(words)
  )
    return 'years';
  if (/ (p m|pm|pcm) /.test(words)) return 'months';
  if (/ (p q|pq) /.test(words)) return 'quarters';
  if (/ (p w|pw) /.test(words)) return 'weeks';
  if (/semi ?annual|half yearly|semestr/.test(words)) return 'half-years';
  // A lone m stands for millions.
  return timeUnitsIn(words.replace(/ [mjy] /g, ' '))[0];
}

/** The words that follow one such as `per`, which may name a period in a language that is not known here. */
export const afterPer = (text: string): string =>
  new RegExp(` (?:${PER}) (\\p{L}+)`, 'u').exec(wordsOf(text.replace('/', ' per ')))?.[1] ?? '';

/** How many units of currency one of an amount stands for. */
export const MULTIPLES = { thousands: 1e3, millions: 1e6, billions: 1e9 };

export type Multiple = keyof typeof MULTIPLES;

const CODES = `(${CURRENCY_WORDS})`;

const SAYS_MULTIPLE: [Multiple, (text: string) => boolean][] = [
  ['billions', mentions(`bn|mrd|mld|mds?|bn ?${CODES}`, 'billion|mill?iard|miljard')],
  [
    'millions',
    mentions(`m|mm|mn|mio|mln|mill?|000 000 ?s?|m ?${CODES}|${CODES}m`, 'million|miljoen|miljon|millon|milion|milho'),
  ],
  [
    'thousands',
    mentions(
      `k|tsd|ths?d?|tys|tis|miles|000 ?s?|1000 ?s?|[kt] ?${CODES}|${CODES}k`,
      'thousand|tausend|millier|duizend|migliaia|milhar|tusen|tusind|tuhat|tysi[ae]c|тыс',
    ),
  ],
];

/** As in `kEUR`, `(000s)` or `in Mio. €`. */
export function multipleIn(text: string): Multiple | undefined {
  const own = text.replace(/\bT(?=\p{Sc})/u, 'k').replace(/\bp\.? ?m\b/i, '');
  return SAYS_MULTIPLE.find(([, says]) => says(own))?.[0];
}

/** How many of a unit make 1. */
const SCALES = { percent: 100, 'per mille': 1000, 'basis points': 10_000 };

export type Scale = keyof typeof SCALES;

const SAYS_SCALE: [Scale, (text: string) => boolean][] = [
  [
    'per mille',
    mentions(
      '‰|(per|pour|pro|por|je|x) (mil|mille?|thousand|tausend|1 ?000)|1 ?000 ?q ?x?|1 ?000 x q ?x?|q ?x? 1 ?000',
      'permil|promil|pourmille',
    ),
  ],
  [
    'percent',
    mentions('%|pct|pc|(per|pour|por) (cento?|ciento|100)|v h', 'percent|pourcent|prozent|procent|porcent|prosent'),
  ],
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

/** Whether maturities that state no unit are those that one would choose in months: 3, 6, 12, 24, 60, 120, or every sixth. */
export function lookLikeMonths(maturities: ArrayLike<number>): boolean {
  const long = Array.from(maturities).filter((each) => each >= 12);
  return (
    long.length > 1 &&
    long.some((each) => each % 12 === 0 && each % 5 !== 0) &&
    long.every((each) => each % 3 === 0) &&
    (long.length > 2 || long.every((each) => each % 6 === 0))
  );
}
