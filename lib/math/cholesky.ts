export type Rows = readonly (readonly number[])[];

/**
 * The lower triangular L with L L' = matrix, or the index of the first variable that the earlier ones determine: the
 * one whose variance, given them, is at most `tolerance` times its own. A library's factorisation does not say which.
 */
export function cholesky(matrix: Rows, tolerance: number): { lower: number[][] } | { dependent: number } {
  const lower = matrix.map(() => matrix.map(() => 0));
  for (let row = 0; row < matrix.length; row++) {
    for (let column = 0; column <= row; column++) {
      let rest = matrix[row][column];
      for (let k = 0; k < column; k++) rest -= lower[row][k] * lower[column][k];
      if (column < row) lower[row][column] = rest / lower[column][column];
      else if (rest > tolerance * matrix[row][row]) lower[row][row] = Math.sqrt(rest);
      else return { dependent: row };
    }
  }
  return { lower };
}
