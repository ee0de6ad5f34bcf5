// What the prior predicts once it knows some values (Rasmussen and Williams 2006, chapter 2).
import {
  addProduct,
  blockOf,
  columnSquares,
  factorise,
  invertFactorised,
  type Matrix,
  padded,
  solveForward,
  workspace,
} from '../../math/dense.ts';
import { range } from '../../math/order.ts';
import {
  covariances,
  type Features,
  featureShapes,
  featureWriter,
  type Inputs,
  JITTER,
  optionCovariances,
  type Prior,
  someColumns,
  valuationCovariances,
} from './prior.ts';

/** Points that are predicted together: few enough that their covariances stay in the processor's cache. */
const TILE = 32;

export class Posterior {
  readonly prior: Prior;
  readonly #known: Inputs;
  /** The Cholesky factor of the known points' covariances, laid out as in a workspace. */
  readonly #factor: Float64Array;
  /** The inverse of those covariances times the values. */
  readonly #weights: Float64Array;

  constructor(prior: Prior, known: Inputs, values: Float64Array) {
    const { size } = known;
    const space = workspace({ ...featureShapes(known, size), factor: [size, size] });
    const { numbers, factor } = space;
    let { noise } = prior;
    for (;;) {
      featureWriter({ ...prior, noise }, numbers)(space, known, range(size));
      valuationCovariances(numbers, factor, space, size);
      if (factorise(factor)) break;
      // Parameters that were fitted to some of the points may leave too little noise for all of them.
      noise = 100 * noise + JITTER;
      if (!(noise < 1e9)) throw new RangeError('The surrogate cannot be fitted to these values.');
    }
    const upper = numbers.slice(factor.start, factor.start + factor.rows * factor.stride);
    const weights = values.slice();
    for (let i = 0; i < size; i++) {
      weights[i] /= upper[i * factor.stride + i];
      for (let j = i + 1; j < size; j++) weights[j] -= upper[i * factor.stride + j] * weights[i];
    }
    for (let i = size - 1; i >= 0; i--) {
      for (let j = i + 1; j < size; j++) weights[i] -= upper[i * factor.stride + j] * weights[j];
      weights[i] /= upper[i * factor.stride + i];
    }
    this.prior = { ...prior, noise };
    this.#known = known;
    this.#factor = upper;
    this.#weights = weights;
  }

  get size(): number {
    return this.#known.size;
  }

  /** A workspace with the known points' features, and room for the features of `width` other points. */
  #open<Name extends string>(width: number, more: Record<Name, [number, number]>) {
    const { size } = this;
    const { mixtures, terms, sizes } = featureShapes(this.#known, width);
    const space = workspace({
      ...featureShapes(this.#known, size),
      otherMixtures: mixtures,
      otherTerms: terms,
      otherSizes: sizes,
      between: [size, width],
      ...more,
    });
    const write = featureWriter(this.prior, space.numbers);
    write(space, this.#known, range(size));
    const others: Features = { mixtures: space.otherMixtures, terms: space.otherTerms, sizes: space.otherSizes };
    return { ...space, others, write };
  }

  /** Sets `between` to the covariances with its number of known points, each made independent of those before it. */
  #explain(space: Features & { numbers: Float64Array; factor: Matrix; others: Features }, between: Matrix): void {
    const { numbers, others, factor } = space;
    covariances(numbers, between, someColumns(space, 0, between.rows), others);
    if (between.rows > this.size)
      numbers.fill(0, between.start + this.size * between.stride, between.start + between.rows * between.stride);
    solveForward(factor, between);
  }

  means(inputs: Inputs, rows: Int32Array): Float64Array {
    const [termCount] = featureShapes(inputs, 1).terms;
    const space = this.#open(TILE, { weights: [this.size, 1], coefficients: [termCount, 1], total: [1, TILE] });
    const { numbers, others, between, weights, coefficients, total, terms } = space;
    this.#weights.forEach((weight, i) => {
      numbers[weights.start + i * weights.stride] = weight;
      for (let j = 0; j < termCount; j++)
        numbers[coefficients.start + j * coefficients.stride] += weight * numbers[terms.start + j * terms.stride + i];
    });
    const means = new Float64Array(rows.length);
    for (let first = 0; first < rows.length; first += TILE) {
      const some = rows.subarray(first, first + TILE);
      space.write(others, inputs, some);
      optionCovariances(numbers, between, space, others);
      numbers.fill(0, total.start, total.start + TILE);
      addProduct(total, weights, between);
      addProduct(total, coefficients, others.terms);
      means.set(numbers.subarray(total.start, total.start + some.length), first);
    }
    return means;
  }

  /** Of a valuation at each row, with its noise. With only the first `known` points it is quicker, and can only be larger. */
  deviations(inputs: Inputs, rows: Int32Array, known = this.size): Float64Array {
    const space = this.#open(TILE, { factor: [this.size, this.size], explained: [1, TILE] });
    const { numbers, others, explained } = space;
    numbers.set(this.#factor, space.factor.start);
    const between = blockOf(space.between, 0, 0, padded(Math.min(known, this.size)), TILE);
    const deviations = new Float64Array(rows.length);
    for (let first = 0; first < rows.length; first += TILE) {
      const some = rows.subarray(first, first + TILE);
      space.write(others, inputs, some);
      this.#explain(space, between);
      columnSquares(explained, between);
      for (let at = 0; at < some.length; at++) {
        const before = numbers[others.sizes.start + others.sizes.stride + at];
        deviations[first + at] = Math.sqrt(
          Math.max(0, before - numbers[explained.start + at]) +
            numbers[others.sizes.start + 2 * others.sizes.stride + at],
        );
      }
    }
    return deviations;
  }

  /** Between valuations at some rows, as one array for each. */
  covariances(inputs: Inputs, rows: Int32Array): Float64Array[] {
    const space = this.#open(rows.length, { factor: [this.size, this.size], joint: [rows.length, rows.length] });
    const { numbers, others, between, joint } = space;
    numbers.set(this.#factor, space.factor.start);
    space.write(others, inputs, rows);
    this.#explain(space, between);
    valuationCovariances(numbers, joint, others, rows.length);
    addProduct(joint, between, between, -1);
    return Array.from(rows, (_, i) =>
      numbers.slice(joint.start + i * joint.stride, joint.start + i * joint.stride + rows.length),
    );
  }

  /** For each known point: its value less what the others predict for it. */
  leftOutErrors(): Float64Array {
    const { size } = this;
    const { numbers, factor, scratch, inverse } = workspace({
      factor: [size, size],
      scratch: [size, size],
      inverse: [size, size],
    });
    numbers.set(this.#factor, factor.start);
    invertFactorised(numbers, factor, scratch, inverse);
    return this.#weights.map((weight, i) => weight / numbers[inverse.start + i * inverse.stride + i]);
  }
}
