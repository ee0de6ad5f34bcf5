// Rows that sum up the others, as a spreadsheet's totals and percentiles do. Their labels may be in any language, so the
// numbers are the evidence.

import { indicesWhere, range } from '../../math/order.ts';
import { extent, mean, standardDeviation, sum } from '../../math/statistics.ts';
import { quote } from '../../wording.ts';
import { type Account, question, setting } from './account.ts';
import { formOf } from './names.ts';
import { roundingOf } from './number-text.ts';
import { type Column, isIndexColumn, selectRows, type Table, tryNumbers } from './table.ts';

const TOTAL = '(grand |sub|sous-|gesamt)?(totals?|totaux|sum|somme|summe)( .*)?';
const STATISTIC =
  'mean|average|moyenne|mittelwert|m[eé]diane?|(min|max)(imum)?|st(an)?d(ard)?[. ]*(dev(iation)?)?|[eé]cart.type';
const SUMMARY = new RegExp(`^(${TOTAL}|${STATISTIC}):?$`, 'i');
const PERCENTILE = /^([pq]|pc?tl?|var)[ _]?[\d.,]+ ?%?$|^[\d.,]+ ?%(ile)?$|(per|pro|quan)[cz]?(en)?til/i;
/** Summaries of scenarios are sought among this many rows at each end. */
const END_ROWS = 30;
/** Summaries come together, so a row labelled Max within this many of one is no person's. */
const BLOCK_ROWS = 6;
/** A sum of fewer rows than this may be chance: with one column of amounts, and with more. */
const LEAST_SUMMED = { one: 4, more: 3 };

/** A row, and what shows that it is a summary. */
export type Summary = { row: number; column?: Column; cause: string };

const labelColumns = (table: Table, isId: (column: Column) => boolean): Column[] =>
  table.columns.filter(
    (column) => isId(column) || isIndexColumn(column) || !column.select([table.rows >> 1]).isNumeric(),
  );

/** A label that several rows share, such as a stress named `max`, is no summary. */
function namedSummaries(columns: readonly Column[], rows: readonly number[]): Summary[] {
  return columns.flatMap((column) =>
    column
      .select(rows)
      .texts()
      .flatMap((text, at) =>
        SUMMARY.test(text) && column.texts().filter((other) => other === text).length === 1
          ? { row: rows[at], column, cause: `${quote(text)} looks like a summary` }
          : [],
      ),
  );
}

/** Whether a number that was rounded as it is written could be this one. */
const couldBe = (written: number, exact: number): boolean =>
  Math.abs(written - exact) <= Math.min(roundingOf(written), 0.005 * Math.abs(exact) + 1e-3) + 1e-9 * Math.abs(exact);

const STATISTICS: Record<string, (values: Float64Array) => number> = {
  sum,
  mean,
  'standard deviation': standardDeviation,
  'least value': (values) => extent(values)[0],
  'greatest value': (values) => extent(values)[1],
};

/** The rows at either end whose label has another form than those in the middle, which all have one. */
function oddlyLabelled(
  table: Table,
  labels: readonly Column[],
  ends: readonly number[],
): Map<number, [Column, string]> {
  const middle = range(9).map((at) => Math.floor(((at + 3) * table.rows) / 14));
  const odd = labels.flatMap((column) => {
    const [usual, ...others] = new Set(column.select(middle).texts().map(formOf));
    if (others.length > 0) return [];
    return column
      .select(ends)
      .texts()
      .flatMap((text, at): [number, [Column, string]][] =>
        formOf(text) === usual ? [] : [[ends[at], [column, text]]],
      );
  });
  return new Map(odd.reverse());
}

/** Max and Min are people's names too. Among labels that are mostly words, such a row must hold the extremes of the others. */
function isPerson(table: Table, { row, column }: Summary, others: readonly number[]): boolean {
  const [word = ''] = column?.select([row]).texts() ?? [];
  if (!column || !/^(max|min)$/i.test(word)) return false;
  if (2 * column.texts().filter((text) => /\d/.test(text)).length > others.length) return false;
  const sign = /max/i.test(word) ? 1 : -1;
  const holdsExtreme = table.columns.flatMap((each) => {
    const values = tryNumbers(each, true);
    if (!values || Number.isNaN(values[row])) return [];
    return !others.some((other) => sign * (values[other] - values[row]) > roundingOf(values[row]));
  });
  return 2 * holdsExtreme.filter(Boolean).length <= holdsExtreme.length;
}

/** Summaries at either end of a table with a row for each scenario, which would be taken for its most extreme ones. */
export function summariesOfScenarios(table: Table, isId: (column: Column) => boolean): Summary[] {
  const ends = [...new Set(range(Math.min(table.rows, END_ROWS)).flatMap((at) => [table.rows - 1 - at, at]))];
  const labels = labelColumns(table, isId);
  const named = namedSummaries(labels, ends);
  const others = named.length > 0 ? indicesWhere(table.rows, (row) => !named.some((each) => each.row === row)) : [];
  const certain = named.filter((each) => !isPerson(table, each, others));
  const found = named.filter(({ row }) => certain.some((each) => Math.abs(each.row - row) <= BLOCK_ROWS));
  if (table.rows < END_ROWS) return found;
  const odd = oddlyLabelled(table, labels, ends);
  for (const [row, [column, text]] of odd)
    if (PERCENTILE.test(text)) found.push({ row, column, cause: `${quote(text)} looks like a summary` });
  // Without labels, only the last row can be told from the others.
  const suspects = labels.length > 0 ? [...odd.keys()] : [table.rows - 1];
  if (suspects.length === 0) return found;

  const columns = table.columns
    .filter((column) => !labels.includes(column))
    .flatMap((column) => {
      const all = tryNumbers(column, true);
      const rest = all?.filter((value, row) => !suspects.includes(row) && !Number.isNaN(value));
      return all && rest && standardDeviation(rest) > 0 ? [{ all, rest }] : [];
    });
  if (columns.length === 0) return found;
  const add = (row: number, what: string): number =>
    found.push({
      row,
      column: odd.get(row)?.[0],
      cause: `it has the ${what} of the other rows in every column, as a summary does`,
    });
  for (const [what, of] of Object.entries(STATISTICS)) {
    // One scenario may well be the least in its one factor, or repeat it.
    if (labels.length === 0 && (columns.length === 1 || what.endsWith('value'))) continue;
    const exact = columns.map(({ rest }) => of(rest));
    // A central scenario of zeros is the mean of a table whose moments were matched.
    const isIt = (row: number): boolean =>
      columns.every(({ all }, j) => couldBe(all[row], exact[j])) &&
      columns.some(({ all }) => !Number.isInteger(all[row]) || Math.abs(all[row]) > 100);
    for (const row of suspects.filter(isIt)) add(row, what);
  }
  const atOneRank = suspects.filter((row) => {
    const ranks = columns.map(({ all, rest }) => {
      const slip = roundingOf(all[row]) / 2;
      return [
        rest.filter((value) => value < all[row] - slip).length,
        rest.filter((value) => value <= all[row] + slip).length,
      ];
    });
    const [from, to] = [Math.max(...ranks.map(([under]) => under)), Math.min(...ranks.map(([, upTo]) => upTo))];
    const isRound = columns.every(({ all }) => Number.isInteger(2 * all[row]));
    return columns.length > 1 && !isRound && from <= to + 1 && to > 0 && from < columns[0].rest.length;
  });
  // Two factors can have the same rank in one scenario by chance.
  if (labels.length > 0 && atOneRank.length + columns.length > 3)
    for (const row of atOneRank) add(row, 'same percentile');
  return found;
}

/** Totals and subtotals among rows of `amounts`, such as model points. A total may also come first. */
export function totalsOfAmounts(table: Table, amounts: readonly Column[]): Summary[] {
  const labels = table.columns.filter((column) => !amounts.includes(column));
  const found = namedSummaries(labels, range(table.rows)).filter(
    ({ cause }) => !new RegExp(`"(${STATISTIC})"`, 'i').test(cause),
  );
  const columns = amounts
    .flatMap((column) => tryNumbers(column, true) ?? [])
    .filter((values) => values.some((value) => value > 0));
  if (columns.length === 0) return found;
  const least = columns.length > 1 ? LEAST_SUMMED.more : LEAST_SUMMED.one;
  const hasGap = new Set(
    labels.flatMap((column) => {
      const gaps = column.texts().flatMap((text, row) => (text === '' ? row : []));
      return 2 * gaps.length < table.rows ? gaps : [];
    }),
  );
  /** `count` rows have added up to `sums`, each with its rounding. */
  const isSum = (row: number, sums: readonly number[], count: number): boolean =>
    count >= (hasGap.has(row) || found.length > 0 ? 2 : least) &&
    columns.every((values, j) => Math.abs(values[row] - sums[j]) <= Math.min(count / 2, 1e-4 * sums[j]));
  const cause = 'its amounts are the sums of those of other rows, as in a total';
  let [block, whole] = [
    { sums: columns.map(() => 0), count: 0 },
    { sums: columns.map(() => 0), count: 0 },
  ];
  for (let row = 0; row < table.rows; row++) {
    if ([block, whole].some(({ sums, count }) => isSum(row, sums, count))) {
      found.push({ row, cause });
      block = { sums: columns.map(() => 0), count: 0 };
    } else
      [block, whole] = [block, whole].map(({ sums, count }) => ({
        sums: sums.map((each, j) => each + (columns[j][row] || 0)),
        count: count + 1,
      }));
  }
  if (
    isSum(
      0,
      whole.sums.map((each, j) => each - columns[j][0]),
      whole.count - 1,
    )
  )
    found.push({ row: 0, cause });
  return found;
}

/** The table without its summaries, if the user has said what to do with them. `what` is the thing that a row stands for. */
export function withoutSummaries(account: Account, find: (table: Table) => Summary[], what: string): Table {
  const { table } = account;
  const { summaryRows } = table.options ?? {};
  const found = summaryRows === 'keep' ? [] : find(table);
  if (found.length === 0) return table;
  const [{ row, column, cause }] = found;
  if (summaryRows !== 'skip') {
    throw question(table, { row, column }, `${cause}, not a ${what}.`, [
      { means: 'it is one', remedy: `delete it, or ${setting('summaryRows', 'skip')}` },
      { means: `it is a ${what}`, remedy: setting('summaryRows', 'keep') },
    ]);
  }
  const skipped = new Set(found.map((each) => each.row));
  account.note(
    `these summaries were left out: ${[...skipped]
      .sort((a, b) => a - b)
      .map((each) => table.place(each))
      .join(', ')}.`,
  );
  return selectRows(
    table,
    indicesWhere(table.rows, (each) => !skipped.has(each)),
  );
}
