// `writeFields` of inner-paths.ts in AssemblyScript. A scenario that moves the volatility of rates changes an exponential
// for every bond, year and path, and computing each would cost more than the whole projection.
//
// A draw is a whole number of steps, so its exponential is a power of one step's. That power is the product of two
// entries from short lists: one for the number's low bits, and one for the rest.

import { both, mul, ONE } from './lanes.as';

const LOW_BITS = 8;
const LOW_ROWS = 1 << LOW_BITS;

/** The rows on each side of 0 in the list for the high bits. */
function highRows(farthest: i32): i32 {
  return (farthest >> LOW_BITS) + 1;
}

/** The size of both lists and of a row for their bases, for draws of at most `farthest` steps. */
export function powersBytes(fields: i32, farthest: i32): i32 {
  return (LOW_ROWS + 2 * highRows(farthest) + 2) * (fields << 4);
}

/**
 * Fills a list with `first` times the powers of exp(scale * steps), and of its inverse in the other lane. It has a column
 * for each scale, and goes row by row so that no product waits for the one before it.
 */
function listPowers(at: i32, rowBytes: i32, rows: i32, first: v128, scales: i32, steps: f64, bases: i32): void {
  const width = abs(rowBytes);
  for (let column = 0; column < width; column += 16) {
    const exponent = load<f64>(scales + (column >> 1)) * steps;
    v128.store(bases + column, f64x2(Math.exp(exponent), Math.exp(-exponent)));
    v128.store(at + column, first);
  }
  for (let row = 1; row < rows; row++, at += rowBytes) {
    for (let column = 0; column < width; column += 16)
      v128.store(at + rowBytes + column, mul(v128.load(at + column), v128.load(bases + column)));
  }
}

/** `to` is the first field of the first record, and `powers` is room for the lists. */
export function writeFields(
  to: i32,
  recordBytes: i32,
  records: i32,
  steps: i32,
  farthest: i32,
  fields: i32,
  scales: i32,
  factor: f64,
  powers: i32,
): void {
  const rowBytes = fields << 4;
  const highZero = powers + (LOW_ROWS + highRows(farthest)) * rowBytes;
  const bases = powers + powersBytes(fields, farthest) - rowBytes;
  listPowers(powers, rowBytes, LOW_ROWS, f64x2.splat(factor), scales, 1, bases);
  listPowers(highZero, rowBytes, highRows(farthest) + 1, both(ONE), scales, LOW_ROWS, bases);
  listPowers(highZero, -rowBytes, highRows(farthest) + 1, both(ONE), scales, -LOW_ROWS, bases);
  for (let record = 0; record < records; record++, to += recordBytes) {
    const draw = load<i32>(steps + (record << 2));
    const low = powers + (draw & (LOW_ROWS - 1)) * rowBytes;
    const high = highZero + (draw >> LOW_BITS) * rowBytes;
    for (let column = 0; column < rowBytes; column += 16)
      v128.store(to + column, mul(v128.load(low + column), v128.load(high + column)));
  }
}
