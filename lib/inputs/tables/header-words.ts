// What the words of a header say, in English, French and German, and for units in other languages too. No list is
// complete, so account.ts goes through the words that are left.

import { sum } from '../../math/statistics.ts';
import { CURRENCY_CODES, CURRENCY_WORDS, currenciesIn } from './currencies.ts';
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

/**
 * Units with the words for them, as `mentions` takes those. A phrase hides its words from the entries below it, so that
 * `half year` is no year. One with no unit does only that.
 */
export type Vocabulary<Unit> = [unit: Unit | undefined, whole: string, parts?: string][];

/** Every unit that a text names, so that a reader can tell when its words conflict. */
export function unitsIn<Unit>(vocabulary: Vocabulary<Unit>, text: string): Unit[] {
  let words = wordsOf(text);
  const units = vocabulary.flatMap(([unit, whole, parts]) => {
    const before = words;
    words = words.replace(new RegExp(`(?<= )(${whole})(?= )${parts ? `|${parts}` : ''}`, 'g'), '_');
    return words !== before && unit ? [unit] : [];
  });
  return [...new Set(units)];
}

export const TIME_UNITS = { years: 1, 'half-years': 2, quarters: 4, months: 12, weeks: 52, days: 365 };

export type TimeUnit = keyof typeof TIME_UNITS;

const TIME_WORDS: Vocabulary<TimeUnit> = [
  // The day on which a curve was taken is no unit.
  [undefined, '(month|quarter|year) ?end|end of (the )?\\w+|fin d[eu]? \\w+|\\w+sende|\\w+sultimo'],
  [
    'months',
    'm|mos?|mths?|mnths?|mois|mensuel(le)?s?|mnd|mes|meses|mes[ei]|mensa(l|is)|mensual(es)?|mensil[ei]|mtl|kk|havi',
    'month|monat|maand|m[a]?n[ae]d(er|lig|s|(?= ))|manatlig|miesi[ae]c|mesic|kuukau|honap|месяц|месячн|μην|[个ヶか每]月|月[額额]',
  ],
  ['quarters', 'qtrs?|trim', 'quarter|trimestr|quartal|k[wv]arta|vierteljahr'],
  ['weeks', 'wks?|weken|semanas?', 'week|semaine|woche|settiman'],
  ['days', 'days?|daily|jours?|tagen?|tag|dag(en|ar|er)?|dias?|giorni'],
  ['half-years', 'half years?|semestres?|semesters?', 'halbjahr'],
  [
    'years',
    'y|yrs?|ans?|annees?|j|jr|jaar|jaren|anos?|ann[io]|ar|lat|lata|latach|rok[uy]?|let|vuo(si|tta|det)|лет|год(ы|а|ах)?|年',
    'year|jahr',
  ],
];

export const timeUnitsIn = (text: string): TimeUnit[] => unitsIn(TIME_WORDS, text);

const BEFORE_TIME_UNIT =
  'in|en|em|i|w|units?|unite|einheit|eenheid|terms?|tenors?|echeances?|plazos?|(maturit|laufzeit|looptijd)\\w*';

/** The unit that a title or a cell gives for times, as in `Maturities in months`. A `Monthly report` gives none. */
export function statedTimeUnit(text: string): TimeUnit | undefined {
  const words = wordsOf(text.replace(/^(?=\p{L}+$)|[([](?= *\p{L}+ *[)\]])/gu, ' in '));
  const introduced = words.match(new RegExp(`(?<= (${BEFORE_TIME_UNIT}) )\\p{L}{2,}(?<!ly|lich)(?= )`, 'gu')) ?? [];
  return (text.length === 1 ? [text] : introduced).flatMap(timeUnitsIn)[0];
}

const PER = 'per|par|pro|por|al|a|je|each|every|om|na|i|za';

/** How many payments make those of a year. */
export const PERIODS = {
  'per year': 1,
  'per half-year': 2,
  'per quarter': 4,
  'per month': 12,
  'per week': 52,
  'per day': 365,
};

const PERIOD_WORDS: Vocabulary<TimeUnit> = [
  ['half-years', 'half yearly', '(semi|bi) ?annu|semestr|hal[fv] ?(jaar|ar)|polroczn|pololet|полугод'],
  ['months', 'p m|pm|pcm'],
  ['quarters', 'p q|pq', 'ctvrtlet|квартал'],
  ['weeks', 'p w|pw', 'fortnight'],
  [
    'years',
    'p a|pa|annual(ly|ised|ized)?|annuel(le)?(s|ment)?|annum|ann?ua(l|l?e|is|les|lmente)?|annuo|(par|per) an|ars\\w+|ev(i|es|ente)',
    'jaar|arlig|roczn|rocn[ei]|vuosi|vuotui|vuodess|годов|ежегод|ετησι|每年|年[額额]',
  ],
  // A lone m stands for millions, and the others are more often an article or a label.
  [undefined, '[mjy]|an'],
  ...TIME_WORDS,
];

/** A period after one of these may be that of an increase or an instalment, or one of several, and not that of the amount. */
const QUALIFIER =
  / (?=inde[xk]|indicizz|escalat|increas|revalor|rivalut|reajust|waloryz|dynami|paid|payable|payee|versee|zahlbar|zahlweise|fortnight|bi ?annu|(?:\d\d?|two|four|bi|semi) ?(?:week|month|mois|monat))/;

/** How often an amount may be paid, as in `annuity (per month)` or `Monatsrente`. */
export function periodsIn(text: string): (keyof typeof PERIODS)[] {
  const [head, ...rest] = wordsOf(text.replace('/', ' per ')).split(QUALIFIER);
  const [own, other] = [head, rest.join(' ')].map((part) => unitsIn(PERIOD_WORDS, part));
  const isOpen = other.length > 0 && [...own, ...other].some((unit) => unit !== 'years');
  const units = new Set(isOpen ? [...own, ...other, 'years'] : own);
  return [...units].map((unit) => `per ${unit.slice(0, -1)}` as keyof typeof PERIODS);
}

/** The words that follow one such as `per`, which may name a period in a language that is not known here. */
export const afterPer = (text: string): string =>
  new RegExp(` (?:${PER}) (\\p{L}+)`, 'u').exec(wordsOf(text.replace('/', ' per ')))?.[1] ?? '';

/** How many units of currency one of an amount stands for. */
export const MULTIPLES = { units: 1, thousands: 1e3, millions: 1e6, billions: 1e9 };

type Multiple = keyof typeof MULTIPLES;

const CODES = `(${CURRENCY_WORDS})`;

const MULTIPLE_WORDS: Vocabulary<Multiple> = [
  [
    'billions',
    `bn|r bi|mrd|mld|mdr?|mds|mia|bn ?${CODES}|(mil|miles de|milhares de|thousand) mil[lh]\\w+|000 000 000 ?s?`,
    'billion|bilh[ao]|mill?iard|miljard|млрд',
  ],
  [
    'millions',
    `m ?${CODES}|${CODES}m|r mi|mm?|mn|mio|mln|mill|milj|000 000 ?s?`,
    'mill?io|miljo|millon|milh[ao][oe]|млн|миллион|百万',
  ],
  [
    'thousands',
    `[kt] ?${CODES}|${CODES}k|k|e ?ft|tsd|ths?d?|tys|tis|tuh|ezer|mil(a|es)?|1?000 ?s?`,
    'thousand|tausend|millier|duizend|migliaia|milhar|tusen|tusind|tuhat|tysi[ae]c|тыс|千',
  ],
];

/** As in `kEUR`, `(000s)` or `in Mio. €`. `mil` is a thousand in Spanish and Portuguese, and a million in English and Czech. */
export function multiplesIn(text: string): Multiple[] {
  const own = text.replace(/\bT(?=\p{Sc})/u, 'k').replace(/\bp\.? ?m\b/i, '');
  const units = unitsIn(MULTIPLE_WORDS, own);
  const isOpen = String(units) === 'thousands' && mentions('mil')(own) && !/BRL|MXN/.test(String(currenciesIn(text)));
  return isOpen ? ['thousands', 'millions'] : units;
}

/** How many of a unit make 1. */
export const SCALES = { fractions: 1, percent: 100, 'per mille': 1000, 'basis points': 10_000 };

export type Scale = keyof typeof SCALES;

const SCALE_WORDS: Vocabulary<Scale> = [
  [
    'per mille',
    '‰|(per|pour|pro|por|je|x) (mil|mille?|thousand|tausend|1 ?000)|1 ?000 ?q ?x?|1 ?000 x q ?x?|q ?x? 1 ?000',
    'permil|promil|pourmille',
  ],
  ['percent', '%|pct|pc|(per|pour|por) (cento?|ciento|100)|v h', 'percent|pourcent|prozent|procent|porcent|prosent'],
  ['basis points', 'bps?|pb|basis points?|points? de base', 'basispunkt'],
];

/** A share that is part of a name, as in `UFR 3.45%` or `VA 19bp`, says nothing of the cells. */
export const scalesIn = (text: string): Scale[] =>
  unitsIn(SCALE_WORDS, text.replace(/(?<![\d_])\d{1,3}([.,]\d+)?\s?(%|bps?\b)/gi, ''));

export const scaleIn = (text: string): Scale | undefined => scalesIn(text)[0];

/** Whether a text has a word for any unit, or is a currency in brackets. */
export const hasUnitWord = (text: string): boolean =>
  [TIME_WORDS, PERIOD_WORDS, MULTIPLE_WORDS, SCALE_WORDS].some((words) => unitsIn<string>(words, text).length > 0) ||
  new RegExp(`^[([](\\p{Sc}|${CURRENCY_CODES})[)\\]]$`, 'u').test(text);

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
