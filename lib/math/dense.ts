// Dense matrices in the memory of dense.as.ts, which works on them several times as fast as plain loops. That code takes
// rows and columns in fours, so each matrix is padded with zeros. No other file needs to know.
import { DENSE_BASE64 } from './dense.generated.ts';

type Routine = (...numbers: number[]) => number;
type Routines = Record<
  'firstFree' | 'addProduct' | 'factorise' | 'solveForward' | 'columnSquares' | 'arcCovariances',
  Routine
>;

const PAGE_BYTES = 65_536;

let loaded: (Routines & { memory: WebAssembly.Memory }) | undefined;
/** The whole memory, and where the next matrix goes in it. */
let numbers = new Float64Array();
let free = 0;

function routines(): NonNullable<typeof loaded> {
  loaded ??= new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(DENSE_BASE64, 'base64')))
    .exports as unknown as typeof loaded;
  return loaded as NonNullable<typeof loaded>;
}

const padded = (size: number): number => 4 * Math.ceil(size / 4);

/** Every matrix is made inside a call of this, and lasts until that returns. */
export function withMatrices<Result>(work: () => Result): Result {
  free ||= 8 * Math.ceil(routines().firstFree() / 64);
  const before = free;
  try {
    return work();
  } finally {
    free = before;
  }
}

export class Matrix {
  readonly rows: number;
  readonly columns: number;
  readonly start: number;
  readonly stride: number;

  constructor(rows: number, columns: number, start: number, stride: number) {
    this.rows = rows;
    this.columns = columns;
    this.start = start;
    this.stride = stride;
  }

  get(i: number, j: number): number {
    return numbers[this.start + i * this.stride + j];
  }

  set(i: number, j: number, value: number): void {
    numbers[this.start + i * this.stride + j] = value;
  }

  row(i: number): Float64Array {
    return numbers.slice(this.start + i * this.stride, this.start + i * this.stride + this.columns);
  }

  column(j: number): Float64Array {
    const values = new Float64Array(this.rows);
    for (let i = 0; i < values.length; i++) values[i] = this.get(i, j);
    return values;
  }

  diagonal(): Float64Array {
    const values = new Float64Array(this.rows);
    for (let i = 0; i < values.length; i++) values[i] = this.get(i, i);
    return values;
  }

  addToDiagonal(values: ArrayLike<number>): void {
    for (let i = 0; i < this.rows; i++) this.set(i, i, this.get(i, i) + values[i]);
  }

  /** Sets row i to `factor` times this power of each of the values, which is the fourth at most. */
  setRow(i: number, values: Float64Array, factor = 1, power = 1): void {
    const into = numbers;
    for (let j = 0, at = this.start + i * this.stride; j < values.length; j++, at++) {
      const x = values[j];
      let entry = power > 0 ? factor * x : factor;
      if (power > 1) entry *= x;
      if (power > 2) entry *= x;
      into[at] = power > 3 ? entry * x : entry;
    }
  }

  /** A part that shares its entries. Each of its edges is a multiple of four, or an edge of the whole. */
  block(row: number, column: number, rows: number, columns: number): Matrix {
    return new Matrix(rows, columns, this.start + row * this.stride + column, this.stride);
  }
}

const addressOf = ({ start, stride }: Matrix): [number, number] => [8 * start, 8 * stride];

export function zeros(rows: number, columns: number): Matrix {
  // Rows that lie a large power of two apart would compete for the same lines of the processor's cache.
  const matrix = new Matrix(rows, columns, free, padded(columns) + (padded(columns) % 64 === 0 ? 8 : 0));
  free += padded(rows) * matrix.stride;
  if (free > numbers.length) {
    const { memory } = routines();
    memory.grow(Math.ceil((8 * free - memory.buffer.byteLength) / PAGE_BYTES) + 16);
    numbers = new Float64Array(memory.buffer);
  }
  numbers.fill(0, matrix.start, free);
  return matrix;
}

export function fromColumns(columns: readonly ArrayLike<number>[]): Matrix {
  const matrix = zeros(columns[0].length, columns.length);
  columns.forEach((column, j) => {
    for (let i = 0; i < column.length; i++) matrix.set(i, j, column[i]);
  });
  return matrix;
}

function fromRow(values: Float64Array): Matrix {
  const matrix = zeros(1, values.length);
  matrix.setRow(0, values);
  return matrix;
}

export function transposed(a: Matrix): Matrix {
  const matrix = zeros(a.columns, a.rows);
  for (let i = 0; i < a.rows; i++) for (let j = 0; j < a.columns; j++) matrix.set(j, i, a.get(i, j));
  return matrix;
}

/** Keeps a whole matrix beyond its `withMatrices`. The function returned makes it again. */
export function kept({ rows, columns, start, stride }: Matrix): () => Matrix {
  const entries = numbers.slice(start, start + padded(rows) * stride);
  return () => {
    const matrix = zeros(rows, columns);
    numbers.set(entries, matrix.start);
    return matrix;
  };
}

/** Adds `sign` times A' B to C. */
export function addCrossProduct(c: Matrix, a: Matrix, b: Matrix, sign = 1): Matrix {
  routines().addProduct(
    ...addressOf(c),
    ...addressOf(a),
    ...addressOf(b),
    padded(c.rows),
    padded(c.columns),
    a.rows,
    sign,
  );
  return c;
}

/** A' B. */
export const crossProduct = (a: Matrix, b: Matrix): Matrix => addCrossProduct(zeros(a.columns, b.columns), a, b);

/** The sum of the squares in each column. */
export function columnSquares(a: Matrix): Float64Array {
  return withMatrices(() => {
    const totals = zeros(1, a.columns);
    routines().columnSquares(8 * totals.start, ...addressOf(a), a.rows, padded(a.columns));
    return totals.row(0);
  });
}

/** Overwrites the upper triangle of K with its Cholesky factor U, where U' U = K. Returns whether K is positive definite. */
export function factorise(k: Matrix): boolean {
  for (let i = k.rows; i < padded(k.rows); i++) k.set(i, i, 1);
  return Boolean(routines().factorise(...addressOf(k), padded(k.rows)));
}

/** Overwrites B with the solution V of U' V = B. If B has fewer rows than U, the leading part of U serves. */
export function solveForward(u: Matrix, b: Matrix): Matrix {
  routines().solveForward(...addressOf(u), ...addressOf(b), padded(b.rows), padded(b.columns));
  return b;
}

/** The solution x of U' U x = b. */
export function solveFactorised(u: Matrix, b: ArrayLike<number>): Float64Array {
  const x = withMatrices(() => solveForward(u, fromColumns([b])).column(0));
  for (let i = x.length - 1; i >= 0; i--) {
    let rest = x[i];
    for (let j = i + 1; j < x.length; j++) rest -= u.get(i, j) * x[j];
    x[i] = rest / u.get(i, i);
  }
  return x;
}

const STRIP = 32;

/** The inverse of U' U. */
export function invertFactorised(u: Matrix): Matrix {
  const size = u.rows;
  const inverse = zeros(size, size);
  withMatrices(() => {
    const lower = zeros(size, size);
    lower.addToDiagonal(new Float64Array(size).fill(1));
    // The inverse of U' is lower triangular, so each strip of its columns starts at the diagonal.
    for (let first = 0; first < size; first += STRIP) {
      const [rest, width] = [size - first, Math.min(STRIP, size - first)];
      const strip = solveForward(u.block(first, first, rest, rest), lower.block(first, first, rest, width));
      addCrossProduct(inverse.block(0, first, first + width, width), lower.block(first, 0, rest, first + width), strip);
    }
  });
  for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) inverse.set(i, j, inverse.get(j, i));
  return inverse;
}

/** Turns each entry u into sqrt(l l - u u) + u asin(u / l), where l is the product of the lengths of its row and column. */
export function arcCovariances(c: Matrix, ofRows: Float64Array, ofColumns: Float64Array): Matrix {
  withMatrices(() => {
    const [byRow, byColumn] = [fromRow(ofRows), fromRow(ofColumns)];
    routines().arcCovariances(...addressOf(c), c.rows, padded(c.columns), 8 * byRow.start, 8 * byColumn.start);
  });
  for (let j = c.columns; j < padded(c.columns); j++) for (let i = 0; i < c.rows; i++) c.set(i, j, 0);
  return c;
}
