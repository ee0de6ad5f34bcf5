// Makes the paths that a user's model gets for one valuation.

import { STREAM, seededRandom } from '../../math/random.ts';
import { remembered } from '../../math/remembered.ts';
import { marketUnder, type ShockSettings } from '../../regulation/shocks.ts';
import type { Curve } from '../builtin/economy/curve.ts';
import { hullWhite, priceLevels } from '../builtin/economy/hull-white.ts';
import { drawPaths, type PathBlock, recordAt, setVolatilities, tableLength } from '../builtin/economy/inner-paths.ts';
import { type Market, marketAtOnce, marketInAYear, marketToday, withMovedRates } from '../builtin/economy/market.ts';
import type { Job } from '../model.ts';
import type { StoredEconomy } from './options.ts';
import { bondName, type PathSet, termOf, unpacked } from './path-set.ts';

/** The most memory that the draws take at once. */
const BLOCK_BYTES = 64e6;

/**
 * Makes paths with the generator of the built-in savings model, which for one seed gives the very paths that it
 * projects on. The draws are kept for the next set with the same seed.
 */
function pathGenerator(stored: StoredEconomy): (market: Market, paths: number, seed: number) => PathSet {
  const { years, terms } = stored;
  const { economy } = stored.spec;
  const maturities = Math.max(1, ...terms);
  let kept: { key: string; block: PathBlock } | undefined;

  return (market, paths, seed) => {
    const { rateVolatility, equityVolatility } = market;
    const rates = hullWhite(economy.meanReversion, rateVolatility, years + maturities);
    const levels = priceLevels(rates, market.curve, years, maturities);
    const names = ['deflator', 'equity', 'property', ...terms.map(bondName)];
    const all = names.map(() => new Float64Array((years + 1) * paths));
    const [deflators, equities, properties, ...bonds] = all;

    const write = (block: PathBlock, path: number): void => {
      const { table } = block;
      let [deflator, equity, property] = [1, market.equity, market.property];
      for (let year = 0; year <= years; year++) {
        const [from, to] = [recordAt(block, (path >> 1) - block.firstPair, year) + (path & 1), year * paths + path];
        deflators[to] = deflator;
        equities[to] = equity;
        properties[to] = property;
        for (let j = 0; j < terms.length; j++)
          bonds[j][to] = levels[year * maturities + terms[j] - 1] * table[from + 2 * (terms[j] - 1)];
        const oneYear = levels[year * maturities] * table[from];
        deflator *= oneYear;
        equity *= table[from + 2 * maturities] / oneYear;
        property *= table[from + 2 * maturities + 2] / oneYear;
      }
    };

    const pathSpec = { economy, seed, years, maturities };
    // Paths come in mirrored pairs. Of an odd number, the last goes without its mirror.
    const [total, most] = [Math.ceil(paths / 2), Math.floor(BLOCK_BYTES / (8 * tableLength(pathSpec, 1)))];
    for (let first = 0; first < total; first += most) {
      const pairs = Math.min(most, total - first);
      const key = `${seed} ${first} ${pairs}`;
      if (kept?.key !== key) kept = { key, block: drawPaths(pathSpec, first, pairs) };
      setVolatilities(kept.block, { rateVolatility, equityVolatility, propertyVolatility: economy.propertyVolatility });
      for (let path = 2 * first; path < Math.min(paths, 2 * (first + pairs)); path++) write(kept.block, path);
    }
    return { paths, years, series: Object.fromEntries(names.map((name, j) => [name, all[j]])) };
  };
}

function scaleOf(series: string, year: number, market: Market, today: Curve): number {
  const k = (t: number): number => market.curve[t] / today[t];
  const term = termOf(series);
  if (term !== undefined) return k(year + term) / k(year);
  return series === 'equity' || series === 'property' ? market[series] / k(year) : k(year);
}

/**
 * Moves a firm's own set of paths for today to another curve and other index levels. With k(t) the new price of 1 due in
 * year t over the old, each deflated price is multiplied by a constant for each year. So every martingale test that held
 * still holds, and the volatilities stay as they were.
 */
function pathRescaler(
  { curve, years }: StoredEconomy,
  base: NonNullable<StoredEconomy['base']>,
): (market: Market, paths: number, seed: number) => PathSet {
  const own = Object.entries(base.series).map(([name, text]) => [name, unpacked(text)] as const);
  // A proxy gives each point a seed of its own, and needs their errors to differ. So another seed starts at another
  // path, and at an even one, which keeps antithetic pairs together.
  const firstPath = (seed: number): number =>
    seed === base.seed ? 0 : 2 * Math.floor((seededRandom(seed, STREAM.innerPaths).uniform() * base.paths) / 2);

  return (market, paths, seed) => {
    const first = firstPath(seed);
    const series = own.map(([name, values]) => {
      const moved = new Float64Array((years + 1) * paths);
      for (let year = 0; year <= years; year++) {
        const scale = scaleOf(name, year, market, curve);
        for (let path = 0; path < paths; path++)
          moved[year * paths + path] = scale * values[year * base.paths + ((first + path) % base.paths)];
      }
      return [name, moved];
    });
    return { paths, years, series: Object.fromEntries(series) };
  };
}

function marketOf(economy: StoredEconomy, { today, point, shock }: Job): Market {
  if (shock)
    return { ...marketToday(economy), ...marketUnder(shock, economy.regulation as ShockSettings, economy.curve) };
  if (!today) return marketInAYear(economy, point);
  return point.length > 0 ? marketAtOnce(economy, point) : marketToday(economy);
}

const makerOf = remembered((economy: StoredEconomy) =>
  economy.base ? pathRescaler(economy, economy.base) : pathGenerator(economy),
);

/** The paths of one valuation, whose date is their year 0. The arrays are new, so a model may write to them. */
export function pathsOf(economy: StoredEconomy, job: Job): PathSet {
  const { equity = 0, property = 0, rates } = job.move ?? {};
  const market = marketOf(withMovedRates(economy, rates), job);
  const moved = { ...market, equity: market.equity * (1 + equity), property: market.property * (1 + property) };
  return makerOf(economy)(moved, job.paths, job.seed);
}
