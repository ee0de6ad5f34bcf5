// What `probable` rests on: the chance that the exhaustive run's figure is not the one found, given a prediction and an
// error for every unvalued scenario. Errors have Student's law with eight degrees of freedom, which has heavy tails.

import { studentTail } from '../../math/distributions.ts';
import { indicesWhere } from '../../math/order.ts';
import { evenSample } from '../../math/points.ts';
import { extent, median, sum } from '../../math/statistics.ts';
import { COUNT_VARIANCE, GROWTH_PER_ERROR, weightedChanceBeyond } from '../../math/weighted-chance.ts';
import { quantileAmong } from '../tail.ts';

/** For each scenario: its value with an error of 0, or its prediction and the error of that. */
export interface Forecast {
  values: Float64Array;
  errors: Float64Array;
}

/**
 * The chance that an unvalued scenario is under a level. The chance that any of them is, is at most their sum, however their
 * errors depend on each other.
 */
export const chanceUnder = (level: number, value: number, error: number): number =>
  studentTail((value - level) / error);

/** Scenarios with less chance than this of crossing the quantile are summed once, and not again for each margin. */
const REMOTE = 1e-7;

/** The weights of a weighted table, and the share of them at which the rank lies. */
interface Weighing {
  weights: Float64Array;
  alpha: number;
}

/** The scenarios around one rank of the forecast. */
export class AroundRank {
  /** The forecast's value of that rank. */
  readonly value: number;
  /** The scenarios that have a value or could cross that one. */
  readonly near: number[];
  readonly #forecast: Forecast;
  readonly #rank: number;
  readonly #weighing?: Weighing;
  /** Of the others: their chances of crossing added up, and how many are predicted under the value. */
  readonly #remote = { chance: 0, under: 0 };

  constructor(forecast: Forecast, rank: number, weighing?: Weighing) {
    const { values, errors } = forecast;
    this.#forecast = forecast;
    this.#rank = rank;
    this.#weighing = weighing;
    this.value = quantileAmong(values, rank) as number;
    const reach = (quantileAmong(values, Math.min(values.length, 2 * rank)) as number) - this.value;
    this.near = indicesWhere(values.length, (row) => {
      if (errors[row] === 0 || Math.abs(values[row] - this.value) <= reach) return true;
      const chance = this.chanceOfCrossing(row);
      if (chance >= REMOTE) return true;
      this.#remote.chance += chance;
      this.#remote.under += Number(values[row] < this.value);
      return false;
    });
  }

  /** That an unvalued scenario is on the other side of the rank's value than predicted, by more than `margin`. */
  chanceOfCrossing(row: number, margin = 0): number {
    const { values, errors } = this.#forecast;
    return studentTail((Math.abs(values[row] - this.value) + margin) / errors[row]);
  }

  /**
   * The true value of the rank is beyond a level if enough scenarios are. `side` is -1 for a level under the forecast's value,
   * and 1 for one over it. `spare` is how many more than predicted it would take.
   */
  #beyond(
    level: number,
    side: 1 | -1,
  ): { spare: number; crossing: number; returning: number; variance: number; density: number } {
    const { values, errors } = this.#forecast;
    const remote = side < 0 ? this.#remote.under : values.length - this.near.length - this.#remote.under;
    const enough = side < 0 ? this.#rank : values.length - this.#rank + 1;
    const sums = {
      spare: enough - remote,
      crossing: this.#remote.chance,
      returning: 0,
      variance: this.#remote.chance,
      density: 0,
    };
    for (const row of this.near) {
      const excess = side * (values[row] - level);
      if (excess > 0) sums.spare--;
      if (errors[row] === 0) continue;
      const score = Math.abs(excess) / errors[row];
      const chance = studentTail(score);
      if (excess > 0) sums.returning += chance;
      else sums.crossing += chance;
      sums.variance += chance * (1 - chance);
      if (score < 7) sums.density += Math.exp(-(score * score) / 2) / Math.sqrt(2 * Math.PI);
    }
    return sums;
  }

  #bothSides({ weights, alpha }: Weighing, margin: number, correlation: number): { chance: number; spare: number }[] {
    return [-1, 1].map((side) =>
      weightedChanceBeyond({ ...this.#forecast, weights, correlation }, alpha, {
        level: this.value + side * margin,
        side,
        exact: margin === 0,
      }),
    );
  }

  /** The fewest scenarios that must be wrongly predicted for the true value to be more than `margin` away. */
  spareWithin(margin: number): number {
    if (this.#weighing) return Math.min(...this.#bothSides(this.#weighing, margin, 0).map(({ spare }) => spare));
    return Math.min(this.#beyond(this.value - margin, -1).spare, this.#beyond(this.value + margin, 1).spare);
  }

  /**
   * That the exhaustive run's value of the rank is more than `margin` away from the forecast's. `correlation` is the mean of
   * that between the errors of the scenarios that could cross. Each side takes the lesser of two figures:
   *
   * - Where crossings are rare, the chance of the first is at most their expected number, however they depend on each other.
   *   Each further one follows as in a geometric law, which allows for their coming together.
   * - Where they are many, they mostly cancel. Their net count has the variance of independent scenarios, and more for what
   *   their errors have in common.
   */
  chanceOutside(margin: number, correlation: number): number {
    if (this.#weighing)
      return Math.min(1, sum(this.#bothSides(this.#weighing, margin, correlation).map(({ chance }) => chance)));
    const [under, over] = ([-1, 1] as const).map((side) => {
      const { spare, crossing, returning, variance, density } = this.#beyond(this.value + side * margin, side);
      const together = crossing * (1 + GROWTH_PER_ERROR ** 2 * correlation);
      const rare = crossing < 1 ? crossing * (together / (1 + together)) ** (spare - 1) : 1;
      const deviation = Math.sqrt(COUNT_VARIANCE + variance + correlation * density * density);
      return Math.min(rare, studentTail((spare - 0.5 - crossing + returning) / deviation) + Number(margin === 0));
    });
    return Math.min(1, under + over);
  }

  /** The least margin that leaves no more than this chance, to within a few percent. */
  marginFor(chance: number, correlation: number): number {
    const isEnough = (margin: number): boolean => this.chanceOutside(margin, correlation) <= chance;
    if (isEnough(0)) return 0;
    const { values, errors } = this.#forecast;
    const sizes = evenSample(this.near, 101).map((row) => errors[row] + Math.abs(values[row] - this.value));
    // Where most of them tie at a floor, they give no size to start from.
    let high = median(sizes) || extent(errors)[1];
    for (let tries = 0; tries < 20 && !isEnough(high); tries++) high *= 8;
    let low = high / 1e5;
    for (let step = 0; step < 8; step++) {
      const middle = Math.sqrt(low) * Math.sqrt(high);
      if (isEnough(middle)) high = middle;
      else low = middle;
    }
    return high;
  }
}
