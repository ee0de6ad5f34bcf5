// Where the model is valued with one factor moved alone.

import { levelsOf } from '../../inputs/scenarios/scenarios.ts';
import { curveThrough, type Knots } from '../../math/knots.ts';
import { lowestIndices, partitionPoint, range, risingOrder } from '../../math/order.ts';
import { sum } from '../../math/statistics.ts';
import { atRank, ranksOf, type Smoothing, smoothedMean, smoothingOf } from '../../methods/tail.ts';
import { changesAlong, type Ranked } from './split.ts';

/** A knot is added only where it could move a contribution by this share of the capital. */
const WORTH_A_VALUATION = 5e-4;
/** A stand-alone capital's doubt counts this much beside a contribution's. */
const STAND_ALONE = 0.25;

/** The factor's quantiles at these probabilities from each end, or all its values if it has no more. */
export function factorQuantiles({ scenarios, alpha }: Ranked, j: number, levels: readonly number[]): number[] {
  const column = scenarios.columns[j];
  const all = levelsOf(column);
  if (all && all.length <= 2 * levels.length) return all;
  const { rankAt } = ranksOf(scenarios, alpha, column);
  const order = risingOrder(column);
  return [
    ...new Set(
      levels
        .flatMap((level) => [level, 1 - level])
        .map((level) => column[atRank(order, Math.min(order.length, rankAt(level)))]),
    ),
  ];
}

/** The gaps between knots in which the curves' doubt matters most, each with a value of the factor that halves it. */
export function furtherKnots(
  ranked: Ranked,
  central: number,
  curves: readonly (Knots | undefined)[],
  most: number,
): { j: number; x: number }[] {
  const { scenarios, values, alpha } = ranked;
  const whole = smoothingOf(scenarios, alpha, values);
  const fall = Math.abs(central - smoothedMean(whole, (row) => values[row]));
  const gaps = curves.flatMap((knots, j) => {
    if (!knots) return [];
    const column = scenarios.columns[j];
    const { doubt } = curveThrough(knots);
    const doubts = ({ rows, shares }: Smoothing, scale: number) =>
      rows.map((row, at) => ({ x: column[row], size: scale * shares[at] * doubt(column[row]) }));
    const all = [
      ...doubts(whole, 1),
      ...doubts(smoothingOf(scenarios, alpha, changesAlong(column, knots, central)), STAND_ALONE),
    ];
    all.sort((a, b) => a.x - b.x);
    const gapOf = (x: number): number => partitionPoint(0, knots.length, (knot) => knots[knot][0] < x);
    const byGap = range(knots.length + 1).map((gap) => all.filter(({ x }) => gapOf(x) === gap));
    return byGap
      .filter(({ length }) => length > 0)
      .map((inGap) => {
        const size = sum(inGap.map((each) => each.size));
        let rest = size / 2;
        const middle = inGap.find((each) => {
          rest -= each.size;
          return rest <= 0;
        });
        return { j, x: (middle ?? inGap[0]).x, size };
      });
  });
  const keys = Float64Array.from(gaps, ({ size }) => (size > WORTH_A_VALUATION * fall ? -size : Infinity));
  return lowestIndices(keys, most).map((at) => gaps[at]);
}
