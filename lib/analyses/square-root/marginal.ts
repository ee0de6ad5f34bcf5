// Marginal nested simulation: every scenario's value of one factor, with the others at their means. Only a grid along that
// line is valued, then the places where the values cross the quantile. The answer is exact unless they cross it unseen.

import { normalCdf, normalQuantile } from '../../math/normal.ts';
import { indicesWhere, range } from '../../math/order.ts';
import { extent } from '../../math/statistics.ts';
import { atRank } from '../../methods/tail.ts';

const GRID = 9;
/** A move of less than this share of the line's range is not a turn. */
const FLAT = 1e-6;

export interface Marginal {
  /** At the factor's lower and upper quantile. */
  shocks: { at: number; value: number }[];
  quantile: number;
  /** The factor's values that were valued, in order, with own funds. */
  line: [number, number][];
  /** The factor's values at which own funds change direction. */
  turns: number[];
}

/**
 * `sorted` is the factor's column, and `known` has own funds by the factor's value. Until those suffice, this returns the
 * factor's values that are still wanted.
 */
export function marginalOf(
  sorted: Float64Array,
  rank: number,
  known: ReadonlyMap<number, number>,
): Marginal | { wanted: number[] } {
  const size = sorted.length;
  const valueAt = (place: number): number => known.get(sorted[place]) as number;
  const unknown = (places: number[]): number[] =>
    [...new Set(places.map((place) => sorted[place]))].filter((x) => !known.has(x));
  const reach = normalQuantile(0.5 / size);
  const grid = range(GRID).map((step) => Math.floor(size * normalCdf(reach * (1 - (2 * step) / (GRID - 1)))));
  const shocked = [rank - 1, size - rank];
  const first = unknown([0, size - 1, ...shocked, ...grid]);
  if (first.length > 0) return { wanted: first };

  const places = indicesWhere(size, (place) => known.has(sorted[place]));
  const estimates = new Float64Array(size).fill(valueAt(0));
  const gaps = places.slice(1).map((to, at) => [places[at], to]);
  for (const [from, to] of gaps) {
    const slope = (valueAt(to) - valueAt(from)) / (sorted[to] - sorted[from]);
    for (let place = from + 1; place < to; place++)
      estimates[place] = valueAt(from) + slope * (sorted[place] - sorted[from]);
    estimates[to] = valueAt(to);
  }
  const quantile = atRank(estimates.toSorted(), rank);
  const crossings = gaps.flatMap(([from, to]) => {
    const side = Math.sign(estimates[from] - quantile);
    if (side * (estimates[to] - quantile) >= 0) return [];
    let place = from;
    while (Math.sign(estimates[place] - quantile) === side) place++;
    // The middle halves the gap, however poorly a line predicts the crossing.
    return [place - 1, place, (from + to) >> 1];
  });

  const [least, greatest] = extent(places.map(valueAt));
  const moves = gaps.filter(([from, to]) => Math.abs(valueAt(to) - valueAt(from)) > FLAT * (greatest - least));
  const rises = moves.map(([from, to]) => valueAt(to) > valueAt(from));
  // The bottom of a trough in the tail may lie on either side of its lowest known point.
  const troughs = moves.flatMap((move, at) =>
    rises[at] && rises[at - 1] === false && valueAt(move[0]) <= quantile ? [moves[at - 1], move] : [],
  );
  const wanted = unknown([...crossings, ...troughs.map(([from, to]) => (from + to) >> 1)]);
  if (wanted.length > 0) return { wanted };
  return {
    shocks: shocked.map((place) => ({ at: sorted[place], value: valueAt(place) })),
    quantile,
    line: [...new Map(places.map((place) => [sorted[place], valueAt(place)]))],
    turns: moves.filter((_, at) => at > 0 && rises[at] !== rises[at - 1]).map(([from]) => sorted[from]),
  };
}
