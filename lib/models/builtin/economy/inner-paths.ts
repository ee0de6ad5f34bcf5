import { bridgeIncrements } from '../../../math/brownian-bridge.ts';
import { cholesky } from '../../../math/cholesky.ts';
import { normalQuantile } from '../../../math/normal.ts';
import { range } from '../../../math/order.ts';
import { STREAM, seededRandom } from '../../../math/random.ts';
import { sobolSequence } from '../../../math/sobol.ts';
import { type Estimate, extent, groupedMean, meansByGroup } from '../../../math/statistics.ts';
import { driverCorrelations, type Economy } from './assumptions.ts';
import { hullWhite } from './hull-white.ts';

/** Implied volatilities. That of rates is the short rate's, and absolute. */
export type Volatilities = Pick<Economy, 'rateVolatility' | 'equityVolatility' | 'propertyVolatility'>;

/**
 * Draws are rounded to this share of a standard deviation, which lets the kernel look their exponentials up. It adds
 * 5e-9 to a variance of 1, and so moves a mean by far less than any number of paths could show.
 */
const DRAW_STEP = 1 / 4096;

/** One number for each record, in whole steps. */
interface Draws {
  steps: Int32Array;
  /** The most steps from 0. */
  farthest: number;
}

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
  /** By record, at a volatility of 1: y(t), and the year's shocks. With them a change of volatility draws nothing again. */
  draws: Record<keyof Volatilities, Draws>;
  /** Hull-White's, by maturity from one year. */
  loadings: number[];
  /** Those that the table has been written for. */
  written: Partial<Volatilities>;
}

export interface PathSpec {
  economy: Economy;
  seed: number;
  years: number;
  maturities: number;
  /** The pairs to take, in place of all in turn. */
  only?: readonly number[];
}

const DRIVERS = 3;
const SOBOL_REPLICATES = 10;
/** Sobol paths are bridged over stretches of this many years, whatever the horizon, so that it moves no earlier year. */
const BRIDGE_YEARS = 40;
/** Enough to tell an error to within a tenth of itself, and few enough to store with each valuation. */
const REPORTED_GROUPS = 50;

/** Where a pair's record of a year starts in the table. */
export function recordAt(
  { years, maturities }: Pick<PathSpec, 'years' | 'maturities'>,
  pair: number,
  year: number,
): number {
  return (pair * (years + 1) + year) * 2 * (maturities + 2);
}

export function tableLength(pathSpec: PathSpec, pairs: number): number {
  return recordAt(pathSpec, pairs, 0);
}

/** For a pair: independent normals for rates, equity and property, by year. */
function shockSource({ economy, seed, years }: PathSpec): (pair: number) => ArrayLike<number>[] {
  const drivers = range(DRIVERS);
  if (economy.sampling === 'pseudo-random') {
    return (pair) =>
      drivers.map((driver) => {
        const random = seededRandom(seed, STREAM.innerPaths, pair * DRIVERS + driver);
        return Array.from({ length: years }, random.normal);
      });
  }
  const sequences: ReturnType<typeof sobolSequence>[] = [];
  const stretches = range(Math.ceil(years / BRIDGE_YEARS));
  return (pair) => {
    const replicate = pair % SOBOL_REPLICATES;
    sequences[replicate] ??= sobolSequence(DRIVERS * BRIDGE_YEARS * stretches.length, seed, replicate);
    const point = sequences[replicate](Math.floor(pair / SOBOL_REPLICATES));
    return drivers.map((driver) => {
      const shocks = new Float64Array(BRIDGE_YEARS * stretches.length);
      for (const stretch of stretches) {
        const start = stretch * BRIDGE_YEARS;
        const normals = range(BRIDGE_YEARS).map((level) => normalQuantile(point[(start + level) * DRIVERS + driver]));
        shocks.set(bridgeIncrements(normals), start);
      }
      return shocks;
    });
  };
}

function inSteps(values: Float64Array): Draws {
  const steps = new Int32Array(values.length);
  for (let at = 0; at < steps.length; at++) steps[at] = Math.round(values[at] / DRAW_STEP);
  const [least, greatest] = extent(steps);
  return { steps, farthest: Math.max(-least, greatest) };
}

/** The block's table is empty until `setVolatilities` writes it. */
export function drawPaths(
  pathSpec: PathSpec,
  firstPair: number,
  pairs: number,
  table: Float64Array = new Float64Array(tableLength(pathSpec, pairs)),
): PathBlock {
  const { economy, years, maturities } = pathSpec;
  const { persistence, step, loadings } = hullWhite(economy.meanReversion, 1, maturities);
  const { lower } = cholesky(driverCorrelations(economy), 0) as { lower: number[][] };
  const shocksOf = shockSource(pathSpec);
  const [rates, equity, property] = range(DRIVERS).map(() => new Float64Array(pairs * (years + 1)));

  for (let pair = 0; pair < pairs; pair++) {
    const [first, second, third] = shocksOf(pathSpec.only?.[firstPair + pair] ?? firstPair + pair);
    for (let t = 0, at = pair * (years + 1); t < years; t++, at++) {
      rates[at + 1] = persistence * rates[at] + step * first[t];
      equity[at] = lower[1][0] * first[t] + lower[1][1] * second[t];
      property[at] = lower[2][0] * first[t] + lower[2][1] * second[t] + lower[2][2] * third[t];
    }
  }
  const draws = {
    rateVolatility: inSteps(rates),
    equityVolatility: inSteps(equity),
    propertyVolatility: inSteps(property),
  };
  return { firstPair, pairs, years, maturities, table, draws, loadings: loadings.slice(1), written: {} };
}

/** Neighbouring fields of every record, one for each scale: `factor * exp(scale * steps)`, and its mirror. */
export interface Fields {
  first: number;
  scales: number[];
  factor: number;
  draws: Draws;
}

export function writeFields({ table, maturities }: PathBlock, { first, scales, factor, draws }: Fields): void {
  const { steps } = draws;
  for (let record = 0; record < steps.length; record++) {
    const at = 2 * (record * (maturities + 2) + first);
    for (let field = 0; field < scales.length; field++) {
      const growth = Math.exp(scales[field] * steps[record]);
      table[at + 2 * field] = factor * growth;
      table[at + 2 * field + 1] = factor / growth;
    }
  }
}

/** Writes the fields whose volatility has changed. */
export function setVolatilities(block: PathBlock, volatilities: Volatilities, write = writeFields): void {
  const { maturities, loadings, draws, written } = block;
  const { rateVolatility } = volatilities;
  if (written.rateVolatility !== rateVolatility) {
    const scales = loadings.map((loading) => -loading * rateVolatility * DRAW_STEP);
    write(block, { first: 0, scales, factor: 1, draws: draws.rateVolatility });
  }
  for (const [index, key] of (['equityVolatility', 'propertyVolatility'] as const).entries()) {
    const volatility = volatilities[key];
    if (written[key] === volatility) continue;
    const factor = Math.exp((-volatility * volatility) / 2);
    const scales = [volatility * DRAW_STEP];
    write(block, { first: maturities + index, scales, factor, draws: draws[key] });
  }
  block.written = volatilities;
}

/** Pairs are independent of each other, or with Sobol points the replicates are. */
function independentGroups(sampling: Economy['sampling'], paths: number): number {
  return sampling === 'sobol' ? Math.min(paths / 2, SOBOL_REPLICATES) : paths / 2;
}

export function pathMean(economy: Economy, byPath: Float64Array): Estimate {
  return groupedMean(byPath, independentGroups(economy.sampling, byPath.length), 2);
}

/** A valuation's `groupMeans`, from its own funds by path. */
export function pathGroupMeans(sampling: Economy['sampling'], byPath: Float64Array): number[] | undefined {
  const groups = Math.min(REPORTED_GROUPS, independentGroups(sampling, byPath.length));
  return groups < 2 ? undefined : meansByGroup(byPath, groups, 2);
}
