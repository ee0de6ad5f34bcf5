import { InputError } from '../../errors.ts';
import { quote, quoteAll } from '../../wording.ts';
import { question } from '../tables/account.ts';
import { looseKey } from '../tables/names.ts';
import { UNCALCULATED, UNCALCULATED_CAUSE } from '../tables/number-text.ts';
import { summariesOfScenarios } from '../tables/summary-rows.ts';
import {
  type Column,
  cellError,
  distinctCells,
  hasFractions,
  isIndexColumn,
  requireColumn,
  type Table,
} from '../tables/table.ts';

const NOUN = '(sc[eé]nario|szenario|scen|simulation|sim|trial|path|run|iteration|row|outer)';
const NUMBER = '(id|ids|idx|no|nr|num|number|name|key|#)';
const ID_LIKE = new RegExp(`^(${NOUN}s?(${NUMBER}|index)?|${NUMBER}${NOUN}?)$`);

const WEIGHT = /^(weights?|prob|probability|probabilit[eé]|poids|gewicht)$/;

/** For a reader that has no way to leave them out. */
export function refuseSummaryRows(table: Table): void {
  const [found] = summariesOfScenarios(table, isIdLike);
  if (found) throw question(table, found, `${found.cause}, not a scenario. Delete or rename it.`, []);
}

/** A column named `index` is an id if it holds no fractions, and otherwise the level of an index. */
export function isIdLike(column: Column): boolean {
  const key = looseKey(column.name);
  return ID_LIKE.test(key) || (key === 'index' && !column.texts().some((text) => /\d[.,]\d/.test(text)));
}

/** Whether the column has a name that can only mean weights. */
export const isPlainlyWeights = ({ name }: Column): boolean => WEIGHT.test(looseKey(name));

/** Whether a column holds numbers, and is named like no kind of id. */
export function couldBeFactor(column: Column): boolean {
  return !isIndexColumn(column) && !isIdLike(column) && column.isNumeric();
}

/**
 * The id column. Of several with id-like names, one that repeats (a run number, say) cannot be it. With none, it is a saved
 * index. One of numbers counts only if `numbered`, since in a file that is joined to another it may just count the rows.
 */
export function findIdColumn(
  table: Table,
  name: string | undefined,
  {
    taken = [],
    remedy = 'Set "id" in the run file.',
    numbered = false,
  }: { taken?: readonly Column[]; remedy?: string; numbered?: boolean } = {},
): Column | undefined {
  if (name !== undefined) return requireColumn(table, name);
  const [first] = table.columns;
  if (table.headerless && !taken.includes(first) && table.columns.length > 1)
    return !hasFractions(table, first) && distinctCells(first) > table.rows / 2 ? first : undefined;
  const named = table.columns.filter((column) => !taken.includes(column) && isIdLike(column));
  if (named.length === 0) {
    // A frame that was put together from several repeats its numbers, which then name nothing.
    const names = (column: Column): boolean =>
      !column.isNumeric() || (numbered && distinctCells(column) === table.rows && !hasFractions(table, column));
    return table.columns.find((column) => isIndexColumn(column) && !taken.includes(column) && names(column));
  }
  if (named.length === 1) return named[0];
  const distinct = named.filter((column) => distinctCells(column) === table.rows);
  if (distinct.length === 1) return distinct[0];
  const names = quoteAll(named.map((column) => column.name));
  throw new InputError(`${table.source}: ${names} could each be the scenario id. ${remedy}`);
}

/** Ids in rising order, as generators write them, are distinct with no need of a set. */
function rises(ids: readonly string[]): boolean {
  for (let row = 1; row < ids.length; row++) {
    const a = ids[row - 1];
    const b = ids[row];
    if (a.length > b.length || (a.length === b.length && a >= b)) return false;
  }
  return true;
}

/** Each row's id: distinct, and its number from 1 if there is no column. */
export function readIds(table: Table, column: Column | undefined): string[] {
  if (!column) return Array.from({ length: table.rows }, (_, row) => String(row + 1));
  if (column.unreadable) throw column.unreadable;
  const ids = column.texts();
  const seen = rises(ids) ? undefined : new Set<string>();
  const refuse = (row: number, cause: string): never => {
    throw cellError(table, row, column.name, cause);
  };
  ids.forEach((id, row) => {
    if (id === '') refuse(row, 'the scenario id is missing.');
    if (id === UNCALCULATED) refuse(row, UNCALCULATED_CAUSE);
    if (seen && seen.add(id).size <= row)
      refuse(row, `the id ${quote(id)} is a duplicate of ${table.place(ids.indexOf(id))}.`);
  });
  return ids;
}

/** A whole number however it is spelt, as 1, 1.0, 0001 or 1e+00; and any other id as it is. */
function numberIn(id: string): string {
  const [, digits] = /^\+?0*(\d+)(?:[.,]0{0,2}|[.,]0{4,})?$/.exec(id) ?? [];
  if (digits !== undefined) return digits;
  const value = /^\d+([.,]\d*)?e\+?\d+$/i.test(id) ? Number(id.replace(',', '.')) : Number.NaN;
  return Number.isSafeInteger(value) ? String(value) : id;
}

/** `own`, each in the spelling that `known` has for its number. Where `known` has two, such as 01 and 1, neither is chosen. */
export function respelt(own: readonly string[], known: readonly string[]): readonly string[] {
  const exact = new Set(known);
  if (own.every((id) => exact.has(id))) return own;
  const spellings = new Map<string, string | undefined>();
  for (const id of exact) spellings.set(numberIn(id), spellings.has(numberIn(id)) ? undefined : id);
  const written = new Set(own);
  return own.map((id) => {
    const other = exact.has(id) ? undefined : spellings.get(numberIn(id));
    return other === undefined || written.has(other) ? id : other;
  });
}

/** For each of `ids`, its row among `own`. `refuse` is given the first that is not there. */
export function rowsOfIds(ids: readonly string[], own: readonly string[], refuse: (id: string) => Error): number[] {
  const rowOf = new Map(respelt(own, ids).map((id, row) => [id, row]));
  return ids.map((id) => {
    const row = rowOf.get(id);
    if (row === undefined) throw refuse(id);
    return row;
  });
}

/** Lets a message about a cell name its scenario as well as its row. */
export function nameRowsById(table: Table, ids: readonly string[]): void {
  const { place } = table;
  table.place = (row) => `${place(row)} (scenario ${quote(ids[row])})`;
}
