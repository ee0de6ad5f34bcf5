// Which model points a shock hurts. They share one fund, so what one gives up may go to the others and not to shareholders.
// Only a valuation of the whole fund, with that point alone shocked, tells whether the provisions rise. In a large book an
// estimate settles most points, and that valuation is kept for those near break-even.

import { sum } from '../../../math/statistics.ts';
import { FIRST_ORDER_BASE64 } from './first-order.generated.ts';
import type { Sensitivities } from './sensitivities.ts';
import type { Start } from './start.ts';

// What shocking each model point alone does to own funds, for all the points at once.
//
// A point is projected with and without the shock at the rates that the unshocked fund credits, and what it adds to the fund's
// totals is valued at their slopes. Only the fund's response is taken to be linear, so the error is of the order of the
// square of the point's size.

/** By model point. */
export interface Effects {
  /** In own funds. */
  changes: Float64Array;
  /** The most by which the shock moves the point's mean reserve, in any year. */
  sizes: Float64Array;
}

interface LoopExports {
  memory: WebAssembly.Memory;
  firstFree(): number;
  followPoint(...addressesAndTerms: number[]): number;
}

/** Means over the paths. */
interface Followed {
  /** By model point: its part of the totals at their slopes. */
  values: Float64Array;
  /** By model point, and then for each year's end. */
  reserves: Float64Array[];
}

const PAGE_BYTES = 65_536;
const LAPSE_RULES = [
  'riseFrom',
  'riseSlope',
  'maximumRise',
  'fallFrom',
  'fallSlope',
  'maximumFall',
  'mostLapseFall',
] as const;

/** Puts the slopes into WebAssembly's memory, and returns the function that follows each point of a fund along them. */
function pointFollower({ slopes, paths, floors }: Sensitivities, years: number): (start: Start) => Followed {
  const instance = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(FIRST_ORDER_BASE64, 'base64')));
  const { memory, firstFree, followPoint } = instance.exports as unknown as LoopExports;
  // These are positions in `numbers`. An address is 8 times as much.
  const slopesAt = 8 * Math.ceil(firstFree() / 64);
  const closingAt = slopesAt + slopes.length;
  const rulesAt = closingAt + 2 * years;
  const decrementsAt = rulesAt + LAPSE_RULES.length;
  memory.grow(Math.ceil((8 * (decrementsAt + 2 * years)) / PAGE_BYTES));
  const numbers = new Float64Array(memory.buffer);
  numbers.set(slopes, slopesAt);

  return ({ fund: { reserves, policies }, rules, schedule }) => {
    const { guaranteedRates, fees, premiumPerPolicy, survival, structuralLapse, lapseScales, inForce } = schedule;
    const points = reserves.length;
    const followed: Followed = { values: new Float64Array(points), reserves: [] };
    numbers.set(
      LAPSE_RULES.map((name) => rules[name]),
      rulesAt,
    );
    for (let i = 0; i < points; i++) {
      let term = 0;
      for (; term < years && i < inForce[term]; term++) {
        numbers[decrementsAt + 2 * term] = survival[term * points + i];
        numbers[decrementsAt + 2 * term + 1] = structuralLapse[term * points + i];
      }
      const terms = [guaranteedRates[i], fees[i], floors[i], premiumPerPolicy[i] ?? 0, lapseScales[i] ?? 1];
      numbers.fill(0, closingAt, rulesAt);
      const value = followPoint(
        8 * slopesAt,
        paths / 2,
        years,
        8 * rulesAt,
        8 * decrementsAt,
        term,
        8 * closingAt,
        reserves[i],
        policies[i],
        ...terms,
      );
      followed.values[i] = value / paths;
      followed.reserves[i] = new Float64Array(term).map(
        (_, year) => (numbers[closingAt + 2 * year] + numbers[closingAt + 2 * year + 1]) / paths,
      );
    }
    return followed;
  };
}

/** Returns the function that takes today's fund with a shock on every point, and gives the effect of each alone. */
export function firstOrderEffects(today: Start, sensitivities: Sensitivities): (shocked: Start) => Effects {
  const follow = pointFollower(sensitivities, today.schedule.inForce.length);
  const before = follow(today);
  const { ofPayingOut } = sensitivities;
  return (shocked) => {
    const after = follow(shocked);
    // A mass lapse also pays out cash and releases capital, both in proportion to the reserves that leave.
    const left = today.fund.reserves.map((reserve, i) => reserve - shocked.fund.reserves[i]);
    const atOnce = shocked.earned + ofPayingOut * (today.fund.cash - shocked.fund.cash);
    const perLeft = atOnce / (sum(left) || 1);
    return {
      changes: left.map((each, i) => perLeft * each + after.values[i] - before.values[i]),
      sizes: left.map((each, i) =>
        Math.max(each, ...after.reserves[i].map((reserve, year) => Math.abs(reserve - before.reserves[i][year]))),
      ),
    };
  };
}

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
