import { InputError } from '../../errors.ts';
import { extent } from '../../math/statistics.ts';
import { count, quote, quoteAll } from '../../wording.ts';
import { refuseSplitNumbers, refuseStrayNumbers } from '../tables/damaged-numbers.ts';
import { nameKey, repeatedName } from '../tables/names.ts';
import {
  areRowNumbers,
  type Column,
  checkedNumbers,
  columnError,
  columnNames,
  isIndexColumn,
  requireColumn,
  type Table,
} from '../tables/table.ts';
import { extract, sourceColumns } from './extraction/extract.ts';
import { isConstant } from './extraction/fit.ts';
import type { FactorSpec } from './extraction/spec.ts';
import { couldBeFactor, findIdColumn, nameRowsById, readIds } from './ids.ts';
import { carriedCells, type Extraction, type Scenarios } from './scenarios.ts';
import { readWeights, signOfWeights } from './weights.ts';
import { fitWhitening } from './whitening.ts';

export interface ColumnChoice {
  id?: string;
  factors?: readonly FactorSpec[];
  /** The fits of an earlier reading, one for each factor, to use in place of new ones. */
  fitted?: readonly Extraction[];
  /** The column of first-year returns that discount each scenario. */
  returnColumn?: string;
  screenColumn?: string;
  carry?: readonly string[];
  /** The column of weights. With false, one that is named like weights is passed over. */
  weights?: string | false;
}

/**
 * A value this many times as far out as the next is taken for an error. Even with tails as fat as Cauchy's, chance
 * gives one in only about one table of 1,000.
 */
const STRAY_FACTOR = 1000;

/** A column that counts the rows is never a risk factor, whatever it is called. */
function refuseRowCounter(table: Table, name: string, values: Float64Array): void {
  if (values.length < 20 || !areRowNumbers(values)) return;
  throw columnError(
    table,
    name,
    'it counts the rows, so it does not look like a risk factor. ' +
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
    if (isConstant(Float64Array.of(least, greatest))) {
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
  throw columnError(
    { source },
    factors[dependent],
    `it is collinear with ${quoteAll(needed)}, so it is not a ` +
      'separate risk factor. Leave one of them out of "factors", or extract one factor from them.',
  );
}

/** Unless the run file lists the factors, they are the numeric columns that are nothing else. */
function defaultFactors(table: Table, others: Column[]): string[] {
  const numeric = others.filter(couldBeFactor);
  if (numeric.length > 0) return numeric.map(({ name }) => name);
  const names = quoteAll(columnNames(table));
  throw new InputError(`${table.source}: no column holds numbers to use as risk factors. Its columns are ${names}.`);
}

function refuseRepeats(source: string, names: readonly string[], what: string): void {
  const twice = repeatedName(names);
  if (twice !== undefined) throw new InputError(`${source}: "factors" names the ${what} ${quote(twice)} twice.`);
}

/** Picks the ids and factors from a table with one row for each scenario, and checks them. */
export function scenariosFromTable(table: Table, choice: ColumnChoice): { scenarios: Scenarios; unused: string[] } {
  const chosen = (choice.factors ?? []).flatMap((spec) => sourceColumns(table, spec));
  refuseRepeats(
    table.source,
    chosen.map(({ name }) => name),
    'column',
  );
  const screen = choice.screenColumn === undefined ? undefined : requireColumn(table, choice.screenColumn);
  if (screen && chosen.some(({ column }) => column === screen))
    throw new InputError(`${table.source}: the column ${quote(screen.name)} cannot be both the screen and a factor.`);
  const weights = choice.weights ? requireColumn(table, choice.weights) : undefined;
  if (weights && (weights === screen || chosen.some(({ column }) => column === weights)))
    throw new InputError(
      `${table.source}: the column ${quote(weights.name)} cannot be both the weights and ${weights === screen ? 'the screen' : 'a factor'}.`,
    );
  const carried = (choice.carry ?? []).map((name) => ({ name, column: requireColumn(table, name) }));
  const both = carried.find(({ column }) => chosen.some((factor) => factor.column === column));
  if (both)
    throw new InputError(`${table.source}: the column ${quote(both.name)} cannot be both in "carry" and a factor.`);
  const taken = [...chosen.map(({ column }) => column), ...[screen, weights].flatMap((column) => column ?? [])];
  const idColumn = findIdColumn(table, choice.id, { taken, numbered: true });
  if (idColumn && chosen.some(({ column }) => column === idColumn)) {
    throw new InputError(`${table.source}: the column ${quote(idColumn.name)} cannot be both the id and a factor.`);
  }
  const ids = readIds(table, idColumn);
  if (idColumn) nameRowsById(table, ids);

  const returns = choice.returnColumn === undefined ? undefined : requireColumn(table, choice.returnColumn);
  const others = table.columns.filter(
    (column) =>
      ![idColumn, returns, screen, weights, ...carried.map((each) => each.column)].includes(column) &&
      !isIndexColumn(column) &&
      !(choice.weights === false && signOfWeights(column)),
  );
  const specs = choice.factors ?? defaultFactors(table, others);
  const parts = specs.map((spec, index) => extract(table, spec, choice.fitted?.[index]));
  const extractions = parts.map(({ extraction }) => extraction);
  const read = extractions.flatMap(({ columns }) => columns.map((name) => requireColumn(table, name)));
  const raw = parts.flatMap((part) => part.raw);
  for (const [at, column] of read.entries()) {
    refuseSplitNumbers(table, column, (other) => read.includes(other) || !others.includes(other));
    refuseStrayNumbers(table, column, raw[at], STRAY_FACTOR);
  }
  const scenarios: Scenarios = {
    ids,
    factors: extractions.flatMap(({ factors }) => factors),
    columns: parts.flatMap(({ factors }) => factors),
    discounts:
      returns &&
      checkedNumbers(table, returns, (value) => value > -1, 'a return above -1, as in 0.03 for 3%').map(
        (value) => 1 / (1 + value),
      ),
    weights: weights && readWeights(table, weights),
    ...(carried.length > 0 && {
      carried: Object.fromEntries(carried.map(({ name, column }) => [name, carriedCells(column)])),
    }),
    extracted: specs.some((spec) => typeof spec !== 'string') ? { extractions, columns: raw } : undefined,
  };
  refuseRepeats(table.source, scenarios.factors, 'factor');
  if (!choice.factors)
    for (const [index, name] of scenarios.factors.entries()) refuseRowCounter(table, name, scenarios.columns[index]);
  checkFactors(table.source, scenarios);
  const used = extractions.flatMap(({ columns }) => columns.map(nameKey));
  return { scenarios, unused: others.map(({ name }) => name).filter((name) => !used.includes(nameKey(name))) };
}
