// Numbers that parse, and are not what was meant: one that a comma has split in two, and a code for a failure.

import { highestIndices, range } from '../../math/order.ts';
import { evenSample } from '../../math/points.ts';
import { median } from '../../math/statistics.ts';
import { quote, rounded } from '../../wording.ts';
import { question, setting } from './account.ts';
import type { Column, Table } from './table.ts';

const AS_WRITTEN = setting('check', false);

/** In a file with commas, `1,029.53` falls into two cells. That goes unnoticed if the header has a column to spare. */
export function refuseSplitNumbers(table: Table, column: Column, isUsed: (column: Column) => boolean): void {
  const next = table.columns[table.columns.indexOf(column) + 1];
  if (!table.commaSeparated || table.options?.check === false || !next || isUsed(next) || !next.isNumeric()) return;
  const [heads, tails] = [column.texts(), next.texts()];
  const couldSplit = (tail: string, row: number): boolean =>
    /^-?[1-9]\d{0,2}$/.test(heads[row]) && /^\d{3}(\.\d+)?$/.test(tail);
  const isSpare =
    tails.some((tail) => !/\d/.test(tail)) &&
    tails.every((tail, row) => !/^[\d.]+$/.test(tail) || couldSplit(tail, row));
  const hasDecimalCommas = heads.every((head) => /^-?\d*$/.test(head)) && tails.every((tail) => /^\d*$/.test(tail));
  const isComment = /^$|comment|note|remar|bemerk|opmerk|status|message|warn|flag/i.test(next.name);
  const row = tails.findIndex(
    (tail, at) =>
      (couldSplit(tail, at) && (isSpare || /^0\d\d\.\d/.test(tail) || isComment)) ||
      (hasDecimalCommas && isComment && /^0\d/.test(tail)),
  );
  if (row < 0) return;
  throw question(
    table,
    { row, column },
    `a thousands separator or a decimal comma may have split ${quote(`${heads[row]},${tails[row]}`)} in two.`,
    [
      {
        means: 'it is one number',
        remedy: 'write the file with a decimal point and no separators, or put its numbers in quotes',
      },
      { means: `the ${tails[row]} belongs to ${quote(next.name)}`, remedy: AS_WRITTEN },
    ],
  );
}

/** A number as it is, and as programs print it with five digits or more. */
const asPrinted = (limit: number): number[] => range(13).map((at) => Number(limit.toPrecision(at + 5)));

/**
 * The sizes of the least and the greatest numbers of a type: integers of 16, 32 and 64 bits with and without a sign, the
 * whole numbers that a double holds exactly, half floats, and the Currency and Decimal of Visual Basic. An integer of 32 bits
 * may also count hundredths, thousandths or ten-thousandths.
 */
const LIMITS = new Set([
  ...[32_767, 32_768, 65_504, 65_535],
  ...[2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1].flatMap((limit) => [100, 1000, 10_000].map((parts) => limit / parts)),
  ...[2 ** 31 - 2, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1, 2 ** 53 - 1, 2 ** 63, 2 ** 64, 2 ** 63 / 1e4, 2 ** 96].flatMap(
    asPrinted,
  ),
]);

/** Whether programs write this where a calculation has failed, as they do -9999, -2147483648 and 1e20. It may still be true. */
export function couldBeCode(value: number): boolean {
  const size = Math.abs(value);
  return size >= 1e30 || LIMITS.has(size) || (size >= 999 && /^(9{3,}(\.9+)?|10{15,}|1e\+\d+)$/.test(String(size)));
}

/** A column needs this many numbers before a few can be said to stand apart from them, and a few are at most this share. */
const STRAY = { among: 10, share: 0.1 };
/** A code stands apart at this many times the distance of any other number from the median. */
const CODE_RATIO = 2;

/**
 * Refuses numbers that lie `ratio` times as far from the median as all the others do. They would be the worst scenario, or
 * pull every fit. Gaps are NaN.
 */
export function refuseStrayNumbers(table: Table, column: Column, values: Float64Array, ratio: number): void {
  // On a million rows, `filter` and `map` would take longer than reading the table does.
  const known = values.includes(Number.NaN) ? values.filter((value) => !Number.isNaN(value)) : values;
  if (table.options?.check === false || known.length < STRAY.among) return;
  const centre = median(evenSample(known, 1001));
  const distances = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) distances[row] = Math.abs(values[row] - centre);
  const furthest = highestIndices(distances, Math.min(1000, STRAY.share * known.length + 1) >> 0);
  const last = furthest.findIndex((row, at) => {
    const next = distances[furthest[at + 1]];
    return next > 0 && distances[row] > (couldBeCode(values[row]) ? CODE_RATIO : ratio) * next;
  });
  if (last < 0) return;
  const [row] = furthest;
  throw question(
    table,
    { row, column },
    `${values[row]} looks like an overflow code or a slip, as the other numbers are near ${rounded(centre, 3)}.`,
    [
      { means: 'it is wrong', remedy: 'correct it' },
      { means: 'it is right', remedy: AS_WRITTEN },
    ],
  );
}
