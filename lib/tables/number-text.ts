// Numbers as people and spreadsheets write them, under either decimal mark.

export type DecimalMark = '.' | ',';

const SPACES = " \u00a0\u202f\u2009'\u2019";

function grammar(decimal: string, thousands: string): RegExp {
  const whole = `(?:[1-9]\\d{0,2}(?:[${thousands}${SPACES}]\\d{3})+|\\d+)`;
  return new RegExp(`^([+-]?)(${whole}|(?=[${decimal}]\\d))(?:[${decimal}](\\d*))?(?:[eE]([+-]?\\d+))?\\s?([%‰]?)$`);
}

const GRAMMARS = { '.': grammar('.', ','), ',': grammar(',', '.') };

/** The number that a trimmed cell spells under a decimal mark, or NaN. */
export function parseNumber(text: string, mark: DecimalMark): number {
  // Apart from the empty string and 0x, 0b and 0o, a finite number to JavaScript is one to everybody.
  const plain = mark === '.' && text !== '' && !(text.charCodeAt(1) > 57) ? Number(text) : Number.NaN;
  if (Number.isFinite(plain)) return plain;
  const signed = text.replace(/\u2212/g, '-').replace(/^\((\d.*|[.,]\d.*)\)$/, '-$1');
  const parts = GRAMMARS[mark].exec(signed);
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
