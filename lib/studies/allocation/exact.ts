// An indicator is a sum of convex functions of one line each. At its least, one more unit of capital saves the same
// penalty in every line that has any, and no more in those that have none. So only that saving has to be found.

import { crossing } from '../../math/minimise.ts';
import { indicesWhere, partitionPoint, range } from '../../math/order.ts';
import { pickRows } from '../../math/points.ts';
import { seededRandom } from '../../math/random.ts';
import { standardDeviation, sum } from '../../math/statistics.ts';
import { countedSimulations, type Penalty, type Region } from './indicators.ts';

/** The least capital, from 0, at which one more unit saves a line no more than this. */
type Demand = (saving: number) => number;

/** Savings this near to each other, as a share of them, are tied. */
const TIE = 1e-12;

/** Each line's positive losses, greatest first. The others never make it short. */
export function rankLosses(columns: readonly Float64Array[]): Float64Array[] {
  return columns.map((column) => {
    const positive = new Float64Array(column.length);
    let size = 0;
    for (let row = 0; row < column.length; row++) if (column[row] > 0) positive[size++] = column[row];
    return positive.subarray(0, size).sort().reverse();
  });
}

/** A unit saves the weight once for each loss above the capital. */
function absoluteDemand(ranked: Float64Array, weight: number): Demand {
  return (saving) => ranked[Math.floor(saving / weight)] ?? 0;
}

/** A unit saves twice the weight times the sum of the shortfalls, which is linear from one loss to the next. */
function quadraticDemand(ranked: Float64Array, weight: number): Demand {
  const shortfalls = new Float64Array(ranked.length);
  for (let at = 1; at < ranked.length; at++) shortfalls[at] = shortfalls[at - 1] + at * (ranked[at - 1] - ranked[at]);
  return (saving) => {
    if (ranked.length === 0) return 0;
    const wanted = saving / (2 * weight);
    const low = partitionPoint(1, ranked.length, (at) => shortfalls[at] <= wanted) - 1;
    return Math.max(0, ranked[low] - (wanted - shortfalls[low]) / (low + 1));
  };
}

/** The capital in proportion to keys that are not negative, or in equal parts if all are 0. */
export function inProportion(keys: readonly number[], capital: number): number[] {
  const total = sum(keys);
  return keys.map((key) => (total > 0 ? key * (capital / total) : capital / keys.length));
}

/** Each line's greatest loss: the capital with which it is never short. */
export const greatestLosses = (ranked: readonly Float64Array[]): number[] => ranked.map((line) => line[0] ?? 0);

/** The allocation with the least indicator on the sample. Of several, it is the one that treats tied lines alike. */
export function solveExactly(ranked: readonly Float64Array[], { shape, weights }: Penalty, capital: number): number[] {
  const greatest = greatestLosses(ranked);
  if (sum(greatest) <= capital) return inProportion(greatest, capital);

  const quadratic = shape === 'quadratic';
  const demands = ranked.map((line, at) => (quadratic ? quadraticDemand : absoluteDemand)(line, weights[at]));
  const demanded = (saving: number): number[] => demands.map((demand) => demand(saving));
  const ceiling = sum(ranked.map((line, at) => 2 * weights[at] * line.length * (quadratic ? greatest[at] : 1)));
  const saving = crossing((each) => capital - sum(demanded(each)), 0, ceiling);

  // Demand can jump at that saving, and every point of the jump is as good as another.
  const [less, more] = [demanded(saving * (1 + TIE)), demanded(saving * (1 - TIE))];
  const jump = sum(more) - sum(less);
  const share = jump > 0 ? Math.min(1, Math.max(0, (capital - sum(less)) / jump)) : 0;
  return inProportion(
    less.map((amount, line) => amount + share * (more[line] - amount)),
    capital,
  );
}

const RESAMPLES = 200;
const CELLS_IN_A_RESAMPLE = 40_000;
const FEWEST_IN_A_RESAMPLE = 1000;
const MOST_IN_A_RESAMPLE = 4000;
const SPARE_LOSSES = 100;

/**
 * The simulations that can move the allocation. If n losses now leave a line short, they are those with one of its
 * worst 2n + SPARE_LOSSES.
 */
function decisive(region: Region, ranked: readonly Float64Array[], amounts: readonly number[]): number[] {
  const { columns, starts } = region;
  const floors = ranked.map((losses, line) => {
    const short = losses.findIndex((loss) => loss <= amounts[line]);
    return (short < 0 ? undefined : losses[2 * short + SPARE_LOSSES]) ?? -Infinity;
  });
  const reaches = new Uint8Array(columns[0].length);
  columns.forEach((column, line) => {
    for (let row = 0; row < column.length; row++) if (column[row] >= floors[line]) reaches[row] = 1;
  });
  return indicesWhere(countedSimulations(region), (simulation) => {
    for (let row = starts[simulation]; row < starts[simulation + 1]; row++) if (reaches[row]) return true;
    return false;
  });
}

/**
 * The sampling error of the exact allocation, by a bootstrap of whole simulations, so that periods keep their
 * dependence. Of a large sample, m in n are drawn and the spread is scaled by the root of m / n.
 */
export function samplingErrors(
  region: Region,
  ranked: readonly Float64Array[],
  amounts: readonly number[],
  { penalty, capital, seed }: { penalty: Penalty; capital: number; seed: number },
): number[] {
  const { columns, starts } = region;
  const pool = decisive(region, ranked, amounts);
  const cellsEach = (columns.length * columns[0].length) / countedSimulations(region);
  const affordable = Math.max(FEWEST_IN_A_RESAMPLE, Math.round(CELLS_IN_A_RESAMPLE / cellsEach));
  const size = Math.min(pool.length, affordable, MOST_IN_A_RESAMPLE);
  const random = seededRandom(seed);
  const resampled = range(RESAMPLES).map(() => {
    const rows: number[] = [];
    for (let draw = 0; draw < size; draw++) {
      const simulation = pool[Math.floor(random.uniform() * pool.length)];
      for (let row = starts[simulation]; row < starts[simulation + 1]; row++) rows.push(row);
    }
    return solveExactly(rankLosses(pickRows(columns, rows)), penalty, capital);
  });
  return columns.map(
    (_, line) => standardDeviation(resampled.map((each) => each[line])) * Math.sqrt(size / pool.length),
  );
}
