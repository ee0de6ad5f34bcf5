// A guarantee is a loss that is next to nothing over most of the cloud. The kernels cannot foresee one that is far out of
// the money, so it gets a formula of its own, from the payoffs p of one to three options on baskets of the factors:
//
//   loss = size * product(p) / (sum(p) + EASE)^taper
//
// With a taper of 0 that is a put, or a product of puts. At 1 it is a capped put, or about the lesser of two, and at -1 the
// square of a put.
import * as z from 'zod';
import type { Inputs } from '../../math/gaussian-process/inputs.ts';
import { indicesWhere } from '../../math/order.ts';
import { addMultiple } from '../../math/points.ts';
import { sumOfSquares } from '../../math/statistics.ts';
import { TUNING } from '../tuning.ts';

/**
 * It pays max(0, basket - strike), with the kink rounded over `width`. The basket holds x + bend x^2 of each factor x, as
 * lognormal holdings do, and the squares of its weights add up to 1.
 */
const optionSchema = z.object({
  weights: z.array(z.number()),
  strike: z.number(),
  width: z.number(),
  bend: z.number(),
});

/** Rounds store it. The key `doubt` holds the formula's relative variance: that of what it misses, over the square of the loss. */
export const guaranteeSchema = z.object({
  size: z.number(),
  taper: z.number(),
  options: z.array(optionSchema),
  doubt: z.number(),
});

export type Option = z.infer<typeof optionSchema>;
export type Guarantee = z.infer<typeof guaranteeSchema>;

/**
 * The power in the density of each parameter's prior, which is 1 in Cauchy's. With so heavy a tail, a weight is either next
 * to nothing or free, and a basket has few factors until the values ask for more.
 */
const TAIL_POWER = 0.75;
/** It keeps the formula's denominator from zero. */
const EASE = 0.25;

/** The weighted sum of linear x + bend x^2 over the factors x. */
export function basketOf(weights: readonly number[], { size, factors }: Inputs, bend = 0, linear = 1): Float64Array {
  const basket = new Float64Array(size);
  for (let j = 0; j < weights.length; j++) {
    const [x, first, second] = [factors[j], linear * weights[j], bend * weights[j]];
    if (weights[j] !== 0) for (let i = 0; i < size; i++) basket[i] += x[i] * (first + second * x[i]);
  }
  return basket;
}

/** log(1 + exp(z)), which is as good as 0 or z far from the kink. */
const softplus = (z: number): number => (z > 20 ? z : z < -20 ? 0 : Math.log(1 + Math.exp(z)));

function payoffOf({ strike, width }: Option, basket: Float64Array): Float64Array {
  const payoffs = new Float64Array(basket.length);
  for (let i = 0; i < payoffs.length; i++) payoffs[i] = width * softplus((basket[i] - strike) / width);
  return payoffs;
}

function productOf(size: number, columns: readonly Float64Array[], count: number): Float64Array {
  const product = new Float64Array(count).fill(size);
  for (const column of columns) for (let i = 0; i < count; i++) product[i] *= column[i];
  return product;
}

/** The parts of the formula at each point. `shape` is the loss of a size of 1. */
function partsOf({ taper, options }: Pick<Guarantee, 'taper' | 'options'>, inputs: Inputs) {
  const baskets = options.map(({ weights, bend }) => basketOf(weights, inputs, bend));
  const payoffs = options.map((option, at) => payoffOf(option, baskets[at]));
  const [shape, sums] = [productOf(1, payoffs, inputs.size), new Float64Array(inputs.size).fill(EASE)];
  for (const payoff of payoffs) addMultiple(sums, 1, payoff);
  if (taper !== 0) for (let i = 0; i < shape.length; i++) if (shape[i] > 0) shape[i] *= sums[i] ** -taper;
  return { baskets, payoffs, sums, shape };
}

export function lossOf(guarantee: Omit<Guarantee, 'doubt'>, inputs: Inputs): Float64Array {
  return productOf(guarantee.size, [partsOf(guarantee, inputs).shape], inputs.size);
}

/** Adds the losses of some guarantees to values, or with a `sign` of -1 takes them away. */
export function withLosses(
  values: Float64Array,
  guarantees: readonly Guarantee[],
  inputs: Inputs,
  sign = 1,
): Float64Array {
  const totals = values.slice();
  for (const guarantee of guarantees) addMultiple(totals, sign * guarantee.size, partsOf(guarantee, inputs).shape);
  return totals;
}

/** The loss with its kinks blurred, which also covers the scenarios that are just out of the money. */
export function reachOf(guarantee: Guarantee, inputs: Inputs): Float64Array {
  const options = guarantee.options.map((option) => ({ ...option, width: option.width + TUNING.guarantees.blur }));
  return lossOf({ ...guarantee, options }, inputs);
}

/** A formula whose options are all rounded over more than this is a mere bend, which is for the kernels to fit. */
const WIDEST_KINK = 0.5;

export const hasKink = ({ options }: Guarantee): boolean => options.some(({ width }) => width <= WIDEST_KINK);

/** Whether it is out of the money at the centre of the cloud. */
export const isFar = ({ options }: Guarantee): boolean => options.some(({ strike }) => strike > 0);

/** How far each point is in the money, in the option where it is least so. A rounded one pays from two widths short of its strike. */
export function moneyness({ options }: Guarantee, inputs: Inputs): Float64Array {
  return options
    .map(({ weights, bend, strike, width }) => basketOf(weights, inputs, bend).map((x) => x - strike + 2 * width))
    .reduce((least, next) => least.map((each, i) => Math.min(each, next[i])));
}

/** How many of the points are in the money. */
export const timesPaid = (guarantee: Guarantee, inputs: Inputs): number =>
  moneyness(guarantee, inputs).filter((each) => each > 0).length;

type Parameter = [value: number, centre: number, width: number];

/** A guarantee as a list of numbers, each with the centre and the width of its prior. */
function parametersOf({ size, taper, options }: Guarantee): Parameter[] {
  const { prior } = TUNING.guarantees;
  return [
    [size, 0, prior.size],
    [taper, 0, prior.taper],
    ...options.flatMap(({ strike, width, bend, weights }): Parameter[] => [
      [strike, prior.strike[0], prior.strike[1]],
      [Math.log(width), prior.logWidth[0], prior.logWidth[1]],
      [bend, 0, prior.bend],
      ...weights.map((weight): Parameter => [weight, 0, prior.weight]),
    ]),
  ];
}

/** The slope of the loss in each parameter. An option's largest weight is held, as the size can stand in for it. */
export function slopesOf(guarantee: Guarantee, inputs: Inputs): Float64Array[] {
  const { size, taper, options } = guarantee;
  const { baskets, payoffs, sums, shape } = partsOf(guarantee, inputs);
  const paying = indicesWhere(inputs.size, (i) => shape[i] > 0);
  const whereItPays = (slope: (i: number) => number): Float64Array => {
    const slopes = new Float64Array(inputs.size);
    for (const i of paying) slopes[i] = slope(i);
    return slopes;
  };
  const byOption = options.flatMap(({ weights, strike, width, bend }, at) => {
    const [basket, payoff, squares] = [baskets[at], payoffs[at], basketOf(weights, inputs, 1, 0)];
    const byPayoff = whereItPays((i) => size * shape[i] * (1 / payoff[i] - taper / sums[i]));
    const byBasket = whereItPays((i) => byPayoff[i] / (1 + Math.exp((strike - basket[i]) / width)));
    const sizes = weights.map(Math.abs);
    const largest = sizes.indexOf(Math.max(...sizes));
    return [
      whereItPays((i) => -byBasket[i]),
      whereItPays((i) => byPayoff[i] * payoff[i] - byBasket[i] * (basket[i] - strike)),
      whereItPays((i) => byBasket[i] * squares[i]),
      ...inputs.factors.map((x, j) => {
        const byWeight = new Float64Array(inputs.size);
        if (j !== largest) for (const i of paying) byWeight[i] = byBasket[i] * x[i] * (1 + bend * x[i]);
        return byWeight;
      }),
    ];
  });
  return [shape, whereItPays((i) => -size * shape[i] * Math.log(sums[i])), ...byOption];
}

/** The guarantee after a step in its parameters, with its weights scaled to a length of 1 again. */
export function moved(guarantee: Guarantee, step: ArrayLike<number>): Guarantee {
  const parameters = parametersOf(guarantee).map(([parameter], at) => parameter + step[at]);
  let [size, taper] = parameters.splice(0, 2);
  const options = guarantee.options.map((option) => {
    const [strike, logWidth, bend, ...weights] = parameters.splice(0, 3 + option.weights.length);
    const length = Math.sqrt(sumOfSquares(weights));
    size *= length ** (1 - taper / guarantee.options.length);
    return {
      weights: weights.map((each) => each / length),
      strike: strike / length,
      width: Math.exp(logWidth) / length,
      bend,
    };
  });
  return { ...guarantee, size, taper, options };
}

/** Minus the logarithm of a guarantee's prior density. It is larger for a guarantee with more options or unusual parameters. */
interface NegativeLogPrior {
  value: number;
  /** For each parameter: its distance from its prior's centre, and the variance of a normal law with the same slope there. */
  gaps: number[];
  variances: number[];
}

export function negativeLogPrior(guarantee: Guarantee): NegativeLogPrior {
  const prior: NegativeLogPrior = {
    value: TUNING.guarantees.optionCost * guarantee.options.length,
    gaps: [],
    variances: [],
  };
  for (const [parameter, centre, spread] of parametersOf(guarantee)) {
    const gap = parameter - centre;
    prior.value += TAIL_POWER * Math.log1p((gap / spread) ** 2);
    prior.gaps.push(gap);
    prior.variances.push((spread * spread + gap * gap) / (2 * TAIL_POWER));
  }
  return prior;
}
