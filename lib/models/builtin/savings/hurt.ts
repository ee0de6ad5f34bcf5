// Which model points a shock hurts. They share one fund, so what one gives up may go to the others and not to shareholders.
// Only a valuation of the whole fund, with that point alone shocked, tells whether the provisions rise. In a large book an
// estimate settles most points, and that valuation is kept for those near break-even.

import type { Effects } from './first-order.ts';

/** Up to this many points, valuing them all costs little more than the estimate. */
const SMALL_BOOK = 100;
/** The points nearest to break-even are always valued, and show how far the estimate misses. */
const LEAST_VALUED = 3;
/** A point is in doubt while its estimate is within this many times the miss that its size leads one to expect. */
const MARGIN = 16;

/** `ownFunds` values the fund with the shock on some of `all`. The assets stay, so own funds fall as provisions rise. */
export function hurtPoints(
  all: readonly number[],
  ownFunds: (points: readonly number[]) => number,
  estimate: () => Effects,
): number[] {
  const unshocked = ownFunds([]);
  if (all.length <= SMALL_BOOK) return all.filter((point) => ownFunds([point]) < unshocked);

  // The estimate misses by about the square of a point's size. It is exact for a point whose reserve does not move.
  const { changes, sizes } = estimate();
  const clearance = changes.map((change, point) => Math.abs(change) / sizes[point] ** 2);
  const nearestFirst = all.filter((point) => sizes[point] > 0).sort((a, b) => clearance[a] - clearance[b]);
  let [misses, squares] = [0, 0];
  for (const [valued, point] of nearestFirst.entries()) {
    if (valued >= LEAST_VALUED && clearance[point] > (MARGIN * misses) / squares) break;
    const change = ownFunds([point]) - unshocked;
    misses += Math.abs(change - changes[point]);
    squares += sizes[point] ** 2;
    changes[point] = change;
  }
  return all.filter((point) => changes[point] < 0);
}
