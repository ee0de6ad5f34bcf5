// Values that the others belie: Rosner's (1983) repeated deletion, on the residuals of a low polynomial.

import { LeastSquares } from './least-squares.ts';
import { range } from './order.ts';
import { standardDeviation, standardScores } from './statistics.ts';

type Point = ArrayLike<number>;

/** An outlier misses the fit to the others by this many of that fit's errors, and by this share of their spread. */
const [LEAST_ERRORS, LEAST_SHARE] = [8, 0.75];
const MOST_OUTLIERS = 5;
/** With fewer degrees of freedom, the fit's error is not known. */
const LEAST_FREEDOM = 4;
/** Of points times terms squared, which is the work of a fit. */
const MOST_WORK = 2e8;

/** A plane, with squares and then products if there are twice as many points as terms. */
function designOf(points: readonly Point[]): Float64Array[] {
  const axes = range(points[0].length).map((j) => standardScores(Float64Array.from(points, (point) => point[j])));
  const affords = (terms: number): boolean => points.length >= 2 * terms + 2 && points.length * terms ** 2 <= MOST_WORK;
  const product = (i: number, j: number): Float64Array => axes[i].map((x, row) => x * axes[j][row]);
  const size = axes.length;
  return [
    new Float64Array(points.length).fill(1),
    ...axes,
    ...(affords(1 + 2 * size) ? range(size).map((i) => product(i, i)) : []),
    ...(affords(((size + 1) * (size + 2)) / 2) ? range(size).flatMap((i) => range(i).map((j) => product(i, j))) : []),
  ];
}

/** The point whose deletion would lower the sum of squares most, and by how much. */
function worstOf(fit: LeastSquares): { position: number; gain: number } {
  const gains = fit.leftOutResiduals().map((leftOut, row) => leftOut * fit.residuals[row]);
  const position = gains.reduce((best, gain, row) => (gain > gains[best] ? row : best), 0);
  return { position, gain: gains[position] };
}

/** Each with the value that the others predict for it. */
export function outliers(points: readonly Point[], values: Float64Array): { position: number; predicted: number }[] {
  if (points.length <= LEAST_FREEDOM) return [];
  const fit = new LeastSquares(values);
  for (const column of designOf(points)) fit.add(column);
  const terms = fit.basis.length;
  const deleted: number[] = [];
  let found: { position: number; predicted: number }[] = [];
  // Two outliers can hide each other, so a later deletion that stands out condemns the earlier ones too.
  while (deleted.length < Math.min(MOST_OUTLIERS, values.length / 8)) {
    const freedom = values.length - fit.basis.length - 1;
    if (freedom < LEAST_FREEDOM) break;
    const { position, gain } = worstOf(fit);
    // A term of its own takes a point out of the fit, and its coefficient is that point's miss.
    if (!fit.add(values.map((_, row) => Number(row === position)))) break;
    deleted.push(position);
    if (gain <= (LEAST_ERRORS ** 2 * fit.squares) / freedom) continue;
    const spread = standardDeviation(values.filter((_, row) => !deleted.includes(row)));
    const misses = fit.coefficients().slice(terms);
    found = deleted.flatMap((row, at) =>
      Math.abs(misses[at]) > LEAST_SHARE * spread + 1e-9 * Math.abs(values[row])
        ? [{ position: row, predicted: values[row] - misses[at] }]
        : [],
    );
  }
  return found;
}
