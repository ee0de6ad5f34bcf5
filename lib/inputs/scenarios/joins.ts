// One table from a part for each variable.

import { InputError } from '../../errors.ts';
import { indicesWhere } from '../../math/order.ts';
import { quote, type Remark } from '../../wording.ts';
import { nameKey } from '../tables/names.ts';
import { type Column, cellError, hasFractions, requireColumn, selectRows, type Table } from '../tables/table.ts';
import { readIds, rowsOfIds } from './ids.ts';

export interface Laid {
  table: Table;
  /** The id column, if the layout has settled it. */
  id?: string;
  notes: Remark[];
}

/** Every scenario of a long table must be there at the time taken, or the table would silently shrink. */
export function requireAll(source: string, ids: readonly string[], among: readonly string[], what: string): number[] {
  return rowsOfIds(ids, among, (id) => new InputError(`${source}: the scenario ${quote(id)} has no ${what}.`));
}

type Keyed = { source: string; name: string; ids: readonly string[] };

/** For each id of the first variable, its position in another, which must have the same ids. */
export function matchedRows(first: Keyed, other: Keyed): number[] {
  const rows = requireAll(other.source, first.ids, other.ids, `value of ${quote(other.name)}`);
  requireAll(first.source, other.ids, first.ids, `value of ${quote(first.name)}`);
  return rows;
}

type Part = { name: string; table: Table; id?: Column; column: Column };

/** Rows are matched by position only if no column of labels, whatever it is called, has them in another order. */
function refuseOtherOrder([first, ...others]: readonly Part[]): void {
  for (const key of first.table.columns.filter(
    (column) => column !== first.column && !hasFractions(first.table, column),
  )) {
    const labels = key.texts();
    const known = new Set(labels);
    if (known.size < labels.length) continue;
    for (const { name, table } of others) {
      const own = table.columns.find((column) => nameKey(column.name) === nameKey(key.name))?.texts() ?? [];
      const row = own.findIndex((label, at) => label !== labels[at]);
      if (row < 0 || !own.every((label) => known.has(label)) || new Set(own).size < own.length) continue;
      throw cellError(
        table,
        row,
        key.name,
        `${quote(name)} has ${quote(own[row])} where ${quote(first.name)} has ${quote(labels[row] ?? '')}. If this column names the scenarios, set "id" to it, or head it "scenario".`,
      );
    }
  }
}

/** Joins one column from each of several tables by scenario id, or by position if they have none. */
export function joined(source: string, parts: readonly Part[]): Laid {
  const byPosition = !parts[0].id && parts.length > 1;
  if (byPosition) refuseOtherOrder(parts);
  const keyed = parts.map((part) => ({ ...part, source: part.table.source, ids: readIds(part.table, part.id) }));
  const [first] = keyed;
  const columns = keyed.map((part) => ({ ...part.column.select(matchedRows(first, part)), name: part.name }));
  const id = first.id && { ...first.id, name: first.id.name || 'scenario' };
  return {
    table: { source, rows: first.ids.length, columns: id ? [id, ...columns] : columns, place: first.table.place },
    id: id?.name,
    notes: byPosition ? ['The variables have no column of scenario ids, so their rows were matched by position.'] : [],
  };
}

export function pivoted(table: Table, id: string | undefined, variable: string, value: string): Laid {
  const names = requireColumn(table, variable).texts();
  const parts = [...new Set(names)].map((name) => {
    const part = selectRows(
      table,
      indicesWhere(table.rows, (row) => names[row] === name),
    );
    return {
      name,
      table: part,
      id: id === undefined ? undefined : requireColumn(part, id),
      column: requireColumn(part, value),
    };
  });
  return joined(table.source, parts);
}
