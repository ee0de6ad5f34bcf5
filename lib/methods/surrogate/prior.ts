// What own funds are expected to look like before any is valued: a Gaussian process with four parts.
//
// - A plane in the factors, and in any further clues such as a screen.
// - A bend in each factor alone, as a lognormal holding has: its second, third and fourth powers.
// - Options on mixtures of the factors: very many of max(0, mixture + strike + draw), each averaged over its draw. Their
//   covariance is the arc-cosine kernel of Cho and Saul (2009). The size of the draw takes it from sharp kinks to a
//   parabola, and like real guarantees it runs straight on far from the centre, with an error that grows there.
// - Noise that differs from one scenario to the next, and more of it where a screen is known to be doubtful.
import { addProduct, arcCovariances, blockOf, type Matrix } from '../../math/dense.ts';
import { sum } from '../../math/statistics.ts';

/** Points, row by row: `factors` standardised factors, `clues` further numbers that enter only linearly, and their doubt. */
export interface Inputs {
  size: number;
  factors: number;
  clues: number;
  numbers: Float64Array;
}

export const widthOf = ({ factors, clues }: Pick<Inputs, 'factors' | 'clues'>): number => factors + clues + 1;

/** Variances are in units of the variance of the values that it is fitted to. */
export interface Prior {
  /** How much each factor enters the bends and the options. They add up to 1. */
  relevance: Float64Array;
  options: number;
  /** The variances of an option's strike and of its draw, where a mixture has variance 1. */
  strike: number;
  draw: number;
  bends: number;
  noise: number;
  /** The further variance of a point whose doubt is 1. */
  doubt: number;
}

/** So wide that the values alone settle the plane. */
const LEVEL_DEVIATION = 10;
const SLOPE_DEVIATION = 2;
/** The weights of those powers fall about as they do in the series of exp(0.3 x). */
const CUBE = 1 / 10;
const FOURTH = 1 / 120;
export const POWERS = 3;
/** Of each point's own variance. It keeps the covariances positive definite in double precision. */
export const JITTER = 1e-12;

/** The prior's parameters are logarithms: these six, and then one for each factor's relevance. */
export const SCALARS = ['options', 'strike', 'draw', 'bends', 'noise', 'doubt'] as const;

export function priorOf(parameters: ArrayLike<number>): Prior {
  const all = Array.from(parameters, Math.exp);
  const [options, strike, draw, bends, noise, doubt] = all;
  const weights = Float64Array.from(all.slice(SCALARS.length));
  const total = sum(weights);
  return { relevance: weights.map((weight) => weight / total), options, strike, draw, bends, noise, doubt };
}

/** Some points as the covariance sees them, one column for each. */
export interface Features {
  /** The strike's, and then each factor's. */
  mixtures: Matrix;
  /** Each power of each factor, and then the plane's. */
  terms: Matrix;
  /** Three rows: the length of each column of `mixtures` with the draw, each point's variance, and that of its noise. */
  sizes: Matrix;
}

export function featureShapes({ factors, clues }: Inputs, points: number): Record<keyof Features, [number, number]> {
  return { mixtures: [1 + factors, points], terms: [(POWERS + 1) * factors + clues + 1, points], sizes: [3, points] };
}

/** Returns the function that writes the features of some rows of the inputs. Columns beyond those repeat the last row. */
export function featureWriter(
  prior: Prior,
  numbers: Float64Array,
): (into: Features, inputs: Inputs, rows: ArrayLike<number>) => void {
  const { relevance, options, strike, draw, bends, noise, doubt } = prior;
  const inMixture = relevance.map((share) => Math.sqrt(options * share));
  const inBend = relevance.map((share) => Math.sqrt(bends * share));
  return ({ mixtures, terms, sizes }, { factors, clues, numbers: given }, rows) => {
    const width = factors + clues;
    for (let column = 0; column < sizes.columns; column++) {
      const from = rows[Math.min(column, rows.length - 1)] * (width + 1);
      let length = options * strike;
      let variance = LEVEL_DEVIATION * LEVEL_DEVIATION;
      numbers[mixtures.start + column] = Math.sqrt(length);
      numbers[terms.start + (POWERS * factors + width) * terms.stride + column] = LEVEL_DEVIATION;
      for (let j = 0; j < width; j++) {
        const x = given[from + j];
        numbers[terms.start + (POWERS * factors + j) * terms.stride + column] = SLOPE_DEVIATION * x;
        variance += SLOPE_DEVIATION * SLOPE_DEVIATION * x * x;
        if (j >= factors) continue;
        const mixed = inMixture[j] * x;
        const square = inBend[j] * x * x;
        const cube = CUBE * square * x;
        const fourth = FOURTH * square * x * x;
        numbers[mixtures.start + (j + 1) * mixtures.stride + column] = mixed;
        numbers[terms.start + j * terms.stride + column] = square;
        numbers[terms.start + (factors + j) * terms.stride + column] = cube;
        numbers[terms.start + (2 * factors + j) * terms.stride + column] = fourth;
        length += mixed * mixed;
        variance += square * square + cube * cube + fourth * fourth;
      }
      const [whole, share] = [length + options * draw, length / (length + options * draw)];
      numbers[sizes.start + column] = Math.sqrt(whole);
      variance += whole * (Math.sqrt(1 - share * share) + share * Math.asin(share));
      numbers[sizes.start + sizes.stride + column] = variance;
      numbers[sizes.start + 2 * sizes.stride + column] =
        noise + doubt * given[from + width] * given[from + width] + JITTER * variance;
    }
  };
}

export function someColumns({ mixtures, terms, sizes }: Features, first: number, count: number): Features {
  const part = (matrix: Matrix): Matrix => blockOf(matrix, 0, first, matrix.rows, count);
  return { mixtures: part(mixtures), terms: part(terms), sizes: part(sizes) };
}

/** Sets a matrix to the covariances of the options alone, between the points of its rows and of its columns. */
export function optionCovariances(numbers: Float64Array, into: Matrix, ofRows: Features, ofColumns: Features): void {
  if (into.stride === into.columns) numbers.fill(0, into.start, into.start + into.rows * into.stride);
  else
    for (let row = 0, at = into.start; row < into.rows; row++, at += into.stride)
      numbers.fill(0, at, at + into.columns);
  addProduct(into, ofRows.mixtures, ofColumns.mixtures);
  arcCovariances(into, ofRows.sizes, ofColumns.sizes);
}

/** The same for the whole prior, without the noise. */
export function covariances(numbers: Float64Array, into: Matrix, ofRows: Features, ofColumns: Features): void {
  optionCovariances(numbers, into, ofRows, ofColumns);
  addProduct(into, ofRows.terms, ofColumns.terms);
}

/** Sets a matrix to the covariances of `size` valuations. Its padding belongs to no point, and is left independent of them. */
export function valuationCovariances(numbers: Float64Array, into: Matrix, features: Features, size: number): void {
  covariances(numbers, into, features, features);
  const at = (i: number, j: number): number => into.start + i * into.stride + j;
  for (let i = 0; i < size; i++) numbers[at(i, i)] += numbers[features.sizes.start + 2 * features.sizes.stride + i];
  for (let j = size; j < into.rows; j++) for (let i = 0; i <= j; i++) numbers[at(i, j)] = Number(i === j);
}
