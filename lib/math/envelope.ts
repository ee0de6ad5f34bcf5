import { invert } from './inverse.ts';
import type { Point } from './points.ts';

const NO_VERTEX = -1;
const WEIGHT_TOLERANCE = 1e-11;
const PIVOT_TOLERANCE = 1e-9;
const PIVOTS_BETWEEN_INVERSIONS = 60;
/** How far, in each coordinate, the weighted vertices may miss their target. */
const MISS_TOLERANCE = 1e-9;

/** Two coordinates a pass, with their coefficients in registers. */
function applyAffine(
  points: Float64Array,
  size: number,
  dimension: number,
  coefficients: Float64Array,
  start: number,
  sign: number,
  into: Float64Array,
): void {
  const constant = sign * coefficients[start + dimension];
  for (let j = 0; j < dimension; j += 2) {
    const paired = j + 1 < dimension ? 1 : 0;
    const first = sign * coefficients[start + j];
    const second = sign * paired * coefficients[start + j + 1];
    for (let index = 0, at = j; index < size; index++, at += dimension) {
      into[index] = (j === 0 ? constant : into[index]) + first * points[at] + second * points[at + paired];
    }
  }
}

/** Tilts a plane, which uses up each vertex's slack at its rate, until it meets a vertex. Returns that, or -1. */
function tiltPlane(slack: Float64Array, rates: Float64Array, size: number): number {
  let met = -1;
  let tilt = Infinity;
  for (let index = 0; index < size; index++) {
    if (slack[index] < tilt * rates[index] && rates[index] > PIVOT_TOLERANCE) {
      tilt = slack[index] / rates[index];
      met = index;
    }
  }
  if (met < 0) return met;
  if (tilt > 0) for (let index = 0; index < size; index++) slack[index] -= tilt * rates[index];
  slack[met] = 0;
  return met;
}

/**
 * The best lower bound on a function f that bends upwards by at most k, from its values at some vertices:
 *
 *   the maximum of  sum w_i (f_i - k |x_i - x|^2)  over weights w >= 0 with sum 1 and  sum w_i x_i = x.
 *
 * That is the upper hull of the lifted points (x_i, f_i - k |x_i|^2). The dual simplex method walks over the hull's
 * facets until it stands above x, and starts from where it last stood, so that a point in the same facet as the one
 * before costs no pivot and no pass over the vertices. A general solver cannot be called a million times.
 */
export class Envelope {
  /** After a finite `boundAt`: the vertices of the simplex around the point, and their weights. */
  readonly simplex: Int32Array;
  readonly weights: Float64Array;
  /** After a finite `boundAt`: the sum of w_i |x_i - x|^2. */
  spread = 0;
  size = 0;
  /** Multiplications so far, as a measure of effort that is the same on every machine. */
  effort = 0;

  readonly #dimension: number;
  readonly #rows: number;
  #curvature: number;
  #coordinates = new Float64Array(0);
  #values = new Float64Array(0);
  #heights = new Float64Array(0);
  /** How far each lifted vertex is under the current plane. */
  #slack = new Float64Array(0);
  #rates = new Float64Array(0);
  readonly #basis: Int32Array;
  #inverse: Float64Array;
  readonly #column: Float64Array;
  #hasBasis = false;
  #pivots = 0;

  constructor(dimension: number, curvature: number) {
    this.#dimension = dimension;
    this.#rows = dimension + 1;
    this.#curvature = curvature;
    this.simplex = new Int32Array(this.#rows);
    this.weights = new Float64Array(this.#rows);
    this.#basis = new Int32Array(this.#rows);
    this.#column = new Float64Array(this.#rows);
    this.#inverse = new Float64Array(this.#rows * this.#rows);
  }

  vertex(index: number): Point {
    return this.#coordinates.subarray(index * this.#dimension, (index + 1) * this.#dimension);
  }

  valueAt(index: number): number {
    return this.#values[index];
  }

  add(point: Point, value: number): void {
    if (this.size === this.#values.length) this.#grow(2 * this.size + 16);
    this.#coordinates.set(point, this.size * this.#dimension);
    this.#values[this.size] = value;
    this.#lift(this.size++);
    this.#hasBasis = false;
  }

  removeLast(): void {
    this.size--;
    this.#hasBasis = false;
  }

  setCurvature(curvature: number): void {
    this.#curvature = curvature;
    for (let index = 0; index < this.size; index++) this.#lift(index);
    this.#hasBasis = false;
  }

  /**
   * The bound at the point that starts at `offset` in `points`, or -Infinity outside the hull of the vertices. It is
   * recomputed from the weights, so trouble in the solver can lose a bound but never overstate one.
   */
  boundAt(points: Float64Array, offset = 0): number {
    if (this.size === 0) return -Infinity;
    for (let attempt = 0; attempt < 2; attempt++) {
      if (!this.#hasBasis) this.#startFromTop();
      const end = this.#walk(points, offset);
      // A point on the hull can seem to be outside it by rounding, and its weights then still reach it.
      if (end === 'outside') return this.#checkedBound(points, offset) ?? -Infinity;
      const bound = end === 'above' ? this.#checkedBound(points, offset) : undefined;
      if (bound !== undefined) return bound;
      this.#hasBasis = false;
    }
    return -Infinity;
  }

  /** The slopes, and last the height at the origin, of the current plane, which no lifted vertex is above. */
  plane(): Float64Array {
    const rows = this.#rows;
    const plane = new Float64Array(rows);
    for (let row = 0; row < rows; row++) {
      if (this.#basis[row] === NO_VERTEX) continue;
      for (let j = 0; j < rows; j++) plane[j] += this.#heights[this.#basis[row]] * this.#inverse[row * rows + j];
    }
    return plane;
  }

  #grow(capacity: number): void {
    const grown = (array: Float64Array, length: number): Float64Array<ArrayBuffer> => {
      const larger = new Float64Array(length);
      larger.set(array);
      return larger;
    };
    this.#coordinates = grown(this.#coordinates, capacity * this.#dimension);
    this.#values = grown(this.#values, capacity);
    this.#heights = grown(this.#heights, capacity);
    this.#slack = new Float64Array(capacity);
    this.#rates = new Float64Array(capacity);
  }

  #lift(index: number): void {
    let squares = 0;
    for (const x of this.vertex(index)) squares += x * x;
    this.#heights[index] = this.#values[index] - this.#curvature * squares;
  }

  /** A level plane through the highest vertex. Stand-in columns hold its slopes at zero until vertices replace them. */
  #startFromTop(): void {
    let top = 0;
    for (let index = 1; index < this.size; index++) if (this.#heights[index] > this.#heights[top]) top = index;
    const [dimension, rows] = [this.#dimension, this.#rows];
    this.#basis.fill(NO_VERTEX)[dimension] = top;
    this.#inverse.fill(0);
    for (let row = 0; row < rows; row++) this.#inverse[row * rows + row] = 1;
    for (let row = 0; row < dimension; row++)
      this.#inverse[row * rows + dimension] = -this.#coordinates[top * dimension + row];
    for (let index = 0; index < this.size; index++) this.#slack[index] = this.#heights[top] - this.#heights[index];
    this.#hasBasis = true;
    this.#pivots = 0;
  }

  /** Clears the rounding that pivots pile up. */
  #reinvert(): void {
    const [dimension, rows] = [this.#dimension, this.#rows];
    const matrix = new Float64Array(rows * rows);
    this.#basis.forEach((vertex, column) => {
      matrix[(vertex === NO_VERTEX ? column : dimension) * rows + column] = 1;
      if (vertex === NO_VERTEX) return;
      for (let j = 0; j < dimension; j++) matrix[j * rows + column] = this.#coordinates[vertex * dimension + j];
    });
    const inverse = invert(matrix, rows);
    if (!inverse) {
      this.#startFromTop();
      return;
    }
    this.#inverse = inverse;
    this.#applyToVertices(this.plane(), 0, 1, this.#slack);
    for (let index = 0; index < this.size; index++) this.#slack[index] -= this.#heights[index];
    this.#pivots = 0;
  }

  /** Writes `sign` times an affine function, whose coefficients start at `start`, at every vertex. */
  #applyToVertices(coefficients: Float64Array, start: number, sign: number, into: Float64Array): void {
    applyAffine(this.#coordinates, this.size, this.#dimension, coefficients, start, sign, into);
    this.effort += this.size * this.#rows;
  }

  /** The weights that the basis gives to a point. */
  #solve(points: Float64Array, offset: number, into: Float64Array): void {
    const dimension = this.#dimension;
    const inverse = this.#inverse;
    for (let row = 0, at = 0; row <= dimension; row++) {
      let total = 0;
      for (let j = 0; j < dimension; j++) total += inverse[at++] * points[offset + j];
      into[row] = total + inverse[at++];
    }
  }

  /** The row whose weight is furthest from allowed, measured as a distance, or -1 if all are allowed. */
  #leavingRow(): number {
    const rows = this.#rows;
    let leaving = -1;
    let worst = 0;
    for (let row = 0; row < rows; row++) {
      const excess = this.#basis[row] === NO_VERTEX ? Math.abs(this.weights[row]) : -this.weights[row];
      if (excess <= WEIGHT_TOLERANCE) continue;
      let squares = 1e-300;
      for (let j = 0; j < rows - 1; j++) squares += this.#inverse[row * rows + j] * this.#inverse[row * rows + j];
      if ((excess * excess) / squares > worst) {
        worst = (excess * excess) / squares;
        leaving = row;
      }
    }
    return leaving;
  }

  #walk(points: Float64Array, offset: number): 'above' | 'outside' | 'lost' {
    for (let steps = 0; steps < 50 * this.#rows + this.size; steps++) {
      if (this.#pivots >= PIVOTS_BETWEEN_INVERSIONS) this.#reinvert();
      this.#solve(points, offset, this.weights);
      const leaving = this.#leavingRow();
      if (leaving < 0) return 'above';
      this.#applyToVertices(this.#inverse, leaving * this.#rows, Math.sign(this.weights[leaving]), this.#rates);
      for (const vertex of this.#basis) if (vertex !== NO_VERTEX && this.#rates[vertex] > 0) this.#rates[vertex] = 0;
      const entering = tiltPlane(this.#slack, this.#rates, this.size);
      if (entering < 0) return 'outside';
      this.#exchange(leaving, entering);
    }
    return 'lost';
  }

  #exchange(leaving: number, entering: number): void {
    const rows = this.#rows;
    const inverse = this.#inverse;
    const column = this.#column;
    this.#solve(this.#coordinates, entering * this.#dimension, column);
    for (let j = 0; j < rows; j++) inverse[leaving * rows + j] /= column[leaving];
    for (let row = 0; row < rows; row++) {
      if (row === leaving) continue;
      for (let j = 0; j < rows; j++) inverse[row * rows + j] -= column[row] * inverse[leaving * rows + j];
    }
    this.#basis[leaving] = entering;
    this.#pivots++;
  }

  #checkedBound(points: Float64Array, offset: number): number | undefined {
    const { simplex, weights } = this;
    const dimension = this.#dimension;
    const miss = this.#column.fill(0);
    let total = 0;
    for (let row = 0; row <= dimension; row++) {
      const isVertex = this.#basis[row] !== NO_VERTEX;
      simplex[row] = isVertex ? this.#basis[row] : 0;
      weights[row] = isVertex && weights[row] > 0 ? weights[row] : 0;
      total += weights[row];
    }
    let chord = 0;
    let spread = 0;
    for (let row = 0; row <= dimension; row++) {
      weights[row] /= total;
      chord += weights[row] * this.#values[simplex[row]];
      for (let j = 0; j < dimension; j++) {
        const gap = this.#coordinates[simplex[row] * dimension + j] - points[offset + j];
        miss[j] += weights[row] * gap;
        spread += weights[row] * gap * gap;
      }
    }
    for (let j = 0; j < dimension; j++) if (!(Math.abs(miss[j]) <= MISS_TOLERANCE)) return undefined;
    this.spread = spread;
    return chord - this.#curvature * spread;
  }
}
