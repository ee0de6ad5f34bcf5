// Numbers as people and spreadsheets write them, under either decimal mark.

import { CURRENCY_CODES } from './currencies.ts';

export type DecimalMark = '.' | ',';

const SPACES = " \u00a0\u202f\u2009'\u2019";

function grammar(decimal: string, thousands: string): RegExp {
  const whole = `(?:[1-9]\\d{0,2}(?:[${thousands}${SPACES}]\\d{3})+|\\d+)`;
  return new RegExp(`^([+-]?)(${whole}|(?=[${decimal}]\\d))(?:[${decimal}](\\d*))?(?:[eE]([+-]?\\d+))?\\s?([%‰]?)$`);
}

const GRAMMARS = { '.': grammar('.', ','), ',': grammar(',', '.') };

/** A sign such as £ or US$, or a code such as EUR. A code could as well be part of a label, so it needs a mark or a group. */
const CURRENCY = new RegExp(
  [
    '(?:[A-Z]{1,2}(?=\\$))?\\p{Sc}',
    `^(?:${CURRENCY_CODES})\\.?\\s(?=[-(]?\\d+[.,${SPACES}]\\d)`,
    `(?<=\\d[.,${SPACES}]\\d+\\)?-?)\\s(?:${CURRENCY_CODES})\\.?$`,
  ].join('|'),
  'u',
);

/** The currency that a cell is written in, if it has one. */
export const currencyOf = (text: string): string | undefined => CURRENCY.exec(text)?.[0].trim();

/** Without its currency, with a minus in front in place of brackets or one behind, and with E for Fortran's exponent D. */
function plainly(text: string): string {
  if (!/\d/.test(text)) return text;
  return text
    .replace(CURRENCY, '')
    .replace(/^([-(]?)\s+|\s+(\)?)$/g, '$1$2')
    .replace(/\u2212/g, '-')
    .replace(/^\((\d.*|[.,]\d.*)\)$|^([\d.,].*\d)\s?-$|^(\d)-$/, '-$1$2$3')
    .replace(/(\.\d*)[dD]([+-]\d+)$/, '$1e$2');
}

/** The number that a trimmed cell spells under a decimal mark, or NaN. */
export function parseNumber(text: string, mark: DecimalMark): number {
  // Apart from the empty string and 0x, 0b and 0o, a finite number to JavaScript is one to everybody.
  const plain = mark === '.' && text !== '' && !(text.charCodeAt(1) > 57) ? Number(text) : Number.NaN;
  if (Number.isFinite(plain)) return plain;
  const parts = GRAMMARS[mark].exec(text) ?? GRAMMARS[mark].exec(plainly(text));
  if (!parts) return Number.NaN;
  const [, sign, whole, fraction = '', exponent = '0', percent] = parts;
  // A percentage moves the exponent, as dividing by 100 would round: 3.472% is exactly the double of 0.03472.
  return Number(
    `${sign}0${whole.replace(/\D/g, '')}.${fraction}e${Number(exponent) - ({ '%': 2, '‰': 3 }[percent] ?? 0)}`,
  );
}

export function isNumberText(text: string): boolean {
  return !Number.isNaN(parseNumber(text, '.')) || !Number.isNaN(parseNumber(text, ','));
}

/** What R, pandas and spreadsheets write where a number is missing or not finite. */
export function isMissingText(text: string): boolean {
  return /^(|n\/?a|[+-]?nan|[+-]?inf(inity)?|null|none|-|\.|#[a-z/0 ]+[!?]?)$/i.test(text);
}

/** In place of a workbook's formula that has no stored result. */
export const UNCALCULATED = '#UNCALCULATED';

export const UNCALCULATED_CAUSE =
  'its formula has no stored result. Open and save the workbook in a spreadsheet program, to calculate its formulas.';

/** What a spreadsheet shows where a number could not be worked out, in any of its languages. */
export const isErrorText = (text: string): boolean => /^#([A-Z][A-Z/0 _]+[!?]|N\/A|NV|UNCALCULATED|#+)$/.test(text);

export const isDash = (text: string): boolean => /^\p{Sc}?\s*[-\u2013\u2014]\s*\p{Sc}?$/u.test(text);

/** The mark that a cell proves, `either` if it reads as two different numbers (`1,234`), or nothing. */
export function markShown(text: string): DecimalMark | 'either' | undefined {
  if (!text.includes('.') && !text.includes(',')) return undefined;
  const asPoint = !Number.isNaN(parseNumber(text, '.'));
  const asComma = !Number.isNaN(parseNumber(text, ','));
  // Nobody groups the thousands before an exponent.
  if (asPoint && asComma) return /e/i.test(text) ? (text.includes('.') ? '.' : ',') : 'either';
  return asPoint ? '.' : asComma ? ',' : undefined;
}

/** How far a number may be from the one that it was rounded from: a unit in its last digit, or single precision. */
export function roundingOf(shown: number): number {
  const [digits, exponent] = Math.abs(shown).toExponential().split('e');
  return Math.max(10 ** (Number(exponent) - Math.max(0, digits.length - 2)), 1e-6 * Math.abs(shown));
}
