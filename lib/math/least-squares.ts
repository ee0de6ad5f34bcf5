import { addMultiple, dot } from './points.ts';
import { sumOfSquares } from './statistics.ts';

/** A column that the others explain to within this share of its length adds nothing but rounding. */
const DEPENDENT = 1e-7;

/**
 * A least-squares fit that gains or loses one column at a time. It keeps the design as Q R, by Gram-Schmidt done twice and
 * by Givens rotations, so it never forms the normal equations, whose error grows with the square of the condition number.
 */
export class LeastSquares {
  /** The orthonormal columns. */
  readonly basis: Float64Array[] = [];
  readonly residuals: Float64Array;
  /** R, by column. */
  readonly #upper: number[][] = [];
  /** Q' y. */
  readonly #projections: number[] = [];

  constructor(values: Float64Array) {
    this.residuals = values.slice();
  }

  get squares(): number {
    return dot(this.residuals, this.residuals);
  }

  /** Returns whether the column was independent of the others, and so was added. */
  add(column: Float64Array): boolean {
    const rest = column.slice();
    const entries = this.basis.map(() => 0);
    for (let pass = 0; pass < 2; pass++) {
      this.basis.forEach((axis, j) => {
        const along = dot(axis, rest);
        entries[j] += along;
        addMultiple(rest, -along, axis);
      });
    }
    const length = Math.sqrt(dot(rest, rest));
    if (!(length > DEPENDENT * Math.sqrt(dot(column, column)))) return false;
    const axis = rest.map((x) => x / length);
    const projection = dot(axis, this.residuals);
    addMultiple(this.residuals, -projection, axis);
    this.basis.push(axis);
    this.#upper.push([...entries, length]);
    this.#projections.push(projection);
    return true;
  }

  /** `coordinates` are other vectors' coordinates in the basis, which are turned with it. Each keeps its last entry. */
  remove(index: number, coordinates: readonly number[][] = []): void {
    this.#upper.splice(index, 1);
    for (let j = index; j < this.#upper.length; j++) {
      const [a, b] = this.#upper[j].slice(j);
      const [cos, sin] = [a, b].map((x) => x / Math.sqrt(a * a + b * b));
      for (const vector of [...this.#upper.slice(j), this.#projections, ...coordinates]) {
        [vector[j], vector[j + 1]] = [cos * vector[j] + sin * vector[j + 1], cos * vector[j + 1] - sin * vector[j]];
      }
      this.#upper[j].pop();
      const [first, second] = [this.basis[j], this.basis[j + 1]];
      for (let row = 0; row < first.length; row++) {
        const x = first[row];
        first[row] = cos * x + sin * second[row];
        second[row] = cos * second[row] - sin * x;
      }
    }
    addMultiple(this.residuals, this.#projections.pop() as number, this.basis.pop() as Float64Array);
  }

  coefficients(): number[] {
    const solved = [...this.#projections];
    for (let j = solved.length - 1; j >= 0; j--) {
      solved[j] /= this.#upper[j][j];
      for (let i = 0; i < j; i++) solved[i] -= this.#upper[j][i] * solved[j];
    }
    return solved;
  }

  /** For each column, how much the sum of squares would rise without it. */
  removalCosts(): number[] {
    return this.coefficients().map((coefficient, j, all) => {
      const row = this.#solveTransposed(all.map((_, i) => Number(i === j)));
      return (coefficient * coefficient) / sumOfSquares(row);
    });
  }

  /** Of a weighted sum of the coefficients, by White's estimator, as the noise of a valuation differs from point to point. */
  standardError(weights: readonly number[]): number {
    const influence = new Float64Array(this.residuals.length);
    for (const [j, along] of this.#solveTransposed(weights).entries()) addMultiple(influence, along, this.basis[j]);
    const terms = influence.map((each, row) => each * this.residuals[row]);
    return Math.sqrt((dot(terms, terms) * terms.length) / (terms.length - this.basis.length));
  }

  /** For each point, its residual in a fit without it. A point that alone settles a term keeps its own. */
  leftOutResiduals(): Float64Array {
    return this.residuals.map((residual, row) => {
      const free = this.basis.reduce((rest, axis) => rest - axis[row] * axis[row], 1);
      return free > DEPENDENT ? residual / free : residual;
    });
  }

  #solveTransposed(vector: readonly number[]): number[] {
    const solved: number[] = [];
    for (const [j, column] of this.#upper.entries())
      solved.push(solved.reduce((rest, x, i) => rest - column[i] * x, vector[j]) / column[j]);
    return solved;
  }
}
