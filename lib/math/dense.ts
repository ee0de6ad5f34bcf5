// Dense matrices in the memory of dense.as.ts, which works on them several times as fast as plain loops.
import { DENSE_BASE64 } from './dense.generated.ts';

type Routine = (...numbers: number[]) => number;
type Routines = Record<
  'firstFree' | 'addProduct' | 'factorise' | 'solveForward' | 'columnSquares' | 'arcCovariances',
  Routine
>;

/** Entry (i, j) is at `start + i * stride + j` of its workspace's numbers. Both sizes are multiples of four. */
export interface Matrix {
  start: number;
  stride: number;
  rows: number;
  columns: number;
}

export const padded = (size: number): number => 4 * Math.ceil(size / 4);

/** The part of a matrix from this row and column on. */
export function blockOf(matrix: Matrix, row: number, column: number, rows: number, columns: number): Matrix {
  return { start: matrix.start + row * matrix.stride + column, stride: matrix.stride, rows, columns };
}

let loaded: (Routines & { memory: WebAssembly.Memory }) | undefined;

function routines(): NonNullable<typeof loaded> {
  loaded ??= new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(DENSE_BASE64, 'base64')))
    .exports as unknown as typeof loaded;
  return loaded as NonNullable<typeof loaded>;
}

const PAGE_BYTES = 65_536;
const bytesOf = ({ start, stride }: Matrix): [number, number] => [8 * start, 8 * stride];

/** Matrices of zeros, of these rows and columns. There is one memory, so they are valid until the next call. */
export function workspace<Name extends string>(
  shapes: Record<Name, [rows: number, columns: number]>,
): Record<Name, Matrix> & { numbers: Float64Array } {
  const { memory, firstFree } = routines();
  const first = 8 * Math.ceil(firstFree() / 64);
  let free = first;
  const matrices = Object.entries<[number, number]>(shapes).map(([name, [rows, columns]]) => {
    // Rows that lie a large power of two apart would compete for the same lines of the processor's cache.
    const stride = padded(columns) + (padded(columns) % 64 === 0 ? 8 : 0);
    const matrix = { start: free, stride, rows: padded(rows), columns: padded(columns) };
    free += matrix.rows * stride;
    return [name, matrix];
  });
  const missing = 8 * free - memory.buffer.byteLength;
  if (missing > 0) memory.grow(Math.ceil(missing / PAGE_BYTES));
  return { ...Object.fromEntries(matrices), numbers: new Float64Array(memory.buffer).fill(0, first, free) };
}

/** Adds `sign` times A' B to C. */
export function addProduct(c: Matrix, a: Matrix, b: Matrix, sign = 1): void {
  routines().addProduct(...bytesOf(c), ...bytesOf(a), ...bytesOf(b), c.rows, c.columns, a.rows, sign);
}

/** Overwrites the upper triangle of K with its Cholesky factor U, where U' U = K. Returns whether K is positive definite. */
export function factorise(k: Matrix): boolean {
  return Boolean(routines().factorise(...bytesOf(k), k.rows));
}

/** Overwrites B with the solution V of U' V = B. If B has fewer rows than U, the leading part of U serves. */
export function solveForward(u: Matrix, b: Matrix): void {
  routines().solveForward(...bytesOf(u), ...bytesOf(b), b.rows, b.columns);
}

/** Sets the first row of `totals` to the sums of the squares in each column of A. */
export function columnSquares(totals: Matrix, a: Matrix): void {
  routines().columnSquares(8 * totals.start, ...bytesOf(a), a.rows, a.columns);
}

/**
 * Turns each entry u into sqrt(a b - u u) + u asin(u / sqrt(a b)), where a and b belong to its row and column. The first
 * rows of `byRow` and `byColumn` hold their square roots.
 */
export function arcCovariances(c: Matrix, byRow: Matrix, byColumn: Matrix): void {
  routines().arcCovariances(...bytesOf(c), c.rows, c.columns, 8 * byRow.start, 8 * byColumn.start);
}

const STRIP = 32;

/** Sets the upper triangle of `inverse` to that of the inverse of U' U. `scratch` is as large, and is overwritten. */
export function invertFactorised(numbers: Float64Array, u: Matrix, scratch: Matrix, inverse: Matrix): void {
  const size = u.rows;
  for (const { start, stride } of [scratch, inverse]) numbers.fill(0, start, start + size * stride);
  for (let i = 0; i < size; i++) numbers[scratch.start + i * scratch.stride + i] = 1;
  // The inverse of U' is lower triangular, so each strip of its columns starts at the diagonal.
  for (let first = 0; first < size; first += STRIP) {
    const [rest, width] = [size - first, Math.min(STRIP, size - first)];
    solveForward(blockOf(u, first, first, rest, rest), blockOf(scratch, first, first, rest, width));
  }
  for (let first = 0; first < size; first += STRIP) {
    const [rest, width] = [size - first, Math.min(STRIP, size - first)];
    addProduct(
      blockOf(inverse, 0, first, first + width, width),
      blockOf(scratch, first, 0, rest, first + width),
      blockOf(scratch, first, first, rest, width),
    );
  }
}
