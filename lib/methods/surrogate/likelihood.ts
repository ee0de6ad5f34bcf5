// Chooses the prior's parameters by the marginal likelihood of the values (Rasmussen and Williams 2006, chapter 5).
import { addProduct, factorise, invertFactorised, type Matrix, padded, workspace } from '../../math/dense.ts';
import { descend, type Sloped } from '../../math/descent.ts';
import { range } from '../../math/order.ts';
import { mean, sum } from '../../math/statistics.ts';
import {
  featureShapes,
  featureWriter,
  type Inputs,
  POWERS,
  priorOf,
  SCALARS,
  valuationCovariances,
  widthOf,
} from './prior.ts';

/** For each of the six scalars, the centre and the deviation of its logarithm. They only keep a fit to few points sane. */
const USUAL: [centre: number, deviation: number][] = [
  [-2, 4],
  [0, 1],
  [0, 2],
  [-5, 4],
  [-14, 6],
  [0, 2],
];
/** A search starts with more noise than usual, as the likelihood is flat where there is next to none. */
const FIRST_NOISE = -8;
/** Of a factor's log relevance about their mean. */
const RELEVANCE_DEVIATION = 1.25;
/** Evaluations of the likelihood: from the usual values, and from the last round's. */
const EVALUATIONS = { first: 50, later: 16 };
/** A gain in the log likelihood that is not worth another step. */
const SMALL_GAIN = 0.1;

function penalty(parameters: Float64Array): Sloped {
  const level = mean(parameters.subarray(SCALARS.length));
  let value = 0;
  const gradient = parameters.map((parameter, j) => {
    const [centre, deviation] = USUAL[j] ?? [level, RELEVANCE_DEVIATION];
    value += (parameter - centre) ** 2 / (2 * deviation * deviation);
    return (parameter - centre) / (deviation * deviation);
  });
  return { value, gradient };
}

/** Returns the negative log likelihood as a function of the parameters. It holds the workspace until its last call. */
export function likelihoodOf(inputs: Inputs, values: Float64Array): (parameters: Float64Array) => Sloped {
  const { size, factors } = inputs;
  const space = workspace({
    ...featureShapes(inputs, size),
    factor: [size, size],
    scratch: [size, size],
    inverse: [size, size],
    byPoint: [size, POWERS * factors],
    weighted: [size, POWERS * factors],
  });
  const { numbers, mixtures, terms, sizes, factor, scratch, inverse, byPoint, weighted } = space;
  const rows = range(size);
  const doubts = rows.map((i) => inputs.numbers[(i + 1) * widthOf(inputs) - 1]);
  const at = ({ start, stride }: Matrix, i: number, j: number): number => start + i * stride + j;

  /** For each of the first rows f of some features: f' S f, where S is symmetric. */
  function quadraticForms(symmetric: Matrix, features: Matrix, count: number): Float64Array {
    for (const { start, stride, rows: height } of [byPoint, weighted]) numbers.fill(0, start, start + height * stride);
    for (let j = 0; j < count; j++)
      for (let i = 0; i < size; i++) numbers[at(byPoint, i, j)] = numbers[at(features, j, i)];
    addProduct({ ...weighted, columns: padded(count) }, symmetric, byPoint);
    const forms = new Float64Array(count);
    for (let i = 0; i < size; i++)
      for (let j = 0; j < count; j++) forms[j] += numbers[at(byPoint, i, j)] * numbers[at(weighted, i, j)];
    return forms;
  }

  /** Turns `inverse` into W, the inverse less the outer product of the weights. A parameter's slope is half of W times dK. */
  function subtractWeights(): number {
    const weights = new Float64Array(size);
    for (let i = 0; i < size; i++) {
      weights[i] += numbers[at(inverse, i, i)] * values[i];
      for (let j = i + 1, entry = at(inverse, i, j); j < size; j++, entry++) {
        weights[i] += numbers[entry] * values[j];
        weights[j] += numbers[entry] * values[i];
      }
    }
    for (let i = 0; i < size; i++) {
      for (let j = i, entry = at(inverse, i, j); j < size; j++, entry++) {
        numbers[entry] -= weights[i] * weights[j];
        numbers[at(inverse, j, i)] = numbers[entry];
      }
    }
    return sum(weights.map((weight, i) => weight * values[i]));
  }

  /** Sets `scratch` to W times the options' slope in the product of two points. Returns W times that in each squared length. */
  function optionSlopes(): Float64Array {
    numbers.fill(0, scratch.start, scratch.start + scratch.rows * scratch.stride);
    addProduct(scratch, mixtures, mixtures);
    const byLength = new Float64Array(size);
    for (let i = 0; i < size; i++) {
      for (let j = i; j < size; j++) {
        const lengths = numbers[sizes.start + i] * numbers[sizes.start + j];
        const cosine = Math.max(-1, Math.min(1, numbers[at(scratch, i, j)] / lengths));
        const weight = numbers[at(inverse, i, j)];
        const across = weight * lengths * Math.sqrt(1 - cosine * cosine);
        byLength[i] += across;
        if (j > i) byLength[j] += across;
        numbers[at(scratch, i, j)] = weight * Math.asin(cosine);
        numbers[at(scratch, j, i)] = numbers[at(scratch, i, j)];
      }
    }
    return byLength.map((total, i) => total / numbers[sizes.start + i] ** 2);
  }

  return (parameters) => {
    const prior = priorOf(parameters);
    featureWriter(prior, numbers)(space, inputs, rows);
    valuationCovariances(numbers, factor, space, size);
    if (!factorise(factor)) return { value: Infinity, gradient: parameters };
    invertFactorised(numbers, factor, scratch, inverse);
    const value = subtractWeights() / 2 + sum(rows.map((i) => Math.log(numbers[at(factor, i, i)])));

    const byLength = optionSlopes();
    const inMixtures = quadraticForms(scratch, mixtures, factors + 1).map((form, j) =>
      rows.reduce((total, i) => total + byLength[i] * numbers[at(mixtures, j, i)] ** 2, form),
    );
    const inPowers = quadraticForms(inverse, terms, POWERS * factors);
    const inBends = prior.relevance.map((_, j) => sum(range(POWERS).map((power) => inPowers[power * factors + j])));
    const inDraw = sum(byLength) * prior.options * prior.draw;
    const inNoise = prior.noise * sum(rows.map((i) => numbers[at(inverse, i, i)]));
    const inDoubt = prior.doubt * sum(rows.map((i) => numbers[at(inverse, i, i)] * doubts[i] * doubts[i]));
    const inFactors = inBends.map((bend, j) => bend + inMixtures[j + 1]);
    const inAll = sum(inFactors);
    const twice = [
      sum(inMixtures) + inDraw,
      inMixtures[0],
      inDraw,
      sum(inBends),
      inNoise,
      inDoubt,
      ...inFactors.map((slope, j) => slope - prior.relevance[j] * inAll),
    ];
    return { value, gradient: Float64Array.from(twice, (slope) => slope / 2) };
  };
}

/** `values` are standardised. `from` are the parameters of an earlier fit. */
export function fitParameters(inputs: Inputs, values: Float64Array, from?: readonly number[]): Float64Array {
  const likelihood = likelihoodOf(inputs, values);
  const evaluate = (parameters: Float64Array): Sloped => {
    const [fit, cost] = [likelihood(parameters), penalty(parameters)];
    return { value: fit.value + cost.value, gradient: fit.gradient.map((slope, j) => slope + cost.gradient[j]) };
  };
  const usual = Float64Array.from(range(SCALARS.length + inputs.factors), (j) => USUAL[j]?.[0] ?? 0);
  usual[SCALARS.indexOf('noise')] = FIRST_NOISE;
  // After a surprise, the last round's parameters can be far worse than the usual ones, and slow to leave.
  const earlier = from && Float64Array.from(from);
  if (earlier && evaluate(earlier).value < evaluate(usual).value)
    return descend(evaluate, earlier, EVALUATIONS.later, SMALL_GAIN);
  return descend(evaluate, usual, EVALUATIONS.first, SMALL_GAIN);
}
