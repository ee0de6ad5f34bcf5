// What the prior predicts once it knows some values: algorithm 2.1 of Rasmussen and Williams (2006), whose lines the
// comments cite. The book's L is the transpose of the factor U here.
import {
  addCrossProduct,
  columnSquares,
  crossProduct,
  factorise,
  fromColumns,
  invertFactorised,
  kept,
  type Matrix,
  solveFactorised,
  solveForward,
  transposed,
  withMatrices,
} from '../dense.ts';
import { range } from '../order.ts';
import { type Inputs, inParts, someRows } from './inputs.ts';
import { featuresOf, JITTER, kernel, kernelWithNoise, optionKernel, type Prior } from './kernels.ts';

/** Points that are predicted together: few enough that their covariances stay in the processor's cache. */
const TILE = 64;

/** What a fit knows. `slack` is a further variance of each value, for one that should count only roughly. */
export interface Known {
  inputs: Inputs;
  values: Float64Array;
  slack: Float64Array;
}

/** Line 2: U' U = K + noise. A prior that was fitted to some of the points may leave too little noise for all of them. */
export function choleskyOf(prior: Prior, known: Omit<Known, 'values'>): { factor: Matrix; prior: Prior } {
  const factor = kernelWithNoise(featuresOf(prior, known.inputs));
  factor.addToDiagonal(known.slack);
  if (factorise(factor)) return { factor, prior };
  if (!(prior.noise < 1e9)) throw new RangeError('The surrogate cannot be fitted to these values.');
  return choleskyOf({ ...prior, noise: 100 * prior.noise + JITTER }, known);
}

export class Posterior {
  readonly #prior: Prior;
  readonly #known: Inputs;
  readonly #factor: () => Matrix;
  /** Line 3: alpha = (K + noise)^-1 y. */
  readonly #alpha: Float64Array;

  constructor(given: Prior, known: Known) {
    this.#known = known.inputs;
    [this.#prior, this.#factor, this.#alpha] = withMatrices(() => {
      const { factor, prior } = choleskyOf(given, known);
      return [prior, kept(factor), solveFactorised(factor, known.values)] as const;
    });
  }

  /** Line 4: the mean is k*' alpha. The terms' part of that is summed over the known points once, and not for each point. */
  means(inputs: Inputs): Float64Array {
    const means = new Float64Array(inputs.size);
    withMatrices(() => {
      const [known, alpha] = [featuresOf(this.#prior, this.#known), fromColumns([this.#alpha])];
      const coefficients = crossProduct(transposed(known.terms), alpha);
      for (const [first, tile] of inParts(inputs, TILE)) {
        withMatrices(() => {
          const others = featuresOf(this.#prior, tile);
          const fromOptions = crossProduct(alpha, optionKernel(known, others));
          means.set(addCrossProduct(fromOptions, coefficients, others.terms).row(0), first);
        });
      }
    });
    return means;
  }

  /**
   * Lines 5 and 6: with v = L \ k*, the variance is k(x*, x*) - v' v. These are the deviations of new values, so they have
   * the noise too. Using only the first `count` known points, a multiple of four, is quicker and gives an upper limit.
   */
  deviations(inputs: Inputs, count = this.#known.size): Float64Array {
    const deviations = new Float64Array(inputs.size);
    withMatrices(() => {
      const [known, factor] = [featuresOf(this.#prior, someRows(this.#known, range(count))), this.#factor()];
      for (const [first, tile] of inParts(inputs, TILE)) {
        withMatrices(() => {
          const others = featuresOf(this.#prior, tile);
          const explained = columnSquares(solveForward(factor, kernel(known, others)));
          for (let i = 0; i < tile.size; i++)
            deviations[first + i] = Math.sqrt(Math.max(0, others.variances[i] - explained[i]) + others.noises[i]);
        });
      }
    });
    return deviations;
  }

  /** Equation 2.24: the covariances between new values at some points, as one array for each. */
  covariances(inputs: Inputs): Float64Array[] {
    return withMatrices(() => {
      const others = featuresOf(this.#prior, inputs);
      const v = solveForward(this.#factor(), kernel(featuresOf(this.#prior, this.#known), others));
      const covariances = addCrossProduct(kernelWithNoise(others), v, v, -1);
      return range(inputs.size).map((i) => covariances.row(i));
    });
  }

  /** Equation 5.12: for each known point, its value less what the others predict for it, and the deviation of that. */
  leftOut(): { residuals: Float64Array; deviations: Float64Array } {
    const precisions = withMatrices(() => invertFactorised(this.#factor()).diagonal());
    return {
      residuals: this.#alpha.map((alpha, i) => alpha / precisions[i]),
      deviations: precisions.map((precision) => 1 / Math.sqrt(precision)),
    };
  }
}
