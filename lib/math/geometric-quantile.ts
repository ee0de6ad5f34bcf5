// Geometric quantiles (Chaudhuri 1996), as Chauvigny et al. (2011) use them.

import { determinant, Matrix } from 'ml-matrix';
import { invert } from './inverse.ts';
import { lowestIndices, range } from './order.ts';
import { applied, dot, evenSample, type Point, type PointSet, pointOf, pointSet } from './points.ts';

/** The mean unit vector from a sample's points to x. The nearer its length is to 1, the further out x is. */
export function spatialRank({ size, dimension, points }: PointSet, x: Point): Point {
  const total = new Float64Array(dimension);
  for (let at = 0; at < points.length; at += dimension) {
    let squares = 0;
    for (let j = 0; j < dimension; j++) squares += (x[j] - points[at + j]) * (x[j] - points[at + j]);
    const weight = squares > 0 ? 1 / (size * Math.sqrt(squares)) : 0;
    for (let j = 0; j < dimension; j++) total[j] += weight * (x[j] - points[at + j]);
  }
  return total;
}

/**
 * The point whose spatial rank is u, by Newton's method. The paper's step lacks the term in u. A step is halved until it
 * lowers the convex loss whose gradient is `spatialRank - u`.
 */
export function geometricQuantile(sample: PointSet, u: Point): Point {
  const { size, dimension } = sample;
  const gapsFrom = (x: Point): Point[] =>
    range(size).map((index) => pointOf(sample, index).map((each, j) => x[j] - each));
  const loss = (x: Point): number =>
    gapsFrom(x).reduce((total, gap) => total + Math.sqrt(dot(gap, gap)), 0) / size - dot(u, x);
  let x = u.slice();
  for (let iteration = 0; iteration < 100; iteration++) {
    const gradient = spatialRank(sample, x).map((each, j) => each - u[j]);
    if (dot(gradient, gradient) < 1e-18) break;
    const hessian = new Float64Array(dimension * dimension);
    for (const gap of gapsFrom(x)) {
      const squares = dot(gap, gap);
      for (let at = 0; at < hessian.length && squares > 0; at++) {
        const [i, j] = [Math.floor(at / dimension), at % dimension];
        hessian[at] += (Number(i === j) - (gap[i] * gap[j]) / squares) / (size * Math.sqrt(squares));
      }
    }
    const inverse = invert(hessian, dimension);
    const step = inverse ? applied(inverse, gradient) : gradient;
    const [from, before] = [x, loss(x)];
    for (let share = 1; share > 1e-9 && x === from; share /= 2) {
      const tried = from.map((each, j) => each - share * step[j]);
      if (loss(tried) < before) x = tried;
    }
    if (x === from) break;
  }
  return x;
}

const ORIGINS_TRIED = 40;
const CANDIDATES = 2000;

/**
 * Transformation-retransformation: the matrix X(alpha), whose columns lead from one point of the cloud to as many others as
 * it has dimensions. Of those tried it has the least ratio of the arithmetic to the geometric mean of the eigenvalues of
 * X' X, which for a whitened cloud is the paper's criterion. Each try adds the point that best extends a square frame.
 */
export function dataFrame(cloud: PointSet): Float64Array {
  const { dimension } = cloud;
  const candidates = evenSample(range(cloud.size), CANDIDATES).map((row) => pointOf(cloud, row));
  const frames = evenSample(candidates, ORIGINS_TRIED).map((origin) => {
    const edges = candidates.map((point) => point.map((x, j) => x - origin[j]));
    const frame: Point[] = [];
    while (frame.length < dimension) {
      const wanted = frame.length > 0 ? dot(frame[0], frame[0]) : 2 * dimension;
      const misfit = (edge: Point): number =>
        frame.reduce(
          (total, other) => total + 2 * dot(edge, other) * dot(edge, other),
          (dot(edge, edge) - wanted) * (dot(edge, edge) - wanted),
        );
      const isFree = (edge: Point): boolean => dot(edge, edge) > 0 && !frame.includes(edge);
      const misfits = Float64Array.from(edges, (edge) => (isFree(edge) ? misfit(edge) : Infinity));
      frame.push(edges[lowestIndices(misfits, 1)[0]]);
    }
    const volume = Math.abs(determinant(new Matrix(frame.map((edge) => [...edge]))));
    const trace = frame.reduce((total, edge) => total + dot(edge, edge), 0);
    return { frame, ratio: Math.log(trace) - (2 * Math.log(volume)) / dimension };
  });
  const ratios = Float64Array.from(frames, ({ ratio }) => ratio);
  const { frame } = frames[lowestIndices(ratios, 1)[0] ?? 0];
  return pointSet(dimension, frame).points.map((_, at) => frame[at % dimension][Math.floor(at / dimension)]);
}
