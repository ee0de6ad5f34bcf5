// Finds the guarantees that best explain what the kernels cannot.

import { EigenvalueDecomposition } from 'ml-matrix';
import {
  columnSquares,
  crossProduct,
  factorise,
  fromColumns,
  invertFactorised,
  type Matrix,
  solveFactorised,
  solveForward,
  withMatrices,
} from '../../math/dense.ts';
import type { Inputs } from '../../math/gaussian-process/inputs.ts';
import type { Prior } from '../../math/gaussian-process/kernels.ts';
import { choleskyOf, type Known } from '../../math/gaussian-process/posterior.ts';
import { highestIndices, lowestIndices } from '../../math/order.ts';
import { dot } from '../../math/points.ts';
import { rootMeanSquare, sum, sumOfSquares } from '../../math/statistics.ts';
import { TUNING } from '../tuning.ts';
import {
  basketOf,
  type Guarantee,
  hasKink,
  lossOf,
  moved,
  negativeLogPrior,
  type Option,
  slopesOf,
  timesPaid,
  withLosses,
} from './guarantee.ts';

/** The candidates that are scored before any is fitted. */
const SCORED = 30;
/** The most steps of a fit, and a gain in the log likelihood that is not worth another. */
const [STEPS, SMALL_GAIN] = [20, 0.2];
/** Residuals under this share of the kernels' own variance are rounding, and explaining them gains nothing. */
const LEAST_MISFIT = 0.01;

interface Problem extends Known {
  /** The Cholesky factor of the values' covariances. */
  factor: Matrix;
}

interface Explanation {
  guarantees: Guarantee[];
  /** The negative log posterior: that of the likelihood and that of the prior together. Lower is better. */
  cost: number;
}

/** The residuals' variance, in units of the kernels' own, which a guarantee that is not yet learned will have inflated. */
const varianceOf = (squares: number, { values }: Problem): number =>
  Math.max(0, squares) / values.length + LEAST_MISFIT;

const costOf = (squares: number, guarantees: readonly Guarantee[], problem: Problem): number =>
  (problem.values.length / 2) * Math.log(varianceOf(squares, problem)) +
  sum(guarantees.map((each) => negativeLogPrior(each).value));

function withPosteriorCost(problem: Problem, guarantees: Guarantee[]): Explanation {
  const residuals = withLosses(problem.values, guarantees, problem.inputs);
  const [squares] = withMatrices(() => columnSquares(solveForward(problem.factor, fromColumns([residuals]))));
  return { guarantees, cost: costOf(squares, guarantees, problem) };
}

/** The cost near some guarantees, as a parabola in their parameters. `pulls` are the prior's part of its curvature. */
function parabolaAt(
  problem: Problem,
  guarantees: readonly Guarantee[],
): { downhill: number[]; curvature: Float64Array[]; pulls: number[] } {
  const { inputs, values, factor } = problem;
  const slopes = guarantees.flatMap((each) => slopesOf(each, inputs));
  const priors = guarantees.map(negativeLogPrior);
  const gaps = priors.flatMap((each) => each.gaps);
  const pulls = priors.flatMap((each) => each.variances).map((variance) => 1 / variance);
  return withMatrices(() => {
    const whitened = solveForward(factor, fromColumns([...slopes, withLosses(values, guarantees, inputs)]));
    const [products, last] = [crossProduct(whitened, whitened), slopes.length];
    const variance = varianceOf(products.get(last, last), problem);
    const isHeld = slopes.map((_, j) => products.get(j, j) === 0);
    return {
      downhill: slopes.map((_, j) => (isHeld[j] ? 0 : -products.get(j, last) / variance - pulls[j] * gaps[j])),
      curvature: slopes.map((_, j) =>
        products
          .row(j)
          .subarray(0, last)
          .map((x, k) => x / variance + (j === k ? pulls[j] : 0)),
      ),
      pulls,
    };
  });
}

/** The guarantees after one step of Levenberg and Marquardt. */
function stepped(
  guarantees: readonly Guarantee[],
  { downhill, curvature }: ReturnType<typeof parabolaAt>,
  damping: number,
): Guarantee[] {
  const step = withMatrices(() => {
    const damped = fromColumns(curvature);
    damped.addToDiagonal(curvature.map((row, j) => damping * row[j]));
    return factorise(damped) ? [...solveFactorised(damped, downhill)] : downhill.map(() => 0);
  });
  return guarantees.map((each) => moved(each, step.splice(0, negativeLogPrior(each).gaps.length)));
}

/** A formula without a kink, or one that has never paid, only mimics a smooth bend. That is for the kernels to fit. */
const isGuarantee = (guarantee: Guarantee, { inputs }: Problem): boolean =>
  hasKink(guarantee) && timesPaid(guarantee, inputs) > 0;

/**
 * The cost here is the negative log marginal likelihood, by Laplace's approximation. It charges for each parameter that had
 * to be tuned finely, which keeps a guarantee with many weights from being fitted to chance.
 */
function withMarginalCost(problem: Problem, guarantees: Guarantee[]): Explanation {
  const { cost } = withPosteriorCost(problem, guarantees);
  if (guarantees.length === 0) return { guarantees, cost };
  if (!guarantees.every((each) => isGuarantee(each, problem))) return { guarantees, cost: Infinity };
  const { curvature, pulls } = parabolaAt(problem, guarantees);
  const occamPenalty = withMatrices(() => {
    const factor = fromColumns(curvature);
    return factorise(factor) ? sum(factor.diagonal().map((root, j) => Math.log(root / Math.sqrt(pulls[j])))) : Infinity;
  });
  return { guarantees, cost: cost + occamPenalty };
}

/** The guarantees of least cost near `start`. */
function optimised(problem: Problem, start: Guarantee[]): Guarantee[] {
  let fit = withPosteriorCost(problem, start);
  for (let steps = 0, damping = 0.01, gain = Infinity; steps < STEPS && gain > SMALL_GAIN && start.length > 0; ) {
    const parabola = parabolaAt(problem, fit.guarantees);
    for (; steps++ < STEPS; damping *= 10) {
      const next = withPosteriorCost(problem, stepped(fit.guarantees, parabola, damping));
      if (!(next.cost < fit.cost)) continue;
      [fit, gain, damping] = [next, fit.cost - next.cost, damping / 10];
      break;
    }
  }
  return fit.guarantees;
}

/** The `count` candidates that do best as they are, each with its best size. */
function mostPromising(
  problem: Problem,
  candidates: readonly Option[][],
  count: number,
  variance: number,
): Guarantee[] {
  const losses = candidates.map((options) => lossOf({ size: 1, taper: 0, options }, problem.inputs));
  const [along, squares] = withMatrices(() => {
    const whitened = solveForward(problem.factor, fromColumns([problem.values, ...losses]));
    return [crossProduct(whitened.block(0, 0, whitened.rows, 1), whitened).row(0), columnSquares(whitened)];
  });
  const scored = candidates.map((options, at) => {
    const guarantee = { size: -along[at + 1] / squares[at + 1], taper: 0, options, doubt: variance };
    return { guarantee, cost: costOf(squares[0] + guarantee.size * along[at + 1], [guarantee], problem) };
  });
  const finite = scored.filter(({ cost }) => Number.isFinite(cost));
  return finite
    .sort((a, b) => a.cost - b.cost)
    .slice(0, count)
    .map(({ guarantee }) => guarantee);
}

/** Explanations that have the `kept` guarantees and one more. That one may grow from the guarantee it `replaces`. */
function withOneMore(
  problem: Problem,
  precisions: Float64Array,
  kept: Guarantee[],
  replaces?: Guarantee,
): Explanation[] {
  const { inputs, factor } = problem;
  const rest = { ...problem, values: withLosses(problem.values, kept, inputs) };
  const misfit = { alpha: solveFactorised(factor, rest.values), precisions };
  const variance = replaces?.doubt ?? TUNING.guarantees.error.first ** 2;
  const starts = [
    ...mostPromising(
      rest,
      productCandidates(inputs, misfit, SCORED, replaces?.options),
      TUNING.guarantees.guesses,
      variance,
    ),
    ...basketCandidates(inputs, misfit).flatMap((family) => mostPromising(rest, family, 1, variance)),
  ];
  return starts.map((start) => withMarginalCost(problem, [...kept, ...optimised(rest, [start])]));
}

interface Learned {
  guarantees: Guarantee[];
  /** Whether one was added, dropped or replaced, so that the prior is out of date. */
  changed: boolean;
}

/** One pass: it fits the guarantees anew, tries to drop or replace each, and then tries to add one. */
export function learnGuarantees(prior: Prior, known: Known, start: Guarantee[]): Learned {
  return withMatrices(() => {
    const problem = { ...known, factor: choleskyOf(prior, known).factor };
    const precisions = invertFactorised(problem.factor).diagonal();
    const refitted = (some: Guarantee[]): Guarantee[] =>
      optimised(problem, some).filter((each) => isGuarantee(each, problem));
    let best = withMarginalCost(problem, refitted(start));
    let changed = best.guarantees.length < start.length;
    const places = [...best.guarantees, ...(start.length < TUNING.guarantees.most ? [undefined] : [])];
    for (const insteadOf of places) {
      const kept = best.guarantees.filter((each) => each !== insteadOf);
      const fits = withOneMore(problem, precisions, kept, insteadOf);
      const winner = [withMarginalCost(problem, kept), ...fits].reduce((a, b) => (b.cost < a.cost ? b : a));
      if (winner.cost < best.cost - 1) [best, changed] = [winner, true];
    }
    return { guarantees: changed ? refitted(best.guarantees) : best.guarantees, changed };
  });
}

// First guesses at a guarantee that would explain some residuals.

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
function productCandidates(inputs: Inputs, misfit: Misfit, count: number, grown: Option[] = []): Option[][] {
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
function basketCandidates(inputs: Inputs, { alpha, precisions }: Misfit): Option[][][] {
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
