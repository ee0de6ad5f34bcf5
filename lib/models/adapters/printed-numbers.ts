// Numbers as R, NumPy and Fortran print them by default, brought to one plain number on each line.

import { isMissingText, isNumberText } from '../../inputs/tables/number-text.ts';

/** A dash or a dot alone is more likely a rule or a tick of progress than a missing value. */
export const isValueText = (text: string): boolean =>
  isNumberText(text) || (/[a-z]/i.test(text) && isMissingText(text));

/** `np.float64(955.05)` may stand in a cell of a table too. */
const withoutTypes = (line: string): string =>
  line.replace(/\b(?:np|numpy)\.(?:float|int|longdouble)\d*\('?([^()']*)'?\)/g, '$1');

/** Fortran fills a field that is too narrow with stars, and drops the letter of an exponent that has three digits. */
const fromFortran = (word: string): string =>
  /^\*{3,}$/.test(word) ? 'NaN' : word.replace(/(\.\d+)([+-]\d{3})$/, '$1e$2');

const isPlain = (word: string): boolean => isValueText(word) && !word.includes(',');

/** R starts each line of a vector with a position, as in `[1] 955.05 1029.5`. It prints text in quotes. */
function fromR(line: string): string[] | undefined {
  const rest = /^\[\d+\]\s+(.*)/.exec(line)?.[1];
  if (rest === undefined) return undefined;
  const words = rest.split(/\s+/).map((word) => word.replace(/^"(.*)"$/, '$1'));
  return words.every(isPlain) ? words : [rest.replace(/^"(.*)"$/, '$1')];
}

/** An array or a list, which may run over several lines: `[955.05 1029.53]`, or `array([955.05, 1029.53])`. */
function withoutArrays(text: string): string {
  return text.replace(
    /^(?:array\(|tensor\()?\[+([^A-Za-z[\]]|\d\.?e|nan|inf|\]\s*,?\s*\[)*\]+(?:, *dtype=[\w.]+)?\)?$/gm,
    (array) => {
      const words = array
        .replace(/^\w+\(|, *dtype=.*|\)$/g, '')
        .split(/(?:[\s[\]]|,(?=[\s[]))+/)
        .filter(Boolean);
      return words.length > 0 && words.every(isPlain) ? words.join('\n') : array;
    },
  );
}

export function plainLines(lines: readonly string[]): string[] {
  // In a list, R prints `[[2]]` above its second entry.
  const entries = lines.filter((line, at) => !(/^\[\[\d+\]\]$/.test(line) && fromR(lines[at + 1] ?? '')));
  const text = withoutArrays(entries.map(withoutTypes).join('\n'));
  return text.split('\n').flatMap((line) => fromR(line) ?? fromFortran(line));
}
