// The values that a program printed for a batch, among whatever else it had to say.

import Papa from 'papaparse';
import { messageOf } from '../../errors.ts';
import { question } from '../../inputs/tables/account.ts';
import { refuseSplitNumbers } from '../../inputs/tables/damaged-numbers.ts';
import { looseKey } from '../../inputs/tables/names.ts';
import { isMissingText, isNumberText } from '../../inputs/tables/number-text.ts';
import { readTable, textOf } from '../../inputs/tables/read.ts';
import { findColumn, selectRows, type Table, tryNumbers } from '../../inputs/tables/table.ts';
import { count, quote } from '../../wording.ts';
import type { Job, Outcome } from '../model.ts';
import { type CodeWatch, codeFailure } from './failure-codes.ts';
import { idColumnOf, rowsOf, withIdsInFront } from './printed-ids.ts';
import { toOutcome } from './protocol.ts';
import {
  findValueColumn,
  furtherColumns,
  namesOwnFunds,
  ownFundsFrom,
  type ValuesAre,
  valuesReadings,
  whyNotOwnFunds,
} from './value-columns.ts';

/** A dash or a dot alone is more likely a rule or a tick of progress than a missing value. */
const isValueText = (text: string): boolean => isNumberText(text) || (/[a-z]/i.test(text) && isMissingText(text));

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

function plainLines(lines: readonly string[]): string[] {
  // In a list, R prints `[[2]]` above its second entry.
  const entries = lines.filter((line, at) => !(/^\[\[\d+\]\]$/.test(line) && fromR(lines[at + 1] ?? '')));
  const text = withoutArrays(entries.map(withoutTypes).join('\n'));
  return text.split('\n').flatMap((line) => fromR(line) ?? fromFortran(line));
}

const GROUP_COLUMN = /^groupmeans?\d+$/;
const WARNINGS = /^warnings?$/i;
const ERROR_BEFORE_ITS_CODE = /(error|fatal|exception|fail|erreur|échec|fehler).*[:=]\s*$/i;
const SOURCE = 'its output';
const MOST_SEEN = 1000;
const SHOWN_CHARACTERS = 600;

interface Asked {
  jobs: readonly Job[];
  /** Of the row that the program got, which it may print again. */
  columns: readonly string[];
  values?: ValuesAre;
  ownFunds0?: number;
  history: History;
}

/** What a program's earlier calls have shown, as one call may be too small to judge by. */
interface History {
  /** Its first values, if their column is not named for own funds. */
  values: number[];
  /** Whether it has printed numbers with a comma in them, where that could be nothing else. */
  hasCommas: boolean;
  /** Of the losses or gains that it printed. Own funds are watched as those of any model are. */
  watch: CodeWatch;
}

function outcomesOf(
  printed: Table,
  { jobs, columns, values: said, ownFunds0, history: { values: seen, watch } }: Asked,
): Outcome[] | string {
  if (printed.rows !== jobs.length)
    return `it printed ${count(printed.rows, 'value')} for ${count(jobs.length, 'row')}`;
  const ids = jobs.map(({ id = '' }) => id);
  const echoed = printed.columns.filter(
    ({ name }) => namesOwnFunds(name) || WARNINGS.test(name) || [...columns, 'paths', 'seed', 'today'].includes(name),
  );
  const idColumn = printed.columns.length > 1 ? idColumnOf(printed, ids, echoed) : undefined;
  const rows = idColumn ? rowsOf(idColumn, ids) : undefined;
  if (typeof rows === 'string') return rows;
  const table = rows ? selectRows(printed, rows) : printed;
  // Shocks have no ids, so only this can show that a program has sorted its rows.
  const shocks = jobs[0].shock && findColumn(table, 'shock')?.texts();
  if (shocks && jobs.some(({ shock }, row) => shocks[row] !== shock && jobs.some((job) => job.shock === shocks[row])))
    return 'it printed the shocks in another order than it got them';
  const groupColumns = table.columns.filter(({ name }) => GROUP_COLUMN.test(looseKey(name)));
  const groups = groupColumns.map((column) => column.numbers(true));
  // A column of numbers by that name counts the warnings, and is a figure like any other.
  const warned = table.columns.find((column) => WARNINGS.test(column.name) && !tryNumbers(column));
  const warnings = warned?.texts();
  const others = [...groupColumns, ...(warned ? [warned] : [])].map(({ name }) => name);
  const valueColumn = findValueColumn(table, [...others, ...(idColumn ? [idColumn.name] : [])]);
  // A split number may have pushed its second half into the place of the id, which a point outside the table lacks.
  refuseSplitNumbers(
    table,
    valueColumn,
    (other) => (other.name === idColumn?.name && !ids.includes('')) || columns.includes(other.name),
  );
  const values = valueColumn.numbers(true);
  const isTaken = !said && !namesOwnFunds(valueColumn.name);
  if (isTaken && seen.length < MOST_SEEN) seen.push(...values.slice(0, MOST_SEEN));
  const objection = isTaken && whyNotOwnFunds(valueColumn.name, seen);
  if (objection) throw question(table, { column: valueColumn }, `${objection}.`, valuesReadings('beside the command'));
  const ownFunds = ownFundsFrom(said, ownFunds0);
  const [errorColumn, returnColumn] = ['standardError', 'firstYearReturn'].map((name) =>
    findColumn(table, name, looseKey),
  );
  const [errors, returns] = [errorColumn, returnColumn].map((column) => column?.numbers(true));
  const furtherOf = furtherColumns(table, [...others, ...columns, valueColumn.name, errorColumn?.name ?? '']);
  const given = (number?: number): number | undefined => (Number.isNaN(number) ? undefined : number);
  const codes = said ? watch.codesAmong(values) : [];
  return jobs.map((_, row) => {
    if (codes[row]) return codeFailure(values[row]);
    const { figures, remarks: others = [] } = furtherOf(row);
    const remarks = isTaken
      ? [`The program's column ${quote(valueColumn.name)} was taken for own funds.`, ...others]
      : others;
    const outcome = toOutcome({
      value: ownFunds(values[row]),
      standardError: given(errors?.[row]),
      groupMeans: groups.flatMap((column) => given(ownFunds(column[row])) ?? []),
      firstYearReturn: given(returns?.[row]),
      warnings: warnings?.[row].split('|'),
      figures,
    });
    return remarks.length > 0 && 'value' in outcome ? { ...outcome, remarks } : outcome;
  });
}

async function readAs(bytes: Uint8Array, asked: Asked): Promise<Outcome[] | string> {
  try {
    return outcomesOf(await readTable(SOURCE, bytes, { neverSpaced: true }), asked);
  } catch (error) {
    return messageOf(error)
      .replace(/Set "decimal".*|If it is one number.*/, 'Print a decimal point, and no separator')
      .replace(/\.$/, '');
  }
}

/** Whether a line could hold a value, for the progress that a run shows. */
export const looksLikeValue = (line: string): boolean =>
  /(^|[,;\t])\s*[-+]?[\d.]+([ed][-+]?\d+)?\)?\s*$|^\s*\[1\] +[-\d]|^np\./i.test(line);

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
  return textOf(output)
    .split(/[\r\n]+/)
    .map((line) => line.replace(/^ +| +$/g, ''))
    .filter((line) => line.trim() !== '');
}

function shown(lines: readonly string[]): string {
  const text = lines.join('\n');
  const half = SHOWN_CHARACTERS / 2;
  return text.length > SHOWN_CHARACTERS ? `${text.slice(0, half)}\n...\n${text.slice(-half)}` : text;
}

/**
 * Finds a value such as 1,234.5 that a thousands separator has split into two cells. Such a row has one cell more than
 * the header. So does a row that R has given a name, and rows whose first cells count 1, 2, 3 are taken for those.
 */
function splitValueIn(lines: readonly string[]): string | undefined {
  const at = lines.findIndex((line) => line.includes(',') && cellsOf(line, ',').some(namesOwnFunds));
  if (at < 0) return undefined;
  const names = cellsOf(lines[at], ',');
  const rows = lines.slice(at + 1).filter((line) => cellsOf(line, ',').length === names.length + 1);
  if (rows.length > 1 && rows.every((line, row) => line.startsWith(`${row + 1},`)) && !/^1,0\d\d/.test(rows[0]))
    return undefined;
  const split = new RegExp(`^(?:[^,]*,){${names.findIndex(namesOwnFunds)}}(-?[1-9]\\d{0,2},\\d{3}(\\.\\d+)?)(,|$)`);
  return rows.map((line) => split.exec(line)?.[1]).find(Boolean);
}

async function readLines(lines: readonly string[], asked: Asked, output?: Uint8Array): Promise<Outcome[] | string> {
  const read = (some: readonly string[]) => readAs(Buffer.from(`${some.join('\n')}\n`), asked);
  const hasHeader = lines.some(namesOwnFunds) || tablesIn(lines).length > 0;
  const ids = asked.jobs.map(({ id = '' }) => id);
  const keyed = hasHeader ? undefined : withIdsInFront(lines, ids);
  if (Array.isArray(keyed)) return read(keyed);
  // A program that has printed decimal commas before may well give scenario 955 the value 955,05.
  if (keyed && !asked.history.hasCommas) return keyed;
  // Bare numbers, one to a line, need no header.
  const whole = await (isValueText(lines[0].trim())
    ? read(['value', ...lines])
    : output
      ? readAs(output, asked)
      : read(lines));
  const picked = typeof whole === 'string' ? withoutChatter(lines) : undefined;
  const outcomes = picked ? await read(picked) : whole;
  if (Array.isArray(outcomes) && !hasHeader && lines.some((line) => isNumberText(line) && line.includes(',')))
    asked.history.hasCommas = true;
  return outcomes;
}

/** One outcome for each job, or why there is none. */
export async function readOutput(output: Uint8Array, asked: Asked): Promise<Outcome[] | string> {
  const lines = linesOf(output);
  if (lines.length === 0) return 'it printed nothing';
  const plain = plainLines(lines);
  // A number that follows an error message is its code. It must not be taken for the missing value.
  if (plain.some((line, at) => ERROR_BEFORE_ITS_CODE.test(line) && isValueText(plain[at + 1] ?? '')))
    return `it printed an error in place of a value. Its output is:\n${shown(lines)}`;
  const split = splitValueIn(lines);
  if (split)
    return `a row has more cells than the header, so a thousands separator may have split ${quote(split)} in two. Print no separator, and a name for every column`;
  // What R prints beside plain values is a log, so the output is first read as it is.
  const asItIs = await readLines(lines, asked, output);
  const outcomes = Array.isArray(asItIs) || String(plain) === String(lines) ? asItIs : await readLines(plain, asked);
  return Array.isArray(outcomes) ? outcomes : `${outcomes}. Its output is:\n${shown(lines)}`;
}
