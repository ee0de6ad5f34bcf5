// Which row of a program's output answers which row that it was given.

import { isIdLike, respelt } from '../../inputs/scenarios/ids.ts';
import { nameKey } from '../../inputs/tables/names.ts';
import { isMissingText, isNumberText } from '../../inputs/tables/number-text.ts';
import { areRowNumbers, type Column, isIndexColumn, type Table } from '../../inputs/tables/table.ts';
import { quote } from '../../wording.ts';

/** The ids that were given, of which that of a point outside the table is empty. */
type Ids = readonly string[];

/** The column's cells as ids that were given. A program may print an empty id as NA, or spell a number in its own way. */
function asIds(column: Column, ids: Ids): readonly string[] {
  const known = new Set(ids);
  return respelt(column.texts(), ids).map((text) => (!known.has(text) && isMissingText(text) ? '' : text));
}

/** The column that repeats the ids, however it is named. One that only counts the rows of the output does not. */
export function idColumnOf(table: Table, ids: Ids, others: readonly Column[]): Column | undefined {
  const candidates = table.columns.filter((column) => !others.includes(column));
  const named = candidates.find(({ name }) => nameKey(name) === 'id');
  if (named) return named;
  const known = new Set(ids);
  const matches = (column: Column): number => asIds(column, ids).filter((id) => known.has(id)).length;
  const counts = (column: Column): boolean =>
    areRowNumbers(Float64Array.from(column.texts(), (text) => Number(text || Number.NaN)));
  const repeats = (column: Column): boolean =>
    new Set(asIds(column, ids)).size === known.size && matches(column) === ids.length;
  return (
    candidates.find((column) => repeats(column) && !(isIndexColumn(column) && counts(column))) ??
    // A column with most of the ids is a damaged id column. It must fail, and not let the rows be matched by position.
    candidates.find(
      (column) =>
        isIdLike(column) && !counts(column) && new Set(column.texts()).size > 1 && 2 * matches(column) >= ids.length,
    )
  );
}

/** For each id, its row of the output. Or else why there is none. Points with no id take the rows that are left, in order. */
export function rowsOf(column: Column, ids: Ids): number[] | string {
  const known = new Set(ids);
  const printed = asIds(column, ids);
  const waiting = new Map<string, number[]>();
  for (let row = printed.length - 1; row >= 0; row--) {
    const id = known.has(printed[row]) ? printed[row] : '';
    if (!waiting.get(id)?.push(row)) waiting.set(id, [row]);
  }
  const rows = ids.map((id) => waiting.get(id)?.pop() ?? -1);
  const missing = rows.indexOf(-1);
  if (missing < 0) return rows;
  const [spare] = [...waiting.values()].flat();
  return `it printed the id ${quote(printed[spare])} in the place of ${quote(ids[missing])}`;
}

/**
 * Lines with no header that each start with their own id, as in `7,955.05`. They come back as a table if one of them can be
 * nothing else. If each could also be a single number, as `1,1955` could, the answer is why they cannot be read.
 */
export function withIdsInFront(lines: readonly string[], ids: Ids): string[] | string | undefined {
  const parts = lines
    .map((line) => /^([^,;\t ]*)\s*[,;\t ]\s*(\S+)$/.exec(line))
    .filter((each) => each !== null && isNumberText(each[2]));
  const unquoted = parts.map((each) => String(each?.[1]).replace(/^"(.*)"$/, '$1'));
  const own = respelt(unquoted, ids);
  if (parts.length !== ids.length || String(own.toSorted()) !== String(ids.toSorted())) return undefined;
  // The line before them, if it has two names, is their header, and says what the numbers are.
  const header = /^[^,;\t]*[,;\t]([^,;\t]+)$|^\S+ +(\S+)$/.exec(lines[lines.indexOf(String(parts[0]?.[0])) - 1] ?? '');
  if (header?.[1]) return undefined;
  if (!parts.every((each) => isNumberText(String(each?.[0]))))
    return [`id\t${header?.[2] ?? 'value'}`, ...parts.map((each, at) => `${own[at]}\t${each?.[2]}`)];
  return (
    `is ${quote(String(parts[0]?.[0]))} an id and a value, or one number with a decimal comma or a thousands separator? ` +
    'If it is two, print the header id,value first. If it is one, print the header value first'
  );
}
