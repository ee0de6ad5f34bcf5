// The values that a program printed for a batch, among whatever else it had to say.

import Papa from 'papaparse';
import { messageOf } from '../../errors.ts';
import { decodeText } from '../../tables/decode-text.ts';
import { looseKey } from '../../tables/names.ts';
import { isMissingText, isNumberText } from '../../tables/number-text.ts';
import { readTable } from '../../tables/read.ts';
import { findColumn, type Table } from '../../tables/table.ts';
import { count, quote } from '../../wording.ts';
import type { Job, Outcome } from '../model.ts';
import { toOutcome } from './outcome.ts';
import { findValueColumn, furtherColumns, namesOwnFunds } from './value-columns.ts';

const GROUP_COLUMN = /^groupmeans?\d+$/;
const ERROR_BEFORE_ITS_CODE = /(error|fatal|exception|fail|erreur|échec|fehler).*[:=]\s*$/i;
const SOURCE = 'its output';
const SHOWN_CHARACTERS = 600;

interface Asked {
  jobs: readonly Job[];
  /** Of the row that the program got, which it may print again. */
  columns: readonly string[];
}

function outcomesOf(table: Table, { jobs, columns }: Asked): Outcome[] | string {
  if (table.rows !== jobs.length) return `it printed ${count(table.rows, 'value')} for ${count(jobs.length, 'row')}`;
  const ids = findColumn(table, 'id')?.texts();
  const misplaced = jobs.findIndex(
    ({ id = '' }, row) => ids && id !== '' && ids[row] !== id && Number(ids[row]) !== Number(id),
  );
  if (misplaced >= 0)
    return `it printed the id ${quote(ids?.[misplaced] ?? '')} in the place of ${quote(jobs[misplaced].id ?? '')}`;
  const groupColumns = table.columns.filter(({ name }) => GROUP_COLUMN.test(looseKey(name)));
  const groups = groupColumns.map((column) => column.numbers(true));
  const others = groupColumns.map(({ name }) => name);
  const valueColumn = findValueColumn(table, others);
  const values = valueColumn.numbers(true);
  const [errorColumn, returnColumn] = ['standardError', 'firstYearReturn'].map((name) =>
    findColumn(table, name, looseKey),
  );
  const [errors, returns] = [errorColumn, returnColumn].map((column) => column?.numbers(true));
  const furtherOf = furtherColumns(table, [...others, ...columns, valueColumn.name, errorColumn?.name ?? '']);
  const given = (number?: number): number | undefined => (Number.isNaN(number) ? undefined : number);
  return jobs.map((_, row) => {
    const { figures, remarks } = furtherOf(row);
    const outcome = toOutcome({
      value: values[row],
      standardError: given(errors?.[row]),
      groupMeans: groups.flatMap((column) => given(column[row]) ?? []),
      firstYearReturn: given(returns?.[row]),
      figures,
    });
    return remarks && 'value' in outcome ? { ...outcome, remarks } : outcome;
  });
}

async function readAs(bytes: Uint8Array, asked: Asked): Promise<Outcome[] | string> {
  try {
    return outcomesOf(await readTable(SOURCE, bytes, { neverSpaced: true }), asked);
  } catch (error) {
    return messageOf(error)
      .replace(/Set "decimal".*/, 'Print a decimal point, and no separator')
      .replace(/\.$/, '');
  }
}

/** A dash or a dot alone is more likely a rule or a tick of progress than a missing value. */
const isValueText = (text: string): boolean => isNumberText(text) || (/[a-z]/i.test(text) && isMissingText(text));

/** Whether a line could hold a value, for the progress that a run shows. */
export const looksLikeValue = (line: string): boolean => /(^|[,;\t])\s*[-+]?[\d.]+(e[-+]?\d+)?\s*$/i.test(line);

function cellsOf(line: string, delimiter: string): string[] {
  return (Papa.parse<string[]>(line, { delimiter }).data[0] ?? []).map((cell) => cell.trim());
}

/** For each header that names own funds among other columns: itself, and the later lines that fit it. */
function tablesIn(lines: readonly string[]): string[][] {
  return lines.flatMap((header, at) => {
    if (!/value|funds|nav|propres/i.test(header)) return [];
    const delimiter = ['\t', ';', '|', ','].find((each) => header.includes(each));
    const names = delimiter ? cellsOf(header, delimiter) : [];
    const position = names.findIndex(namesOwnFunds);
    if (!delimiter || position < 0 || names.some(isNumberText)) return [];
    const fits = (line: string): boolean => {
      const cells = cellsOf(line, delimiter);
      return cells.length === names.length && (cells[position] === '' || isValueText(cells[position]));
    };
    return [[header, ...lines.slice(at + 1).filter(fits)]];
  });
}

/** The lines of values without the rest, if there is only one way to pick them. Their count is checked afterwards. */
function withoutChatter(lines: readonly string[]): string[] | undefined {
  const tables = tablesIn(lines);
  if (tables.length > 0) return tables.length === 1 ? tables[0] : undefined;
  const numbers = lines.filter(isValueText);
  return numbers.length > 0 ? ['value', ...numbers] : undefined;
}

function linesOf(output: Uint8Array): string[] {
  let text: string;
  try {
    text = decodeText(SOURCE, output);
  } catch {
    text = Buffer.from(output).toString('utf8');
  }
  return text
    .split(/[\r\n]+/)
    .map((line) => line.replace(/^ +| +$/g, ''))
    .filter((line) => line.trim() !== '');
}

function shown(lines: readonly string[]): string {
  const text = lines.join('\n');
  const half = SHOWN_CHARACTERS / 2;
  return text.length > SHOWN_CHARACTERS ? `${text.slice(0, half)}\n...\n${text.slice(-half)}` : text;
}

/** One outcome for each job, or why there is none. */
export async function readOutput(output: Uint8Array, asked: Asked): Promise<Outcome[] | string> {
  const lines = linesOf(output);
  if (lines.length === 0) return 'it printed nothing';
  // Such a number would make up the count, in the place of the value that could not be worked out.
  if (lines.some((line, at) => ERROR_BEFORE_ITS_CODE.test(line) && isValueText(lines[at + 1] ?? '')))
    return `it printed an error in place of a value. Its output is:\n${shown(lines)}`;
  const read = (some: readonly string[]) => readAs(Buffer.from(`${some.join('\n')}\n`), asked);
  // Bare numbers, one to a line, need no header.
  const whole = await (isValueText(lines[0].trim()) ? read(['value', ...lines]) : readAs(output, asked));
  if (typeof whole !== 'string') return whole;
  const picked = withoutChatter(lines);
  const around = picked && (await read(picked));
  return Array.isArray(around) ? around : `${around ?? whole}. Its output is:\n${shown(lines)}`;
}
