// A table that Spark, Dask or Arrow has written as a folder of parts.

import { InputError } from '../../errors.ts';
import { range } from '../../math/order.ts';
import { quoteAll } from '../../wording.ts';
import { type Column, checkSize, columnNames, type Table } from './table.ts';
import { textColumns } from './text-columns.ts';

/** `path` is inside the folder, with forward slashes. Files that start with a dot or an underscore are the writer's own. */
export const isPart = (path: string): boolean =>
  !/(^|\/)[._]/.test(path) && /(^|\/)part[-._]?\d[^/]*$|\.parquet$/i.test(path);

function stacked(pieces: readonly Column[], placeOf: readonly [part: number, row: number][]): Column {
  const pick = <Cell>(all: ArrayLike<Cell>[]): Cell[] => placeOf.map(([part, row]) => all[part][row]);
  return {
    ...pieces[0],
    isNumeric: () => pieces.some((piece) => piece.isNumeric()),
    texts: () => pick(pieces.map((piece) => piece.texts())),
    numbers(gaps) {
      // Only the selected rows must be numbers, so a bad cell in another row is no error.
      const wanted = pieces.map((): number[] => []);
      const positions = placeOf.map(([part, row]) => wanted[part].push(row) - 1);
      const numbers = pieces.map((piece, part) => piece.select(wanted[part]).numbers(gaps));
      return Float64Array.from(placeOf, ([part], at) => numbers[part][positions[at]]);
    },
    select: (rows) =>
      stacked(
        pieces,
        rows.map((row) => placeOf[row]),
      ),
  };
}

/** A folder such as `year=1` holds the rows that have that value, in a column that their files leave out. */
function withFolderColumns([path, table]: [string, Table]): Table {
  const sources = [...path.matchAll(/([^/=]+)=([^/]*)\//g)].map(([, name, value]) => ({
    name,
    chunks: () => [new Array<string>(table.rows).fill(value)],
  }));
  return { ...table, columns: [...table.columns, ...textColumns(table, sources, '.', false)] };
}

export function joinParts(source: string, parts: readonly [path: string, table: Table][]): Table {
  const tables = parts.filter(([, { rows }]) => rows > 0).map(withFolderColumns);
  if (tables.length === 0) throw new InputError(`${source}: its parts have no rows.`);
  const names = columnNames(tables[0]);
  const other = tables.find((table) => String(columnNames(table)) !== String(names));
  if (other)
    throw new InputError(
      `${other.source}: its columns are ${quoteAll(columnNames(other))}, and the first part's are ${quoteAll(names)}.`,
    );
  checkSize(
    source,
    tables.reduce((total, { rows }) => total + rows, 0),
    names.length,
  );
  const placeOf = tables.flatMap(({ rows }, part) => range(rows).map((row): [number, number] => [part, row]));
  return {
    source,
    rows: placeOf.length,
    columns: names.map((_, at) =>
      stacked(
        tables.map(({ columns }) => columns[at]),
        placeOf,
      ),
    ),
    place(row) {
      const table = tables[placeOf[row][0]];
      return `${table.source.slice(source.length + 2)}, ${table.place(placeOf[row][1])}`;
    },
  };
}
