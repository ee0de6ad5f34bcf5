import { invert } from './inverse.ts';
import { applied, dot, type Point } from './points.ts';
import { median } from './statistics.ts';

const ITERATIONS = 12;
/** On the second-order terms alone, so that too few points give a plane and not a wild fit. */
const RIDGE = 0.3;

function termsOf(point: Point): Float64Array {
  const terms = [1, ...point];
  for (let i = 0; i < point.length; i++) for (let j = 0; j <= i; j++) terms.push(point[i] * point[j]);
  return Float64Array.from(terms);
}

export interface RobustQuadratic {
  at(point: Point): number;
  /** Each point's residual from the fit to the others. */
  residuals: Float64Array;
}

/**
 * A quadratic that outliers do not pull: iteratively reweighted least squares, with Cauchy weights. Residuals under
 * `noise` are never taken for outliers.
 */
export function fitRobustQuadratic(
  points: readonly Point[],
  values: Float64Array,
  weights: Float64Array,
  noise: number,
): RobustQuadratic {
  const rows = points.map(termsOf);
  const size = rows[0].length;
  const linear = 1 + points[0].length;
  let residuals = new Float64Array(values.length);
  let coefficients: Float64Array = new Float64Array(size);
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const width = Math.max(noise, 1.5 * median(residuals.map(Math.abs)));
    const trust = weights.map((weight, i) => weight / (1 + (residuals[i] / width) * (residuals[i] / width)));
    const normal = new Float64Array(size * size);
    const moments = new Float64Array(size);
    rows.forEach((row, i) => {
      for (let a = 0; a < size; a++) {
        const weighted = trust[i] * row[a];
        moments[a] += weighted * values[i];
        for (let b = 0; b < size; b++) normal[a * size + b] += weighted * row[b];
      }
    });
    // The first fits are nearly planes, which an outlier at the edge cannot bend towards itself.
    const ridge = RIDGE * (iteration < 3 ? 1000 : iteration < 6 ? 30 : 1);
    for (let a = 0; a < size; a++) normal[a * size + a] += a < linear ? 1e-9 : ridge;
    const inverse = invert(normal, size);
    if (!inverse) break;
    coefficients = applied(inverse, moments);
    residuals = Float64Array.from(
      rows,
      (row, i) => (values[i] - dot(row, coefficients)) / Math.max(1e-3, 1 - trust[i] * dot(row, applied(inverse, row))),
    );
  }
  return { at: (point) => dot(termsOf(point), coefficients), residuals };
}
