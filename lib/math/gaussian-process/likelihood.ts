// Chooses the prior by the marginal likelihood of the values (Rasmussen and Williams 2006, section 5.4.1).
import {
  addCrossProduct,
  crossProduct,
  factorise,
  fromColumns,
  invertFactorised,
  type Matrix,
  solveFactorised,
  transposed,
  withMatrices,
} from '../dense.ts';
import { descend, type Sloped } from '../minimise.ts';
import { range } from '../order.ts';
import { dot } from '../points.ts';
import { remembered } from '../remembered.ts';
import { mean, sum } from '../statistics.ts';
import { type Features, featuresOf, kernelWithNoise, POWER_WEIGHTS, type Prior } from './kernels.ts';
import type { Known } from './posterior.ts';

/** The mean and the standard deviation of the logarithm of each of the prior's variances, before any value is known. */
const HYPERPRIOR = { options: [-2, 4], strike: [0, 1], draw: [0, 2], bends: [-5, 4], noise: [-14, 6] };
/** The same standard deviation for a factor's relevance, and for the variance of a noise source. */
const [RELEVANCE_SPREAD, SOURCE_SPREAD] = [1.25, 1.75];
const NAMES = Object.keys(HYPERPRIOR) as (keyof typeof HYPERPRIOR)[];
/** The logarithm of the noise at the start. It is above the hyperprior's mean, where the likelihood is too flat to descend. */
const FIRST_NOISE = -8;
/** The most evaluations of the likelihood, and a gain in its logarithm that is not worth another step. */
const [EVALUATIONS, SMALL_GAIN] = [40, 0.1];

/** The search is over logarithms: of the named variances, of each factor's relevance, and of each source's variance. */
const parametersOf = (prior: Prior): Float64Array =>
  Float64Array.from([...NAMES.map((name) => prior[name]), ...prior.relevance, ...prior.sourceVariances], Math.log);

export function priorOf(parameters: ArrayLike<number>, factors: number): Prior {
  const [options, strike, draw, bends, noise, ...rest] = Array.from(parameters, Math.exp);
  const total = sum(rest.slice(0, factors));
  const relevance = rest.slice(0, factors).map((weight) => weight / total);
  return { options, strike, draw, bends, noise, relevance, sourceVariances: rest.slice(factors) };
}

export function initialPrior(factors: number, sourceVariances: readonly number[]): Prior {
  const scalars = NAMES.map((name) => (name === 'noise' ? FIRST_NOISE : HYPERPRIOR[name][0]));
  return priorOf([...scalars, ...range(factors).fill(0), ...sourceVariances.map(Math.log)], factors);
}

/** For each row f of some features: f S f', where S is symmetric. */
function quadraticForms(symmetric: Matrix, features: Matrix): Float64Array {
  const product = crossProduct(transposed(features), symmetric);
  return Float64Array.from(range(features.rows), (j) => dot(product.row(j), features.row(j)));
}

/** tr(W dK) for the options' kernel, by the log variance of each row of the mixtures, and of the draw. */
function optionSlopes(w: Matrix, { mixtures, lengths }: Features, draw: number): { rows: Float64Array; draw: number } {
  // The kernel's slope is asin(cosine) in the product of two points, and follows the sine in each one's squared length.
  const byProduct = crossProduct(mixtures, mixtures);
  const byLength = new Float64Array(lengths.length);
  for (let i = 0; i < lengths.length; i++) {
    for (let j = i; j < lengths.length; j++) {
      const cosine = Math.max(-1, Math.min(1, byProduct.get(i, j) / (lengths[i] * lengths[j])));
      const across = w.get(i, j) * Math.sqrt(1 - cosine * cosine);
      byLength[i] += (across * lengths[j]) / lengths[i];
      if (j > i) byLength[j] += (across * lengths[i]) / lengths[j];
      byProduct.set(i, j, w.get(i, j) * Math.asin(cosine));
      byProduct.set(j, i, byProduct.get(i, j));
    }
  }
  const rows = quadraticForms(byProduct, mixtures).map((form, j) => form + weightedSquares(byLength, mixtures.row(j)));
  return { rows, draw: draw * sum(byLength) };
}

function weightedSquares(weights: Float64Array, values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += weights[i] * values[i] * values[i];
  return total;
}

/** Minus the log likelihood (equation 5.8), and its slope in each parameter: tr(W dK) / 2 (equation 5.9). */
export function likelihoodAt(parameters: Float64Array, { inputs, values, slack }: Known): Sloped {
  const factors = inputs.factors.length;
  const prior = priorOf(parameters, factors);
  return withMatrices(() => {
    const features = featuresOf(prior, inputs);
    const factor = kernelWithNoise(features);
    factor.addToDiagonal(slack);
    if (!factorise(factor)) return { value: Infinity, gradient: parameters };
    const alpha = solveFactorised(factor, values);
    const value = dot(alpha, values) / 2 + sum(factor.diagonal().map(Math.log));

    // W = K^-1 - alpha alpha'.
    const alphaRow = transposed(fromColumns([alpha]));
    const w = addCrossProduct(invertFactorised(factor), alphaRow, alphaRow, -1);
    const options = optionSlopes(w, features, prior.options * prior.draw);
    const powers = quadraticForms(w, features.terms.block(0, 0, POWER_WEIGHTS.length * factors, inputs.size));
    const bends = range(factors).map((j) => sum(POWER_WEIGHTS.map((_, power) => powers[power * factors + j])));
    const relevance = bends.map((bend, j) => bend + options.rows[j + 1]);
    const [diagonal, allRelevance] = [w.diagonal(), sum(relevance)];
    const traces = [
      ...[sum(options.rows) + options.draw, options.rows[0], options.draw, sum(bends), prior.noise * sum(diagonal)],
      ...relevance.map((slope, j) => slope - prior.relevance[j] * allRelevance),
      ...inputs.noiseSources.map((source, j) => prior.sourceVariances[j] * weightedSquares(diagonal, source)),
    ];
    return { value, gradient: Float64Array.from(traces, (trace) => trace / 2) };
  });
}

/**
 * The most probable prior, given the values and the hyperprior. `sourceVariances` are those expected of the inputs' noise
 * sources, and `last` is an earlier fit from which the descent may start.
 */
export function fitPrior(known: Known, sourceVariances: readonly number[], last?: Prior): Prior {
  const factors = known.inputs.factors.length;
  // The start is evaluated as it is chosen, and again by the descent.
  const evaluate = remembered((parameters: Float64Array): Sloped => {
    const level = mean(parameters.subarray(NAMES.length, NAMES.length + factors));
    const hyperprior = [
      ...Object.values(HYPERPRIOR),
      ...range(factors).map(() => [level, RELEVANCE_SPREAD]),
      ...sourceVariances.map((variance) => [Math.log(variance), SOURCE_SPREAD]),
    ];
    const scores = parameters.map((parameter, j) => (parameter - hyperprior[j][0]) / hyperprior[j][1]);
    const { value, gradient } = likelihoodAt(parameters, known);
    return {
      value: value + dot(scores, scores) / 2,
      gradient: gradient.map((slope, j) => slope + scores[j] / hyperprior[j][1]),
    };
  });
  const [fresh, earlier] = [parametersOf(initialPrior(factors, sourceVariances)), last && parametersOf(last)];
  // After an unexpected value, the last fit can be a far worse start than the initial prior, and slow to descend from.
  const start = earlier && evaluate(earlier).value < evaluate(fresh).value ? earlier : fresh;
  return priorOf(descend(evaluate, start, EVALUATIONS, SMALL_GAIN), factors);
}
