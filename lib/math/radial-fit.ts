import { invert } from './inverse.ts';
import type { PointSet } from './points.ts';
import { mean } from './statistics.ts';

export interface RadialFit {
  /** At the point that starts at `offset` in `points`. */
  at(points: Float64Array, offset?: number): number;
  /** For each centre: its value, less what a fit to the other centres predicts there (Rippa 1999). */
  leftOutErrors: Float64Array;
}

/** The weight of the quadratic trend against the local part. So large that the fit is quadratic where it can be. */
const QUADRATIC = 30;
/** Keeps the system regular when two centres nearly coincide. */
const NUGGET = 1e-6;

function kernel(a: Float64Array, aStart: number, b: Float64Array, bStart: number, dimension: number): number {
  let squares = 0;
  let product = 0;
  for (let j = 0; j < dimension; j++) {
    const gap = a[aStart + j] - b[bStart + j];
    squares += gap * gap;
    product += a[aStart + j] * b[bStart + j];
  }
  return squares * Math.sqrt(squares) + QUADRATIC * product * product;
}

/** Interpolates by a cubic radial spline over a linear and a ridge quadratic trend. It has no length scale to tune. */
export function fitRadial({ size, dimension, points: centres }: PointSet, values: Float64Array): RadialFit {
  const order = size + dimension + 1;
  const system = new Float64Array(order * order);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < order; j++) {
      const trend = j === order - 1 ? 1 : centres[i * dimension + j - size];
      const entry = j < size ? kernel(centres, i * dimension, centres, j * dimension, dimension) : trend;
      system[i * order + j] = entry;
      system[j * order + i] = entry;
    }
  }
  // The trend's own small ridge serves where the centres are too few to span the space.
  for (let i = 0; i < order; i++) system[i * order + i] += i < size ? NUGGET : -1e-10;
  const inverse = invert(system, order) ?? new Float64Array(order * order);
  const level = mean(values);
  const coefficients = new Float64Array(order).map((_, row) =>
    values.reduce((total, value, i) => total + inverse[row * order + i] * (value - level), 0),
  );
  return {
    leftOutErrors: values.map((_, i) => coefficients[i] / inverse[i * order + i] || 0),
    at(points, offset = 0) {
      let total = level + coefficients[order - 1];
      for (let j = 0; j < dimension; j++) total += coefficients[size + j] * points[offset + j];
      for (let i = 0; i < size; i++)
        total += coefficients[i] * kernel(centres, i * dimension, points, offset, dimension);
      return total;
    },
  };
}
