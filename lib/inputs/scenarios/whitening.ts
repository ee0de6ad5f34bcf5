import { cholesky, type Rows } from '../../math/cholesky.ts';
import type { PointSet } from '../../math/points.ts';
import { remembered } from '../../math/remembered.ts';
import { covarianceMatrix, mean } from '../../math/statistics.ts';
import type { Scenarios } from './scenarios.ts';

/**
 * The map `x = centre + lower z` between the table's units and whitened factors z, which have mean 0, variance 1 and
 * no correlation over the table's rows, whatever their weights.
 * The length of z is the Mahalanobis norm of x.
 */
export interface Whitening {
  centre: readonly number[];
  lower: Rows;
}

/** A factor that the others explain to within 1e-5 of its standard deviation is their combination, rounded. */
const COLLINEAR = 1e-10;

export function fitWhitening(scenarios: Scenarios): Whitening | { dependent: number } {
  const factor = cholesky(covarianceMatrix(scenarios.columns), COLLINEAR);
  return 'dependent' in factor ? factor : { centre: scenarios.columns.map(mean), lower: factor.lower };
}

export function whiten(
  { centre, lower }: Whitening,
  point: ArrayLike<number>,
  into: Float64Array = new Float64Array(centre.length),
): Float64Array {
  for (let j = 0; j < centre.length; j++) {
    let rest = point[j] - centre[j];
    for (let k = 0; k < j; k++) rest -= lower[j][k] * into[k];
    into[j] = rest / lower[j][j];
  }
  return into;
}

export function unwhiten({ centre, lower }: Whitening, whitened: ArrayLike<number>): number[] {
  return centre.map((level, j) => lower[j].reduce((total, weight, k) => total + weight * whitened[k], level));
}

/** The scenarios in whitened factors. */
export interface Cloud extends PointSet {
  whitening: Whitening;
  squaredNorms: Float64Array;
}

export const cloudOf: (scenarios: Scenarios) => Cloud = remembered((scenarios) => {
  const whitening = fitWhitening(scenarios);
  if ('dependent' in whitening) throw new RangeError('The factors are collinear.');
  const size = scenarios.ids.length;
  const dimension = scenarios.columns.length;
  const points = new Float64Array(size * dimension);
  const squaredNorms = new Float64Array(size);
  const point = new Float64Array(dimension);
  const whitened = new Float64Array(dimension);
  for (let row = 0; row < size; row++) {
    for (let j = 0; j < dimension; j++) point[j] = scenarios.columns[j][row];
    whiten(whitening, point, whitened);
    for (let j = 0; j < dimension; j++) {
      points[row * dimension + j] = whitened[j];
      squaredNorms[row] += whitened[j] * whitened[j];
    }
  }
  return { size, dimension, whitening, points, squaredNorms };
});
