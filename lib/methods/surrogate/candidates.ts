// First guesses at a guarantee that would explain some residuals. learn.ts fits them.
import { EigenvalueDecomposition } from 'ml-matrix';
import { crossProduct, fromColumns, withMatrices } from '../../math/dense.ts';
import type { Inputs } from '../../math/gaussian-process/inputs.ts';
import { highestIndices, lowestIndices } from '../../math/order.ts';
import { dot } from '../../math/points.ts';
import { rootMeanSquare, sumOfSquares } from '../../math/statistics.ts';
import { basketOf, lossOf, type Option } from './guarantee.ts';

/** Of an option on one factor, in its standard deviations. */
const STRIKES = [0, 0.8, 1.6, 2.4];
const WIDTH = 0.15;
const MOST_OPTIONS = 3;
/** A basket points at so many of the worst points, and has about so many in the money. */
const COUNTS = [1, 2, 4, 8, 16, 32];

/** What a fit leaves unexplained: the book's alpha, and the diagonal of the inverse of the covariances. */
export interface Misfit {
  alpha: Float64Array;
  precisions: Float64Array;
}

/**
 * Options on one factor, products of two, and products with the options of `grown`: the `count` that follow the residuals
 * best, of which no two are on the same factors.
 */
export function productCandidates(inputs: Inputs, misfit: Misfit, count: number, grown: Option[] = []): Option[][] {
  const onOneFactor = inputs.factors.flatMap((_, j) =>
    [1, -1].map((sign) => {
      const weights = inputs.factors.map((_, k) => (k === j ? sign : 0));
      return STRIKES.map((strike) => [{ weights, strike, width: WIDTH, bend: 0 }]);
    }),
  );
  const ofGrown = [
    ...grown.map((option) => [option]),
    ...(grown.length > 1 && grown.length < MOST_OPTIONS ? [grown] : []),
  ];
  const groups = [[[]], ...onOneFactor, ...ofGrown.map((options) => [options])];
  const parts = groups.flatMap((group, number) => group.map((options) => ({ options, group: number })));
  const payoffs = parts.map(({ options }) => lossOf({ size: 1, taper: 0, options }, inputs));
  // A loss g gains (g' alpha)^2 / (g' K^-1 g). With the diagonal of K^-1 alone, two products give that for every pair.
  const gains = new Float64Array(groups.length ** 2);
  const best = new Array<[number, number]>(gains.length);
  withMatrices(() => {
    const pairSums = (columns: Float64Array[], weights: Float64Array) =>
      crossProduct(fromColumns(columns), fromColumns(columns.map((column) => column.map((x, i) => x * weights[i]))));
    const squares = payoffs.map((payoff) => payoff.map((x) => x * x));
    const [along, lengths] = [pairSums(payoffs, misfit.alpha), pairSums(squares, misfit.precisions)];
    for (let a = 0; a <= STRIKES.length * onOneFactor.length; a++) {
      for (let b = Math.max(1, a); b < parts.length; b++) {
        const [gain, pair] = [
          along.get(a, b) ** 2 / lengths.get(a, b),
          parts[a].group * groups.length + parts[b].group,
        ];
        if (gain > gains[pair]) [gains[pair], best[pair]] = [gain, [a, b]];
      }
    }
  });
  return highestIndices(gains, count).flatMap((pair) =>
    best[pair] ? [best[pair].flatMap((part) => parts[part].options)] : [],
  );
}

/** The sum of the points, each times its weight. */
const weightedSum = ({ factors }: Inputs, weights: Float64Array): number[] => factors.map((x) => dot(x, weights));

function unit(direction: readonly number[]): number[] {
  const length = Math.sqrt(sumOfSquares(direction));
  return direction.map((each) => each / length);
}

/** The direction in which the residuals bend down most: the lowest eigenvector of the sum of alpha x x' (Li 1992). */
function mostConcave(inputs: Inputs, alpha: Float64Array): number[] {
  const weighted = inputs.factors.map((x) => x.map((each, i) => each * alpha[i]));
  const moments = weighted.map((row) => inputs.factors.map((x) => dot(row, x)));
  if (!moments.flat().every(Number.isFinite)) return [];
  return new EigenvalueDecomposition(moments, { assumeSymmetric: true }).eigenvectorMatrix.getColumn(0);
}

/**
 * Two families of options on baskets. The first point at the worst residuals, as a guarantee with few points in the money
 * does. With many, the plane bends to it and leaves low residuals on both sides, so the second follow the plane and the bend.
 */
export function basketCandidates(inputs: Inputs, { alpha, precisions }: Misfit): Option[][][] {
  const scores = alpha.map((each, i) => each / Math.sqrt(precisions[i]));
  const toResiduals = COUNTS.map((count) => {
    const weights = new Float64Array(inputs.size);
    for (const i of lowestIndices(scores, count)) weights[i] = -scores[i];
    return weightedSum(inputs, weights);
  });
  const bend = mostConcave(inputs, alpha);
  const toBend = [bend, bend.map((each) => -each)];
  const toPlane = [weightedSum(inputs, alpha).map((slope) => -slope)];
  const optionsOn = (direction: number[], widthShare: number): Option[][] => {
    const weights = unit(direction);
    const basket = basketOf(weights, inputs).sort();
    const width = widthShare * rootMeanSquare(basket);
    if (!(width > 0)) return [];
    return COUNTS.flatMap((count) =>
      count < inputs.size ? [[{ weights, strike: basket[inputs.size - 1 - count], width, bend: 0 }]] : [],
    );
  };
  return [toResiduals, toBend, toPlane].map((directions, at) =>
    directions.flatMap((direction) => optionsOn(direction, at ? 0.25 : 0.1)),
  );
}
