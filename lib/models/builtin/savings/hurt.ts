// Which model points a shock hurts. They share one fund, so what one gives up may go to the others and not to shareholders.
// Only a valuation of the whole fund, with that point alone shocked, tells whether the provisions rise.

import { range } from '../../../math/order.ts';

/** By model point and over all years: its reserve, its fees less its own expenses, and what its guarantee adds to the fund's rate. */
export interface Likeness {
  reserveYears: Float64Array;
  margins: Float64Array;
  guaranteeCosts: Float64Array;
}

/** A large book is cut into this many bands by the cost of guarantees, each of those by margin, and each of those by lifetime. */
const BANDS = [10, 5, 10];

const MOST_TESTED_ALONE = BANDS[0] * BANDS[1] * BANDS[2];

/** A test needs only a sign, and the work grows as the square of the book's size. */
export const mostTestPaths = (points: number): number => (points > 100 ? 200 : 2000);

function bands(points: readonly number[], count: number, keyOf: (point: number) => number): number[][] {
  const sorted = points.toSorted((a, b) => keyOf(a) - keyOf(b) || a - b);
  const edge = (band: number): number => Math.round((band * sorted.length) / count);
  return range(count).map((band) => sorted.slice(edge(band), edge(band + 1)));
}

/** The sets of model points that are tested together. In a small book each is alone. */
export function likePoints(reserves: Float64Array, { guaranteeCosts, margins, reserveYears }: Likeness): number[][] {
  const all = range(reserves.length);
  if (all.length <= MOST_TESTED_ALONE) return all.map((point) => [point]);
  const ratios = [
    [guaranteeCosts, reserveYears],
    [margins, reserveYears],
    [reserveYears, reserves],
  ];
  return ratios.reduce(
    (sets, [part, whole], at) =>
      sets.flatMap((set) => bands(set, BANDS[at], (i) => part[i] / Math.max(whole[i], 1e-100))),
    [all],
  );
}

/** `ownFunds` values the fund with the shock on these points. The assets stay, so own funds fall as provisions rise. */
export function hurtPoints(sets: readonly number[][], ownFunds: (points: readonly number[]) => number): number[] {
  const unshocked = ownFunds([]);
  return sets.filter((points) => ownFunds(points) < unshocked).flat();
}
