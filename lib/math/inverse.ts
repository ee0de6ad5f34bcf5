/**
 * The inverse of a square matrix stored row by row, by Gauss-Jordan elimination with partial pivoting, or nothing if
 * it is singular. It works on flat arrays because the simplex method calls it in its inner loop.
 */
export function invert(matrix: Float64Array, size: number): Float64Array | undefined {
  const a = matrix.slice();
  const swaps = new Int32Array(size);
  for (let column = 0; column < size; column++) {
    let best = column;
    for (let row = column + 1; row < size; row++) {
      if (Math.abs(a[row * size + column]) > Math.abs(a[best * size + column])) best = row;
    }
    const pivot = a[best * size + column];
    if (!(Math.abs(pivot) > 0)) return undefined;
    swaps[column] = best;
    const top = column * size;
    for (let j = 0; j < size; j++) {
      const entry = a[best * size + j];
      a[best * size + j] = a[top + j];
      a[top + j] = (j === column ? 1 : entry) / pivot;
    }
    for (let row = 0; row < size; row++) {
      if (row === column) continue;
      const start = row * size;
      const factor = a[start + column];
      a[start + column] = 0;
      for (let j = 0; j < size; j++) a[start + j] -= factor * a[top + j];
    }
  }
  for (let column = size - 1; column >= 0; column--) {
    for (let start = 0; start < size * size; start += size) {
      const entry = a[start + column];
      a[start + column] = a[start + swaps[column]];
      a[start + swaps[column]] = entry;
    }
  }
  return a;
}
