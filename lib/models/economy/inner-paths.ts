import { bridgeIncrements } from '../../math/brownian-bridge.ts';
import { cholesky } from '../../math/cholesky.ts';
import { normalQuantile } from '../../math/normal.ts';
import { range } from '../../math/order.ts';
import { STREAM, seededRandom } from '../../math/random.ts';
import { sobolSequence } from '../../math/sobol.ts';
import { type Estimate, groupedMean } from '../../math/statistics.ts';
import { driverCorrelations, type Economy } from './assumptions.ts';
import { hullWhite } from './hull-white.ts';

/**
 * A block of antithetic pairs of risk-neutral paths, free of the initial curve.
 *
 * `table` holds, for each pair and each year t from 0 to `years`, a record of `maturities + 2` fields:
 * exp(-loading(m) y(t)) for each maturity m, then the growth of equity and of property over the year, each relative to
 * cash. A field is two numbers, the path's and its mirror's, so that one SIMD load reads both.
 */
export interface PathBlock {
  firstPair: number;
  pairs: number;
  years: number;
  maturities: number;
  table: Float64Array;
  /** The equity shocks, by pair and year, kept so that a change of implied volatility draws nothing again. */
  equityShocks: Float64Array;
  equityVolatility: number;
}

export interface PathPlan {
  economy: Economy;
  seed: number;
  years: number;
  maturities: number;
  /** The pairs to take, in place of all in turn. */
  only?: readonly number[];
}

const DRIVERS = 3;
const SOBOL_REPLICATES = 10;

/** Where a pair's record of a year starts in the table. */
export function recordAt(
  { years, maturities }: Pick<PathPlan, 'years' | 'maturities'>,
  pair: number,
  year: number,
): number {
  return (pair * (years + 1) + year) * 2 * (maturities + 2);
}

export function tableLength(plan: PathPlan, pairs: number): number {
  return recordAt(plan, pairs, 0);
}

/** For a pair: independent normals for rates, equity and property, by year. */
function shockSource({ economy, seed, years }: PathPlan): (pair: number) => ArrayLike<number>[] {
  const drivers = range(DRIVERS);
  if (economy.sampling === 'pseudo-random') {
    return (pair) =>
      drivers.map((driver) => {
        const random = seededRandom(seed, STREAM.innerPaths, pair * DRIVERS + driver);
        return Array.from({ length: years }, random.normal);
      });
  }
  const sequences: ReturnType<typeof sobolSequence>[] = [];
  return (pair) => {
    const replicate = pair % SOBOL_REPLICATES;
    sequences[replicate] ??= sobolSequence(DRIVERS * years, seed, replicate);
    const point = sequences[replicate](Math.floor(pair / SOBOL_REPLICATES));
    return drivers.map((driver) =>
      bridgeIncrements(Array.from({ length: years }, (_, level) => normalQuantile(point[level * DRIVERS + driver]))),
    );
  };
}

function writeGrowth(table: Float64Array, at: number, volatility: number, shock: number): void {
  table[at] = Math.exp(volatility * (shock - volatility / 2));
  table[at + 1] = Math.exp(volatility * (-shock - volatility / 2));
}

export function setEquityVolatility(block: PathBlock, volatility: number): void {
  if (volatility === block.equityVolatility) return;
  const { pairs, years, maturities, table, equityShocks } = block;
  for (let pair = 0; pair < pairs; pair++) {
    for (let t = 0; t < years; t++) {
      const at = recordAt(block, pair, t) + 2 * maturities;
      writeGrowth(table, at, volatility, equityShocks[pair * years + t]);
    }
  }
  block.equityVolatility = volatility;
}

export function generatePaths(
  plan: PathPlan,
  firstPair: number,
  pairs: number,
  table: Float64Array = new Float64Array(tableLength(plan, pairs)),
): PathBlock {
  const { economy, years, maturities } = plan;
  const { persistence, step, loadings } = hullWhite(economy.meanReversion, economy.rateVolatility, maturities);
  const { lower } = cholesky(driverCorrelations(economy), 0) as { lower: number[][] };
  const shocksOf = shockSource(plan);
  const equityShocks = new Float64Array(pairs * years);

  for (let pair = 0; pair < pairs; pair++) {
    const [first, second, third] = shocksOf(plan.only?.[firstPair + pair] ?? firstPair + pair);
    let deviation = 0;
    for (let t = 0; t <= years; t++) {
      const record = recordAt(plan, pair, t);
      for (let m = 0; m < maturities; m++) {
        const factor = Math.exp(-loadings[m + 1] * deviation);
        table[record + 2 * m] = factor;
        table[record + 2 * m + 1] = 1 / factor;
      }
      if (t === years) break;
      equityShocks[pair * years + t] = lower[1][0] * first[t] + lower[1][1] * second[t];
      const propertyShock = lower[2][0] * first[t] + lower[2][1] * second[t] + lower[2][2] * third[t];
      writeGrowth(table, record + 2 * maturities + 2, economy.propertyVolatility, propertyShock);
      deviation = persistence * deviation + step * first[t];
    }
  }
  const block = { firstPair, pairs, years, maturities, table, equityShocks, equityVolatility: Number.NaN };
  setEquityVolatility(block, economy.equityVolatility);
  return block;
}

/** The mean over paths. Pairs are independent of each other, or with Sobol points the replicates are. */
export function pathMean(economy: Economy, byPath: Float64Array): Estimate {
  const pairs = byPath.length / 2;
  const groups = economy.sampling === 'sobol' ? Math.min(pairs, SOBOL_REPLICATES) : pairs;
  return groupedMean(byPath, groups, 2);
}
