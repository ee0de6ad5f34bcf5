// A table of losses has a column for each line, and a row for each simulation or for each simulation and period.

import { InputError } from '../../errors.ts';
import { readIds, refuseSummaryRows } from '../../inputs/scenarios/ids.ts';
import { looseKey, nameKey } from '../../inputs/tables/names.ts';
import {
  type Column,
  cellError,
  distinctCells,
  hasFractions,
  requireColumn,
  type Table,
} from '../../inputs/tables/table.ts';
import { pickRows } from '../../math/points.ts';
import { extent } from '../../math/statistics.ts';
import { quote, quoteAll } from '../../wording.ts';
import { lineColumns, namesSimulations } from './line-columns.ts';
import type { Losses } from './losses.ts';

export interface LossColumns {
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
