// The ways of other tools with a text file. Each is brought to plain delimited text, with every line where it was.

import { InputError } from '../../errors.ts';
import { count } from '../../wording.ts';
import { mostCommon } from './header.ts';
import { isNumberText } from './number-text.ts';

const OPENING_LINES = 60;
const WORD = /"(?:[^"]|"")*"|\S+/g;

const wordsOf = (line: string): string[] => line.match(WORD) ?? [];

/** NumPy's savetxt starts its header with `# `. */
export const withoutCommentMarks = (text: string): string =>
  text.replace(/^(?:# [^\n]*\n)+/, (lines) => lines.replace(/^# (?!of\b|[,;|\t])/gm, ''));

/** Whether spaces part the columns, as in what R, NumPy and the Human Mortality Database write. */
export function isSpaced(text: string): boolean {
  const lines = text
    .slice(0, 1 << 18)
    .split('\n')
    .slice(0, OPENING_LINES)
    .filter((line) => line.trim() !== '');
  // A lone number may have spaces between its thousands.
  const isData = (line: string): boolean =>
    !/[\t;|]|,\s|\s,|",|,"/.test(line.trim()) && !isNumberText(line.trim()) && wordsOf(line).some(isNumberText);
  const data = lines.filter(isData);
  if (2 * data.length < lines.length) return false;
  const width = mostCommon(data.map((line) => wordsOf(line).length));
  const isHeader = (line: string): boolean =>
    !/[,;|\t]/.test(line) && [width, width - 1].includes(wordsOf(line).length);
  const isFirstData = (line: string): boolean =>
    isData(line) && wordsOf(line).length === width && /\d/.test(wordsOf(line)[0]);
  const start = lines.findIndex(isFirstData);
  return lines.slice(0, start < 0 ? 1 : Math.max(1, start)).some(isHeader);
}

/** A title's words are no cells, so a line above the header stays whole. */
export function spacesToTabs(text: string): string {
  const lines = text.split('\n');
  const opening = lines.slice(0, OPENING_LINES).map(wordsOf);
  const width = mostCommon(opening.map(({ length }) => length).filter((length) => length > 0));
  const isData = (words: string[]): boolean =>
    words.length === width && words.some(isNumberText) && /\d/.test(words[0]);
  const header = opening.slice(0, Math.max(0, opening.findIndex(isData))).findLastIndex(({ length }) => length > 0);
  const hasTitles = header > 0 && !opening[header].slice(1).some((word) => /\d[.,]\d/.test(word) && isNumberText(word));
  return lines
    .map((line, at) => (hasTitles && at < header ? line.replace(/["\t]/g, ' ') : wordsOf(line).join('\t')))
    .join('\n');
}

/** Prophet marks the header of a model point file or a table with `!`, and each row with `*`. Other lines describe the file, as `&` does its formats. */
export function withoutProphetMarks(source: string, text: string): string {
  const header = /^(?:!\d*|"!\d*")[,\t;].*\n+(?:"?&"?[,\t;].*\n+)?(?=(\*|"\*")[,\t;])/m.exec(text.slice(0, 1 << 18));
  if (!header) return text;
  const lines = text.split('\n');
  const marked = /^"?(!\d*|\*)"?[,\t;]/;
  const stated = /^"?NUMLINES"?[,\t;]\s*(\d+)/m.exec(text.slice(0, header.index))?.[1];
  const rows = lines.filter((line) => marked.test(line)).length - 1;
  if (stated !== undefined && Number(stated) !== rows)
    throw new InputError(
      `${source}: its NUMLINES is ${stated}, but it has ${count(rows, 'row')}. It may be cut short.`,
    );
  return lines.map((line) => (marked.test(line) ? line.replace(marked, '') : '')).join('\n');
}
