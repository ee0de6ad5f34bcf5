// The prior of a Gaussian process, which says what a function is expected to look like before any value is known. Its
// covariance is a sum of four kernels:
//
// - A plane in the factors, and in any further regressors.
// - A bend in each factor alone, as an exponential has: its second, third and fourth powers.
// - Ramps along mixtures of the factors, which are called options here: very many of max(0, mixture + strike + draw), each
//   averaged over its random draw. Their covariance is the arc-cosine kernel of Cho and Saul (2009). A small draw gives
//   sharp kinks, and a large one a parabola. Far from the centre a ramp runs straight on, with an error that grows there.
// - Independent noise at each point, and more of it from each of the inputs' noise sources.
import { addCrossProduct, arcCovariances, columnSquares, crossProduct, type Matrix, zeros } from '../dense.ts';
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
  /** For each of the inputs' noise sources, the further variance of a point where that source is 1. */
  sourceVariances: readonly number[];
}

/** The prior standard deviation of each slope of the plane, in standard deviations of the values. */
export const SLOPE_DEVIATION = 2;
/** The same for the plane's level. It is so wide that the values alone settle it. */
const LEVEL_DEVIATION = 10;
/** The weights of the second, third and fourth powers fall about as they do in the series of exp(0.3 x). */
export const POWER_WEIGHTS = [1, 1 / 10, 1 / 120];
/** The share of each point's own variance that is added as noise. It keeps the covariances positive definite in double precision. */
export const JITTER = 1e-12;

/** Some points as the kernels see them, with one column for each point. */
export interface Features {
  /** Their products give the covariance of the plane and the bends. The rows of the bends come first, power by power. */
  terms: Matrix;
  /** Their products give the covariance of an option's mixture and strike. The first row is the strike's. */
  mixtures: Matrix;
  /** The standard deviation of an option's mixture, strike and draw together. */
  lengths: Float64Array;
  /** The variance of the function at each point, and that of the noise in a value there. */
  variances: Float64Array;
  noises: Float64Array;
}

function termsOf({ bends, relevance }: Prior, { size, factors, regressors }: Inputs): Matrix {
  const terms = zeros((POWER_WEIGHTS.length + 1) * factors.length + regressors.length + 1, size);
  let row = 0;
  POWER_WEIGHTS.forEach((weight, at) => {
    for (const [j, x] of factors.entries()) terms.setRow(row++, x, weight * Math.sqrt(bends * relevance[j]), at + 2);
  });
  for (const x of factors) terms.setRow(row++, x, SLOPE_DEVIATION);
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
    for (let j = 0; j < inputs.noiseSources.length; j++)
      noises[i] += prior.sourceVariances[j] * inputs.noiseSources[j][i] ** 2;
  }
  return { terms, mixtures, lengths, variances, noises };
}

/** The covariances of the options alone, with a row for each point of `a` and a column for each of `b`. */
export const optionKernel = (a: Features, b: Features): Matrix =>
  arcCovariances(crossProduct(a.mixtures, b.mixtures), a.lengths, b.lengths);

/** The same for the whole function: K(a, b) in Rasmussen and Williams (2006). */
export const kernel = (a: Features, b: Features): Matrix => addCrossProduct(optionKernel(a, b), a.terms, b.terms);

/** The covariances of noisy values at some points: K(a, a) and the noise. */
export function kernelWithNoise(a: Features): Matrix {
  const covariances = kernel(a, a);
  covariances.addToDiagonal(a.noises);
  return covariances;
}
