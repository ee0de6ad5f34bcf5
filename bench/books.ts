// A made-up insurer with any number of factors: lognormal holdings, one cross term, and six guarantees.
import { normalCdf } from '../lib/math/normal.ts';
import { partitionPoint, range } from '../lib/math/order.ts';
import { STREAM, seededRandom } from '../lib/math/random.ts';
import { sumOfSquares } from '../lib/math/statistics.ts';

const GUARANTEES = 6;

/** The mean of max(0, x + spread z) over a standard normal z. */
function averagedOption(x: number, spread: number): number {
  return x * normalCdf(x / spread) + (spread * Math.exp(-(x * x) / (2 * spread * spread))) / Math.sqrt(2 * Math.PI);
}

/** The mean of max(0, x + draw) over some draws, from their running sums. */
export function meanPayoff(draws: readonly number[]): (x: number) => number {
  const falling = draws.toSorted((a, b) => b - a);
  const sums = [0];
  for (const draw of falling) sums.push(sums[sums.length - 1] + draw);
  return (x) => {
    const paying = partitionPoint(0, falling.length, (at) => x + falling[at] > 0);
    return (paying * x + sums[paying]) / draws.length;
  };
}

/**
 * Holdings fall as 1 / (1 + 0.35 j). Each guarantee is an option on a random mixture of all the factors, weighted as the
 * holdings are. Small draws make them sharp kinks. With `paths`, each is the mean over that many common draws.
 */
export function book(
  dimension: number,
  seed: number,
  kinked: boolean,
  paths?: number,
): (row: readonly number[]) => number {
  const random = seededRandom(seed, STREAM.general, 1000);
  const weights = range(dimension).map((j) => 1 / (1 + 0.35 * j));
  const holdings = weights.map((weight) => 500 * weight * (random.uniform() < 0.7 ? 1 : -1));
  const spread = kinked ? 0.05 : 1;
  const guarantees = range(GUARANTEES).map((index) => {
    const mixture = weights.map((weight) => weight * random.normal());
    const length = Math.sqrt(sumOfSquares(mixture));
    const draws = seededRandom(seed, STREAM.innerPaths, index);
    return {
      mixture: mixture.map((each) => each / length),
      strike: -1.5 * random.uniform(),
      size: 30 + 50 * random.uniform(),
      paid: paths
        ? meanPayoff(range(paths).map(() => spread * draws.normal()))
        : (x: number) => averagedOption(x, spread),
    };
  });
  return (row) => {
    let total = 1000 + 15 * row[0] * row[1 % dimension];
    for (let j = 0; j < dimension; j++) total += holdings[j] * Math.expm1(0.2 * row[j]);
    for (const { mixture, strike, size, paid } of guarantees) {
      let x = strike;
      for (let j = 0; j < dimension; j++) x += mixture[j] * row[j];
      total -= size * paid(x);
    }
    return total;
  };
}
