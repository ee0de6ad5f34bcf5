// Made-up insurers with one guarantee that is far out of the money: a continuous loss in 0.7% to 3% of the scenarios.
import { lowestIndices, range } from '../lib/math/order.ts';
import { type Random, STREAM, seededRandom } from '../lib/math/random.ts';
import { mean, standardDeviation, sum, sumOfSquares } from '../lib/math/statistics.ts';
import { book } from './books.ts';
import { drawCloud, type Row, type TestFunction } from './families.ts';
import { bySettings, type Study, sizeOnPaths } from './studies.ts';

/** The loss in any unit, as a function of its strike. A higher strike leaves fewer scenarios with a loss. */
export type Shape = (draw: Draws) => (row: Row, strike: number) => number;

export interface Draws extends Random {
  dimension: number;
  /** Moves of so many factors, each up or down. They are different ones, as far as there are enough. */
  factors(count: number): TestFunction[];
  /** A move of so many factors together, with a standard deviation of 1 if they are independent. */
  basket(count: number): TestFunction;
}

const paid = (x: number): number => Math.max(0, x);

/** The search was developed on these, with other seeds. */
export const SHAPES: Record<string, Shape> = {
  'put on one factor'({ factors }) {
    const [a] = factors(1);
    return (row, strike) => paid(a(row) - strike);
  },
  'put on a small basket'({ basket, uniform }) {
    const a = basket(2 + Math.floor(3 * uniform()));
    return (row, strike) => paid(a(row) - strike);
  },
  'put on all the factors'({ basket, dimension }) {
    const a = basket(dimension);
    return (row, strike) => paid(a(row) - strike);
  },
  'product of two puts'({ factors, uniform }) {
    const [[a, b], skew] = [factors(2), uniform() - 0.5];
    return (row, strike) => paid(a(row) - strike - skew) * paid(b(row) - strike + skew);
  },
  'product of puts on baskets'({ factors }) {
    const [a, b, c, d] = factors(4);
    return (row, strike) => paid(0.8 * a(row) + 0.6 * b(row) - strike) * paid(0.8 * c(row) + 0.6 * d(row) - strike);
  },
  'square of a put'({ basket, uniform }) {
    const a = basket(1 + Math.floor(3 * uniform()));
    return (row, strike) => paid(a(row) - strike) ** 2;
  },
  'capped put'({ basket }) {
    const a = basket(2);
    return (row, strike) => Math.min(0.5, paid(a(row) - strike));
  },
  'worse of two puts'({ factors }) {
    const [a, b] = factors(2);
    return (row, strike) => paid(Math.max(a(row), b(row)) - strike);
  },
  'lesser of two puts'({ factors }) {
    const [a, b] = factors(2);
    return (row, strike) => paid(Math.min(a(row), b(row)) - strike);
  },
  'distance in two factors'({ factors }) {
    const [a, b] = factors(2);
    return (row, strike) => paid(Math.hypot(paid(a(row)), paid(b(row))) - strike);
  },
};

export function drawsOf(random: Random, dimension: number): Draws {
  const factors = (count: number): TestFunction[] => {
    const moves = lowestIndices(new Float64Array(dimension).map(random.uniform), count).map((j): TestFunction => {
      const sign = Math.sign(random.normal());
      return (row) => sign * row[j];
    });
    return range(count).map((at) => moves[at % moves.length]);
  };
  const basket = (count: number): TestFunction => {
    const moves = factors(count);
    const weights = moves.map(() => 0.2 + random.uniform());
    const length = Math.sqrt(sumOfSquares(weights));
    return (row) => sum(moves.map((move, at) => weights[at] * move(row))) / length;
  };
  return { ...random, dimension, factors, basket };
}

/** By bisection: the strike that leaves this share of the rows with a loss. */
export function strikeFor(rows: readonly Row[], loss: ReturnType<Shape>, share: number): number {
  const some = rows.slice(0, 10_000);
  let [low, high] = [-10, 30];
  for (let step = 0; step < 16; step++) {
    const middle = (low + high) / 2;
    if (some.filter((row) => loss(row, middle) > 0).length > share * some.length) low = middle;
    else high = middle;
  }
  return low;
}

/**
 * The rest of the book is a plane, or the smooth or kinked insurer of books.ts. Where there is a loss, its mean is 0.5 to
 * 2.5 standard deviations of that rest. Ten paths have the loss at 70% to 130% of its size.
 */
export function farStudy(shape: Shape, cloud: string, size: number, dimension: number, seed: number): Study {
  const { rows, scenarios } = drawCloud(cloud, size, dimension, seed);
  const random = seededRandom(seed, STREAM.general, 1003);
  const kind = Math.floor(3 * random.uniform());
  const slopes = range(dimension).map((j) => 100 / (1 + 0.35 * j));
  const restWith = (paths?: number): TestFunction =>
    kind === 0
      ? (row) => 1000 + sum(slopes.map((slope, j) => slope * row[j]))
      : book(dimension, seed, kind === 2, paths);
  const [rest, loss] = [restWith(), shape(drawsOf(random, dimension))];
  const strike = strikeFor(rows, loss, 0.007 + 0.023 * random.uniform());
  const [others, losses] = [Float64Array.from(rows, rest), Float64Array.from(rows, (row) => loss(row, strike))];
  const amount = ((0.5 + 2 * random.uniform()) * standardDeviation(others)) / mean(losses.filter((each) => each > 0));
  const [error, restOn] = [0.6 * random.uniform() - 0.3, bySettings(restWith)];
  return {
    scenarios,
    model: (row) => rest(row) - amount * loss(row, strike),
    truth: others.map((value, row) => value - amount * losses[row]),
    onPaths: (row, paths) =>
      restOn(paths)(row) + (10 * row[0]) / paths - sizeOnPaths(error, paths) * amount * loss(row, strike),
  };
}

/** Factors in their own units, with fat tails. A buffer absorbs 85% of a market loss until it runs out, in 1% to 3% of them. */
export function bufferStudy(size: number, dimension: number, seed: number): Study {
  const { rows, scenarios } = drawCloud('gaussian', size, dimension, seed);
  const { uniform, normal } = seededRandom(seed, STREAM.general, 1004);
  const units = range(dimension).map(() => 10 ** (-3 + 5 * uniform()));
  const exposures = range(dimension).map(
    (j) => ((0.3 + uniform()) * 100 * (uniform() < 0.75 ? 1 : -1)) / (1 + 0.15 * j),
  );
  // Student's law with five degrees of freedom, and a correlation of 0.2.
  const points = rows.map((row) => {
    const [common, spread] = [normal(), Math.sqrt(3 / sumOfSquares(range(5).map(normal)))];
    return row.map((x, j) => units[j] * spread * (Math.sqrt(0.2) * common + Math.sqrt(0.8) * x));
  });
  const markets = Math.ceil((2 * dimension) / 3);
  const moveOf = (point: Row, from: number, to: number): number =>
    sum(range(to - from).map((at) => exposures[from + at] * 8 * Math.expm1(point[from + at] / units[from + at] / 8)));
  const buffer =
    strikeFor(points, (point, strike) => -moveOf(point, 0, markets) / 100 - strike, 0.01 + 0.02 * uniform()) * 100;
  const model: TestFunction = (point) => {
    const market = moveOf(point, 0, markets);
    return 2000 + 0.15 * market - 0.85 * paid(-market - buffer) + 0.5 * moveOf(point, markets, dimension);
  };
  const truth = Float64Array.from(points, model);
  const columns = range(dimension).map((j) => Float64Array.from(points, (point) => point[j]));
  return { scenarios: { ...scenarios, columns }, model, truth };
}
