import { InputError } from '../errors.ts';
import { extent } from '../math/statistics.ts';
import {
  type Column,
  cellError,
  checkedNumbers,
  isIndexColumn,
  looseKey,
  requireColumn,
  type Table,
} from '../tables/table.ts';
import { count, quote, quoteAll } from '../wording.ts';
import type { Scenarios } from './scenarios.ts';
import { fitWhitening } from './whitening.ts';

export interface ColumnChoice {
  id?: string;
  factors?: readonly string[];
  /** The column of first-year returns that discount each scenario. */
  returnColumn?: string;
}

const NOUN = '(sc[eé]nario|szenario|scen|simulation|sim|trial|path|run|iteration|row|outer)';
const NUMBER = '(id|ids|no|nr|num|number|name|index|key|#)';
const ID_LIKE = new RegExp(`^(${NOUN}s?${NUMBER}?|${NUMBER}${NOUN}?)$`);

/** Under a spreadsheet's table. Taken for a scenario, a total would be the most extreme one. */
const SUMMARY_ROW =
  /^((grand |sub)?totals?|sum|somme|summe|mean|average|moyenne|median|min|max|st(an)?d(ard)?[. ]*(dev(iation)?)?):?$/i;

export function isIdLike(column: Column): boolean {
  return ID_LIKE.test(looseKey(column.name));
}

/** The id column. Of several with id-like names, one that repeats (a run number, say) cannot be it. */
function findIdColumn(table: Table, taken: Column[]): Column | undefined {
  const named = table.columns.filter((column) => isIdLike(column) && !taken.includes(column));
  if (named.length === 0) return table.columns.find((column) => isIndexColumn(column) && !column.isNumeric());
  if (named.length === 1) return named[0];
  const distinct = named.filter((column) => new Set(column.texts()).size === table.rows);
  if (distinct.length === 1) return distinct[0];
  const names = quoteAll(named.map((column) => column.name));
  throw new InputError(`${table.source}: ${names} could each be the scenario id. Set "id" in the run file.`);
}

export function readIds(table: Table, column: Column | undefined): string[] {
  if (!column) return Array.from({ length: table.rows }, (_, row) => String(row + 1));
  const ids = column.texts();
  const seen = new Set<string>();
  ids.forEach((id, row) => {
    if (id === '') throw cellError(table, row, column.name, 'the scenario id is missing.');
    if (SUMMARY_ROW.test(id)) {
      throw cellError(
        table,
        row,
        column.name,
        `${quote(id)} looks like a summary, not a scenario. Delete or rename it.`,
      );
    }
    if (seen.add(id).size <= row) {
      throw cellError(
        table,
        row,
        column.name,
        `the id ${quote(id)} is a duplicate of ${table.place(ids.indexOf(id))}.`,
      );
    }
  });
  return ids;
}

/** A column that counts the rows is never a risk factor, whatever it is called. */
function refuseRowCounter(table: Table, column: Column, values: Float64Array): void {
  if (values.length < 20 || !values.every((value, row) => value === values[0] + row) || ![0, 1].includes(values[0]))
    return;
  throw new InputError(
    `${table.source}, column ${quote(column.name)}: it counts the rows, so it does not look like a risk factor. ` +
      'Name it as "id" in the run file, or list the "factors".',
  );
}

function checkFactors(source: string, scenarios: Scenarios): void {
  const { factors, columns, ids } = scenarios;
  if (ids.length <= factors.length) {
    throw new InputError(`${source}: ${count(ids.length, 'scenario')} cannot span ${count(factors.length, 'factor')}.`);
  }
  columns.forEach((column, index) => {
    const [least, greatest] = extent(column);
    const place = `${source}, column ${quote(factors[index])}`;
    if (greatest - least <= 1e-13 * Math.abs(greatest)) {
      throw new InputError(
        `${place}: it is constant at ${least}, so it is not a risk factor. Leave it out of "factors".`,
      );
    }
    if (Math.max(-least, greatest) > 1e100) throw new InputError(`${place}: it holds a value beyond 1e100.`);
  });
  const whitening = fitWhitening(scenarios);
  if (!('dependent' in whitening)) return;
  const { dependent } = whitening;
  // Name only the factors that the combination needs.
  const needed = factors.slice(0, dependent).filter((_, without) => {
    const rest = columns.slice(0, dependent + 1).filter((_, index) => index !== without);
    return !('dependent' in fitWhitening({ ...scenarios, columns: rest }));
  });
  throw new InputError(
    `${source}, column ${quote(factors[dependent])}: it is collinear with ${quoteAll(needed)}, so it is not a ` +
      'separate risk factor. Leave one of them out of "factors".',
  );
}

/** Lets a message about a cell name its scenario as well as its row. */
export function nameRowsById(table: Table, ids: readonly string[]): void {
  const { place } = table;
  table.place = (row) => `${place(row)} (scenario ${quote(ids[row])})`;
}

/** Picks the ids and factors from a table with one row for each scenario, and checks them. */
export function scenariosFromTable(table: Table, choice: ColumnChoice): { scenarios: Scenarios; unused: string[] } {
  const chosen = choice.factors?.map((name) => requireColumn(table, name));
  const twice = chosen?.find((column, index) => chosen.indexOf(column) !== index);
  if (twice) throw new InputError(`${table.source}: "factors" names the column ${quote(twice.name)} twice.`);
  const idColumn = choice.id === undefined ? findIdColumn(table, chosen ?? []) : requireColumn(table, choice.id);
  if (idColumn && chosen?.includes(idColumn)) {
    throw new InputError(`${table.source}: the column ${quote(idColumn.name)} cannot be both the id and a factor.`);
  }
  const ids = readIds(table, idColumn);
  if (idColumn) nameRowsById(table, ids);

  const returns = choice.returnColumn === undefined ? undefined : requireColumn(table, choice.returnColumn);
  const others = table.columns.filter((column) => column !== idColumn && column !== returns && !isIndexColumn(column));
  const factorColumns = chosen ?? others.filter((column) => !isIdLike(column) && column.isNumeric());
  if (factorColumns.length === 0) {
    const names = quoteAll(table.columns.map((column) => column.name));
    throw new InputError(`${table.source}: no column holds numbers to use as risk factors. Its columns are ${names}.`);
  }
  const columns = factorColumns.map((column) => {
    // Looking a default factor up by its name refuses two columns of one name.
    const values = requireColumn(table, column.name).numbers();
    if (!chosen) refuseRowCounter(table, column, values);
    return values;
  });
  const scenarios: Scenarios = {
    ids,
    factors: choice.factors ?? factorColumns.map((column) => column.name),
    columns,
    discounts:
      returns &&
      checkedNumbers(table, returns, (value) => value > -1, 'a return above -1, as in 0.03 for 3%').map(
        (value) => 1 / (1 + value),
      ),
  };
  checkFactors(table.source, scenarios);
  const unused = chosen ? [] : others.filter((column) => !factorColumns.includes(column)).map((column) => column.name);
  return { scenarios, unused };
}
