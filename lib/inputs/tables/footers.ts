// Lines of words under a table's data, and comments among them.

import type { GridRow } from './header.ts';
import { formOf } from './names.ts';
import { isErrorText, isMissingText } from './number-text.ts';
import { isNumber } from './text-columns.ts';

/**
 * What a row is, if it is no data. A `comment` may stand anywhere, and a `footer` only after the last row of data. A row
 * that starts as the one before it does, or with a number, is data that has been cut short.
 */
export function asideKindOf(
  { cells }: GridRow,
  before: GridRow | undefined,
  width: number,
): 'comment' | 'footer' | undefined {
  // Most rows end in a number, and no more need be known of them.
  const end = cells[width - 1];
  const first = String(cells[0]);
  if (first.charCodeAt(0) >= 48 && (typeof end === 'number' || /\d$/.test(end ?? '')) && !first.endsWith(':'))
    return undefined;
  const filled = cells.filter((cell) => cell !== '');
  if (!before || isNumber(filled[0]) || isErrorText(first) || formOf(first) === formOf(String(before.cells[0])))
    return undefined;
  const hasNumbers = filled.some((cell) => isNumber(cell) || isMissingText(String(cell)));
  if (/^(#|\/\/|--|\*|%)+(\s|$)/.test(first) || (/^(#|\/\/)/.test(first) && !hasNumbers)) return 'comment';
  if (first.endsWith(':') && filled.length <= 2 && (filled.length < width || !hasNumbers)) return 'footer';
  // A row that fills every column may be data with a bad cell, unless it starts with a sentence.
  const isSentence =
    /[\s:=]/.test(filled.length < width ? filled.join(' ') : first) || /^(end|eof|fin|ende)$|^[-=_*]{3,}$/i.test(first);
  return width > 1 && !hasNumbers && isSentence ? 'footer' : undefined;
}
