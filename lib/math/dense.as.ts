// Dense linear algebra in AssemblyScript, for dense.ts. A matrix is an address and a step, the bytes from one row to the
// next. Its rows and columns come in multiples of four. WebAssembly rounds alike on every processor.

export function firstFree(): usize {
  return __heap_base;
}

function addToRow(at: usize, left: v128, right: v128, sign: v128): void {
  v128.store(at, f64x2.add(v128.load(at), f64x2.mul(sign, left)));
  v128.store(at, f64x2.add(v128.load(at, 16), f64x2.mul(sign, right)), 16);
}

/** Four rows and four columns of a product. Their eight sums stay in registers, and nearly all the time goes here. */
function addBlock(
  c: usize,
  cStep: usize,
  a: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  depth: usize,
  sign: v128,
): void {
  let left0 = f64x2.splat(0);
  let right0 = f64x2.splat(0);
  let left1 = f64x2.splat(0);
  let right1 = f64x2.splat(0);
  let left2 = f64x2.splat(0);
  let right2 = f64x2.splat(0);
  let left3 = f64x2.splat(0);
  let right3 = f64x2.splat(0);
  for (const end = a + depth * aStep; a < end; a += aStep, b += bStep) {
    const left = v128.load(b);
    const right = v128.load(b, 16);
    const by0 = v128.load_splat<f64>(a, 0);
    left0 = f64x2.add(left0, f64x2.mul(by0, left));
    right0 = f64x2.add(right0, f64x2.mul(by0, right));
    const by1 = v128.load_splat<f64>(a, 8);
    left1 = f64x2.add(left1, f64x2.mul(by1, left));
    right1 = f64x2.add(right1, f64x2.mul(by1, right));
    const by2 = v128.load_splat<f64>(a, 16);
    left2 = f64x2.add(left2, f64x2.mul(by2, left));
    right2 = f64x2.add(right2, f64x2.mul(by2, right));
    const by3 = v128.load_splat<f64>(a, 24);
    left3 = f64x2.add(left3, f64x2.mul(by3, left));
    right3 = f64x2.add(right3, f64x2.mul(by3, right));
  }
  addToRow(c, left0, right0, sign);
  addToRow(c + cStep, left1, right1, sign);
  addToRow(c + 2 * cStep, left2, right2, sign);
  addToRow(c + 3 * cStep, left3, right3, sign);
}

/** Adds `sign` times A' B to C, where A and B have `depth` rows. */
export function addProduct(
  c: usize,
  cStep: usize,
  a: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  rows: usize,
  columns: usize,
  depth: usize,
  sign: f64,
): void {
  for (let row: usize = 0; row < rows; row += 4) {
    for (let column: usize = 0; column < columns; column += 4) {
      addBlock(
        c + row * cStep + (column << 3),
        cStep,
        a + (row << 3),
        aStep,
        b + (column << 3),
        bStep,
        depth,
        f64x2.splat(sign),
      );
    }
  }
}

function subtractMultiple(to: usize, factor: f64, from: usize, columns: usize): void {
  const by = f64x2.splat(factor);
  for (const end = to + (columns << 3); to < end; to += 16, from += 16)
    v128.store(to, f64x2.sub(v128.load(to), f64x2.mul(by, v128.load(from))));
}

function scaleRow(at: usize, factor: f64, columns: usize): void {
  const by = f64x2.splat(factor);
  for (const end = at + (columns << 3); at < end; at += 16) v128.store(at, f64x2.mul(by, v128.load(at)));
}

/** Overwrites the upper triangle of a symmetric matrix K with U, where U' U = K. Returns whether K is positive definite. */
export function factorise(u: usize, step: usize, size: usize): bool {
  for (let first: usize = 0; first < size; first += 4) {
    const above = u + (first << 3);
    const block = above + first * step;
    addProduct(block, step, above, step, above, step, 4, size - first, first, -1);
    for (let row: usize = 0; row < 4; row++) {
      const at = block + row * step;
      for (let earlier: usize = 0; earlier < row; earlier++)
        subtractMultiple(at, load<f64>(block + earlier * step + (row << 3)), block + earlier * step, size - first);
      const pivot = load<f64>(at + (row << 3));
      if (!(pivot > 0)) return false;
      scaleRow(at, 1 / Math.sqrt(pivot), size - first);
    }
  }
  return true;
}

/** Overwrites B with the solution V of U' V = B. */
export function solveForward(u: usize, step: usize, b: usize, bStep: usize, size: usize, columns: usize): void {
  for (let first: usize = 0; first < size; first += 4) {
    const block = b + first * bStep;
    addProduct(block, bStep, u + (first << 3), step, b, bStep, 4, columns, first, -1);
    for (let row: usize = 0; row < 4; row++) {
      const at = block + row * bStep;
      const inU = u + first * step + ((first + row) << 3);
      for (let earlier: usize = 0; earlier < row; earlier++)
        subtractMultiple(at, load<f64>(inU + earlier * step), block + earlier * bStep, columns);
      scaleRow(at, 1 / load<f64>(inU + row * step), columns);
    }
  }
}

/** Sets each of `totals` to the sum of the squares in its column. */
export function columnSquares(totals: usize, a: usize, step: usize, rows: usize, columns: usize): void {
  for (let offset: usize = 0; offset < columns << 3; offset += 16) {
    let total = f64x2.splat(0);
    for (let at = a + offset, end = at + rows * step; at < end; at += step)
      total = f64x2.add(total, f64x2.mul(v128.load(at), v128.load(at)));
    v128.store(totals + offset, total);
  }
}

// For c = 1 - t from 0 to 1, sqrt(1 - c c) + c asin(c) is c pi / 2 + t sqrt(t) g(t). These are the coefficients of g: its
// power series, shortened by Chebyshev's economisation to an error of 1e-14.
const SERIES = memory.data<f64>([
  0.9428090415820534, 0.04714045208300168, 0.007576143836063702, 0.0017537432546551894, 0.0004881758502857208,
  0.00015273360992358506, 4.80225146044067e-5, 2.855622562183165e-5, -1.730272903899986e-5, 4.097257671621312e-5,
  -4.097064701807744e-5, 3.0565538673521685e-5, -1.2849381465846287e-5, 2.7156859102734625e-6,
]);
const ONE = memory.data<f64>([1]);
const HALF_PI = memory.data<f64>([Math.PI / 2]);

/** Two terms of the series, from the one at this byte. Taken in pairs, they wait less on each other. */
function twoTerms(offset: usize, t: v128): v128 {
  return f64x2.add(v128.load_splat<f64>(SERIES + offset), f64x2.mul(t, v128.load_splat<f64>(SERIES + offset + 8)));
}

export function arcCovariances(
  c: usize,
  step: usize,
  rows: usize,
  columns: usize,
  byRow: usize,
  byColumn: usize,
): void {
  for (let row: usize = 0; row < rows; row++) {
    const ofRow = v128.load_splat<f64>(byRow + (row << 3));
    for (let offset: usize = 0; offset < columns << 3; offset += 16) {
      const at = c + row * step + offset;
      const lengths = f64x2.mul(ofRow, v128.load(byColumn + offset));
      const product = f64x2.abs(v128.load(at));
      const t = f64x2.abs(f64x2.sub(v128.load_splat<f64>(ONE), f64x2.div(product, lengths)));
      const square = f64x2.mul(t, t);
      let g = twoTerms(96, t);
      g = f64x2.add(f64x2.mul(g, square), twoTerms(80, t));
      g = f64x2.add(f64x2.mul(g, square), twoTerms(64, t));
      g = f64x2.add(f64x2.mul(g, square), twoTerms(48, t));
      g = f64x2.add(f64x2.mul(g, square), twoTerms(32, t));
      g = f64x2.add(f64x2.mul(g, square), twoTerms(16, t));
      g = f64x2.add(f64x2.mul(g, square), twoTerms(0, t));
      const curved = f64x2.mul(f64x2.mul(lengths, t), f64x2.mul(f64x2.sqrt(t), g));
      v128.store(at, f64x2.add(f64x2.mul(product, v128.load_splat<f64>(HALF_PI)), curved));
    }
  }
}
