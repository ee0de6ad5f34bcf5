// Which columns of a table are lines of business. A wrong guess would give a plausible allocation, so none is made.

import { InputError } from '../../errors.ts';
import { isIdLike, isPlainlyWeights } from '../../inputs/scenarios/ids.ts';
import { looseKey } from '../../inputs/tables/names.ts';
import {
  type Column,
  columnError,
  columnNames,
  hasFractions,
  isIndexColumn,
  requireColumn,
  type Table,
} from '../../inputs/tables/table.ts';
import { extent } from '../../math/statistics.ts';
import { count, quote, quoteAll } from '../../wording.ts';
import { rowTotals } from './losses.ts';

const COUNTER = /^(draw|sample|replicate|replication|rep|obs|observation|tirage|seed|idx)(id|no|nr|num|number)?$/;
const TOTAL = /^(grand)?(total|sum|somme|summe|gesamt|aggregate|all)(loss|losses|claims|lines)?$/;
/** A word in a name that suggests a total or a weight, and proves neither. */
const NO_LINE = /(?<![a-z])((sub)?totals?|sum|aggregate|weights?|prob|probability|likelihood)(?![a-z])/i;
const AMOUNT_AS_TEXT = /^[-+(\s]*(\p{Sc}|(EUR|USD|GBP|CHF)\b)?[-\s]*\d[\d\s.,']*(\p{Sc}|%|EUR|USD|GBP|CHF)?\)?$/u;
const FEWEST_FOR_A_PATTERN = 10;

/** Whether a column's name says that it labels simulations. */
export const namesSimulations = (column: Column): boolean => isIdLike(column) || COUNTER.test(looseKey(column.name));

function doubt(table: Table, column: Column, cause: string): InputError {
  return columnError(table, column.name, `${cause} Name the lines with --lines.`);
}

/** Whole numbers that only rise, or that run without a gap in any order. */
function countsRows(values: Float64Array): boolean {
  if (values.length < FEWEST_FOR_A_PATTERN || !values.every(Number.isInteger)) return false;
  const [least, greatest] = extent(values);
  return (
    values.every((value, row) => row === 0 || value > values[row - 1]) ||
    (greatest - least + 1 === values.length && new Set(values).size === values.length)
  );
}

/** The position of a column that is the sum of the others, allowing for cells that were rounded, or -1. */
function totalAmong(columns: readonly Float64Array[]): number {
  if (columns.length < 3) return -1;
  const totals = rowTotals(columns);
  return columns.findIndex((column) => {
    let misses = 0;
    let size = 0;
    for (let row = 0; row < column.length; row++) {
      misses += Math.abs(totals[row] - 2 * column[row]);
      size += Math.abs(column[row]);
    }
    return misses < 0.002 * size;
  });
}

function isCandidate(table: Table, column: Column): boolean {
  if (isIndexColumn(column) || namesSimulations(column)) {
    if (hasFractions(table, column))
      throw doubt(table, column, 'its name is not that of a line, but it holds fractions, as losses do.');
    return false;
  }
  // Amounts that the reader cannot take for numbers are an error to report, and no label.
  return column.isNumeric() || AMOUNT_AS_TEXT.test(column.select([0]).texts()[0]);
}

function foundLines(table: Table, keys: readonly Column[]): { lines: Column[]; values: Float64Array[] } {
  const candidates = table.columns.filter((column) => !keys.includes(column) && isCandidate(table, column));
  const values = candidates.map((column) => column.numbers());
  candidates.forEach((column, at) => {
    if (isPlainlyWeights(column))
      throw doubt(table, column, 'it looks like weights, but simulations must be equally likely.');
    if (countsRows(values[at]))
      throw doubt(table, column, 'it could number the simulations (say so with --id) or be a line.');
  });
  const named = candidates.findIndex(({ name }) => TOTAL.test(looseKey(name)));
  const total = totalAmong(values);
  if (named >= 0 && named !== total)
    throw doubt(table, candidates[named], 'it is named like a total, but is not the sum of the other columns.');
  if (named !== total) throw doubt(table, candidates[total], 'it is the sum of the other columns, so may be no line.');
  return { lines: candidates.filter((_, at) => at !== total), values: values.filter((_, at) => at !== total) };
}

function namedLines(table: Table, names: readonly string[]): { lines: Column[]; values: Float64Array[] } {
  const lines = names.map((name) => requireColumn(table, name));
  const twice = lines.find((column, at) => lines.indexOf(column) !== at);
  if (twice) throw new InputError(`${table.source}: --lines names ${quote(twice.name)} twice.`);
  return { lines, values: lines.map((column) => column.numbers()) };
}

/** The lines with their losses: those named, or else every column of numbers that is none of the keys and no total. */
export function lineColumns(
  table: Table,
  keys: readonly Column[],
  names?: readonly string[],
): { lines: Column[]; values: Float64Array[]; notes: string[] } {
  const { lines, values } = names ? namedLines(table, names) : foundLines(table, keys);
  for (const column of lines) {
    // This refuses two columns of one name.
    requireColumn(table, column.name);
    if (keys.includes(column))
      throw new InputError(`${table.source}: ${quote(column.name)} cannot be both a line and the id or the period.`);
  }
  if (lines.length < 2) {
    throw new InputError(
      `${table.source}: it has ${count(lines.length, 'line')} of losses, and an allocation needs two or more, each in a column. ` +
        `Its columns are ${quoteAll(columnNames(table))}.`,
    );
  }
  const unused = table.columns.filter((each) => !lines.includes(each) && !keys.includes(each) && !isIndexColumn(each));
  const notes =
    names || unused.length === 0 ? [] : [`Not taken for lines: ${quoteAll(unused.map(({ name }) => name))}.`];
  const doubtful = names
    ? []
    : lines.map(({ name }) => name).filter((name) => NO_LINE.test(name.replace(/([a-z])([A-Z])/g, '$1 $2')));
  if (doubtful.length > 0)
    notes.push(
      `Taken for lines, despite their names: ${quoteAll(doubtful)}. If they are not, name the lines with --lines.`,
    );
  return { lines, values, notes };
}
