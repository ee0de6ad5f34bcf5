// A table of losses has a column for each line of business, and a row for each simulation or for each simulation and period.
// A wrong guess at which columns are lines would still give a plausible allocation, so an unclear table is refused.

import { InputError } from '../../errors.ts';
import { isIdLike, isPlainlyWeights, readIds, refuseSummaryRows } from '../../inputs/scenarios/ids.ts';
import { CURRENCY_CODES } from '../../inputs/tables/currencies.ts';
import { looseKey, nameKey } from '../../inputs/tables/names.ts';
import {
  type Column,
  cellError,
  columnError,
  columnNames,
  distinctCells,
  hasFractions,
  isIndexColumn,
  requireColumn,
  type Table,
} from '../../inputs/tables/table.ts';
import { pickRows } from '../../math/points.ts';
import { extent } from '../../math/statistics.ts';
import { count, quote, quoteAll } from '../../wording.ts';
import { type Losses, rowTotals } from './losses.ts';

const COUNTER = /^(draw|sample|replicate|replication|rep|obs|observation|tirage|seed|idx)(id|no|nr|num|number)?$/;
const TOTAL = /^(grand)?(total|sum|somme|summe|gesamt|aggregate|all)(loss|losses|claims|lines)?$/;
/** A word in a name that suggests a total or a weight, and proves neither. */
const NO_LINE = /(?<![a-z])((sub)?totals?|sum|aggregate|weights?|prob|probability|likelihood)(?![a-z])/i;
const AMOUNT_AS_TEXT = new RegExp(
  `^[-+(\\s]*(\\p{Sc}|(${CURRENCY_CODES})\\b)?[-\\s]*\\d[\\d\\s.,']*(\\p{Sc}|%|${CURRENCY_CODES})?\\)?$`,
  'u',
);
const FEWEST_FOR_A_PATTERN = 10;

/** Whether a column's name says that it labels simulations. */
const namesSimulations = (column: Column): boolean => isIdLike(column) || COUNTER.test(looseKey(column.name));

function unclearColumn(table: Table, column: Column, cause: string): InputError {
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
      throw unclearColumn(table, column, 'its name is not that of a line, but it holds fractions, as losses do.');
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
      throw unclearColumn(table, column, 'it looks like weights, but simulations must be equally likely.');
    if (countsRows(values[at]))
      throw unclearColumn(table, column, 'it could number the simulations (say so with --id) or be a line.');
  });
  const named = candidates.findIndex(({ name }) => TOTAL.test(looseKey(name)));
  const total = totalAmong(values);
  if (named >= 0 && named !== total)
    throw unclearColumn(table, candidates[named], 'it is named like a total, but is not the sum of the other columns.');
  if (named !== total)
    throw unclearColumn(table, candidates[total], 'it is the sum of the other columns, so may be no line.');
  return { lines: candidates.filter((_, at) => at !== total), values: values.filter((_, at) => at !== total) };
}

function namedLines(table: Table, names: readonly string[]): { lines: Column[]; values: Float64Array[] } {
  const lines = names.map((name) => requireColumn(table, name));
  const twice = lines.find((column, at) => lines.indexOf(column) !== at);
  if (twice) throw new InputError(`${table.source}: --lines names ${quote(twice.name)} twice.`);
  return { lines, values: lines.map((column) => column.numbers()) };
}

/** The lines with their losses: those named, or else every column of numbers that is none of the keys and no total. */
function lineColumns(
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

interface LossColumns {
  lines?: readonly string[];
  id?: string;
  period?: string;
}

const PERIOD =
  /^(projection|proj)?(period|p[eé]riode|year|ann[eé]e|jahr|quarter|month|time|timestep|step|t)(id|no|nr|index)?$/;

/** Beyond this, the squares of penalties overflow. Such a cell is a placeholder, not a loss. */
export const GREATEST_AMOUNT = 1e30;

function onlyOne(table: Table, found: readonly Column[], role: string, flag: string): Column | undefined {
  if (found.length < 2) return found[0];
  const names = quoteAll(found.map(({ name }) => name));
  throw new InputError(`${table.source}: ${names} could each be the ${role}. Name it with ${flag}.`);
}

/** The columns that say which simulation and period a row is. */
function keyColumns(table: Table, options: LossColumns): { id?: Column; period?: Column } {
  const [id, period] = [options.id, options.period].map((name) =>
    name === undefined ? undefined : requireColumn(table, name),
  );
  if (id && id === period)
    throw new InputError(`${table.source}: ${quote(id.name)} cannot be both the id and the period.`);
  const free = table.columns.filter(
    (column) =>
      column !== id && column !== period && !options.lines?.some((name) => nameKey(name) === nameKey(column.name)),
  );
  const periods = period ? [period] : free.filter(({ name }) => PERIOD.test(looseKey(name)));
  const labels = id ? [id] : free.filter((column) => namesSimulations(column) && !hasFractions(table, column));
  // Of several labels, a constant one such as a run's number tells no simulations apart.
  const ids = labels.length > 1 ? labels.filter((column) => distinctCells(column) > 1) : labels;
  const found = onlyOne(table, periods, 'period', '--period');
  // In a table of simulated years, the year is the simulation.
  if (found && !period && ids.length === 0 && !hasFractions(table, found) && distinctCells(found) === table.rows)
    return { id: found };
  if (found) return { id: onlyOne(table, ids, 'simulation', '--id'), period: found };
  const unique = ids.length > 1 ? ids.find((column) => distinctCells(column) === table.rows) : undefined;
  return { id: unique ?? onlyOne(table, ids, 'simulation', '--id') };
}

/** The table's rows by simulation, and then by period. Each simulation must have each period once. */
function arrange(table: Table, id: Column, period: Column): { rows: Int32Array; periods: number } {
  const [ids, times] = [id.texts(), period.numbers()];
  const sorted = [...new Set(times)].sort((a, b) => a - b);
  const positions = new Map(sorted.map((time, position) => [time, position]));
  const bySimulation = new Map<string, number[]>();
  ids.forEach((name, row) => {
    if (name === '') throw cellError(table, row, id.name, 'the simulation is missing.');
    const rows = bySimulation.get(name);
    if (rows) rows.push(row);
    else bySimulation.set(name, [row]);
  });
  const arranged = new Int32Array(table.rows);
  let size = 0;
  for (const [name, rows] of bySimulation) {
    rows.sort((a, b) => times[a] - times[b]);
    rows.forEach((row, at) => {
      if (at === 0 || times[row] !== times[rows[at - 1]]) return;
      const cause = `simulation ${quote(name)} already has period ${times[row]}, at ${table.place(rows[at - 1])}.`;
      throw cellError(table, row, period.name, cause);
    });
    if (rows.length < sorted.length) {
      const gap = rows.findIndex((row, at) => positions.get(times[row]) !== at);
      const cause = `simulation ${quote(name)} has no period ${sorted[gap < 0 ? rows.length : gap]}, which others have.`;
      throw cellError(table, rows[0], period.name, cause);
    }
    arranged.set(rows, size);
    size += rows.length;
  }
  return { rows: arranged, periods: sorted.length };
}

/** How the rows make up simulations, unless each is one. */
function layoutOf(table: Table, id?: Column, period?: Column): ReturnType<typeof arrange> | undefined {
  if (period && distinctCells(period) > 1) {
    if (id) return arrange(table, id, period);
    throw new InputError(
      `${table.source}: ${quote(period.name)} looks like the period, but no column names the simulation. Name that ` +
        'with --id. If this is a line, name the lines with --lines.',
    );
  }
  try {
    if (id) readIds(table, id);
    return undefined;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(
      `${error.message} If a simulation has a row for each period, name their column with --period.`,
    );
  }
}

export function readLosses(table: Table, options: LossColumns = {}): Losses {
  refuseSummaryRows(table);
  const { id, period } = keyColumns(table, options);
  const keys = [id, period].filter((column) => column !== undefined);
  const layout = layoutOf(table, id, period);
  const { lines, values, notes } = lineColumns(table, keys, options.lines);
  values.forEach((column, line) => {
    const absurd = extent(column).find((loss) => Math.abs(loss) > GREATEST_AMOUNT);
    if (absurd)
      throw cellError(table, column.indexOf(absurd), lines[line].name, `${absurd} is too large to be a loss.`);
  });
  const periods = layout?.periods ?? 1;
  return {
    source: table.source,
    lines: lines.map(({ name }) => name),
    periods,
    columns: layout ? pickRows(values, layout.rows) : values,
    simulations: table.rows / periods,
    notes,
  };
}
