// What own funds are expected to look like before any is valued: a Gaussian process whose covariance is a sum of kernels.
//
// - A plane in the factors, and in any further regressors such as a screen.
// - A bend in each factor alone, as a lognormal holding has: its second, third and fourth powers.
// - Options on mixtures of the factors: very many of max(0, mixture + strike + draw), each averaged over its draw. Their
//   covariance is the arc-cosine kernel of Cho and Saul (2009). The size of the draw takes it from sharp kinks to a
//   parabola, and like real guarantees it runs straight on far from the centre, with an error that grows there.
// - Noise that differs from one scenario to the next, and more of it where a point has a doubt.
import { addCrossProduct, arcCovariances, columnSquares, crossProduct, type Matrix, zeros } from '../../math/dense.ts';
import { TUNING } from '../tuning.ts';
import type { Inputs } from './inputs.ts';

/** Variances are in units of the variance of the values that it is fitted to. */
export interface Prior {
  options: number;
  /** The variances of an option's strike and of its draw, where a mixture has variance 1. */
  strike: number;
  draw: number;
  bends: number;
  noise: number;
  /** How much each factor enters the bends and the options. They add up to 1. */
  relevance: readonly number[];
  /** For each of the inputs' doubts, the further variance of a point where it is 1. */
  doubts: readonly number[];
}

/** Of the plane's level. It is so wide that the values alone settle it. */
const LEVEL_DEVIATION = 10;
/** The weights of the second, third and fourth powers fall about as they do in the series of exp(0.3 x). */
export const POWER_WEIGHTS = [1, 1 / 10, 1 / 120];
/** Of each point's own variance. It keeps the covariances positive definite in double precision. */
export const JITTER = 1e-12;

/** Some points as the kernels see them, with one column for each point. */
export interface Features {
  /** Their products give the covariance of the plane and the bends. The rows of the bends come first, power by power. */
  terms: Matrix;
  /** Their products give the covariance of an option's mixture and strike. The first row is the strike's. */
  mixtures: Matrix;
  /** The standard deviation of that, with the draw. */
  lengths: Float64Array;
  /** The variance of own funds at each point, and that of the noise in a valuation there. */
  variances: Float64Array;
  noises: Float64Array;
}

function termsOf({ bends, relevance }: Prior, { size, factors, regressors }: Inputs): Matrix {
  const terms = zeros((POWER_WEIGHTS.length + 1) * factors.length + regressors.length + 1, size);
  let row = 0;
  POWER_WEIGHTS.forEach((weight, at) => {
    for (const [j, x] of factors.entries()) terms.setRow(row++, x, weight * Math.sqrt(bends * relevance[j]), at + 2);
  });
  for (const x of factors) terms.setRow(row++, x, TUNING.fit.slope);
  for (const regressor of regressors) terms.setRow(row++, regressor);
  terms.setRow(row, factors[0], LEVEL_DEVIATION, 0);
  return terms;
}

function mixturesOf({ options, strike, relevance }: Prior, { size, factors }: Inputs): Matrix {
  const mixtures = zeros(factors.length + 1, size);
  mixtures.setRow(0, factors[0], Math.sqrt(options * strike), 0);
  for (const [j, x] of factors.entries()) mixtures.setRow(j + 1, x, Math.sqrt(options * relevance[j]));
  return mixtures;
}

export function featuresOf(prior: Prior, inputs: Inputs): Features {
  const [terms, mixtures] = [termsOf(prior, inputs), mixturesOf(prior, inputs)];
  const [variances, lengths, noises] = [columnSquares(terms), columnSquares(mixtures), new Float64Array(inputs.size)];
  for (let i = 0; i < inputs.size; i++) {
    const withDraw = lengths[i] + prior.options * prior.draw;
    const cosine = lengths[i] / withDraw;
    lengths[i] = Math.sqrt(withDraw);
    variances[i] += withDraw * (Math.sqrt(1 - cosine * cosine) + cosine * Math.asin(cosine));
    noises[i] = prior.noise + JITTER * variances[i];
    for (let j = 0; j < inputs.doubts.length; j++) noises[i] += prior.doubts[j] * inputs.doubts[j][i] ** 2;
  }
  return { terms, mixtures, lengths, variances, noises };
}

/** The covariances of the options alone, with a row for each point of `a` and a column for each of `b`. */
export const optionKernel = (a: Features, b: Features): Matrix =>
  arcCovariances(crossProduct(a.mixtures, b.mixtures), a.lengths, b.lengths);

/** The same for own funds as a whole: the book's K(a, b). */
export const kernel = (a: Features, b: Features): Matrix => addCrossProduct(optionKernel(a, b), a.terms, b.terms);

/** The covariances of valuations at some points: K(a, a) and the noise. */
export function kernelWithNoise(a: Features): Matrix {
  const covariances = kernel(a, a);
  covariances.addToDiagonal(a.noises);
  return covariances;
}
