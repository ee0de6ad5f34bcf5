// How a scenario moves the market from which a valuation's inner paths start: over the first year, or at once. A positive
// shock raises its risk, and a risk that the table leaves out stays at its expected value.

import type * as z from 'zod';
import { ONE_IN_200 } from '../../../math/normal.ts';
import { movedPrice } from '../../move.ts';
import type { Economy, realWorldSchema } from './assumptions.ts';
import { type Curve, interpolate, logPricesOfPar } from './curve.ts';
import type { Driver, Drivers } from './drivers.ts';
import { hullWhite } from './hull-white.ts';

/** The time scale of Nelson and Siegel's shapes, in years. The slope then turns about 6.4 years, and the hump is at 7.2. */
const SHAPE_YEARS = 4;
/** The greatest value of (1 - exp(-x)) / x - exp(-x). */
const HUMP_HEIGHT = 0.2984256;

export function shockOf(driver: Driver | undefined, row: readonly number[]): number {
  return driver?.kind === 'shock' ? row[driver.position] : 0;
}

/**
 * The share of policies that a mass lapse takes: none up to a shock of 0, and `oneIn200` at that shock. Its force grows
 * as the shock's cube, so that it sets in smoothly, is slight in ordinary years, and never takes more than all.
 */
export function massLapseOf(shock: number, oneIn200: number): number {
  const severity = Math.max(0, shock) / ONE_IN_200;
  return -Math.expm1(severity * severity * severity * Math.log1p(-oneIn200));
}

/**
 * Moves spot rates by Nelson and Siegel's two shapes: from minus `slope` at the short end to `slope` at the long end,
 * and by a hump of the height `curvature` that leaves both ends in place.
 */
function reshaped(curve: Curve, slope: number, curvature: number): Curve {
  if (slope === 0 && curvature === 0) return curve;
  return curve.map((price, t) => {
    if (t === 0) return price;
    const decay = Math.exp(-t / SHAPE_YEARS);
    const meanDecay = ((1 - decay) * SHAPE_YEARS) / t;
    const move = slope * (1 - 2 * meanDecay) + (curvature * (meanDecay - decay)) / HUMP_HEIGHT;
    return price * Math.exp(-move * t);
  });
}

/** The factor by which a scenario scales something: its level, or exp(volatility z) brought to a mean of 1. */
export function scaleOf(driver: Driver | undefined, row: readonly number[], volatility: number): number {
  if (driver?.kind === 'level') return row[driver.position] / driver.unit;
  return driver?.kind === 'shock' ? Math.exp(volatility * (row[driver.position] - volatility / 2)) : 1;
}

/** An asset's total return over the year, relative to cash. */
export function growthOf(
  driver: Driver | undefined,
  row: readonly number[],
  today: Curve,
  premium: number,
  volatility: number,
): number {
  return scaleOf(driver, row, volatility) * (driver?.kind === 'level' ? today[1] : Math.exp(premium));
}

/** P(1, 1 + t): the table's own curve, and today's forward rates beyond it; or the forward curve after a shock. */
export function curveOf(
  driver: Driver | undefined,
  row: readonly number[],
  today: Curve,
  meanReversion: number,
  volatility: number,
): Curve {
  const forward = today.slice(1).map((price) => price / today[1]);
  if (driver?.kind === 'curve') {
    const { terms, positions, values } = driver;
    const given = terms.map((_, j) => row[positions[j]]);
    const logPrices =
      values === 'par'
        ? logPricesOfPar(terms, given)
        : given.map((each, j) => (values === 'prices' ? Math.log(each) : -terms[j] * Math.log1p(each)));
    const last = Math.floor(terms[terms.length - 1]);
    const own = interpolate([0, ...terms], [0, ...logPrices], last).map((price, t) => price * (driver.moved?.[t] ?? 1));
    return forward.map((price, t) => own[t] ?? (own[last] * price) / forward[last]);
  }
  const { step, loadings } = hullWhite(meanReversion, volatility, today.length);
  return forward.map((price, t) => price * Math.exp(-loadings[t] * step * shockOf(driver, row)));
}

// A scenario's moves, made at once to today's market. No time passes, so nothing drifts: shocks of 0 change nothing.

/** The factor by which an assumption is scaled. */
export function scaleAtOnce(driver: Driver | undefined, row: readonly number[], volatility: number): number {
  return driver?.kind === 'level' ? scaleOf(driver, row, volatility) : Math.exp(volatility * shockOf(driver, row));
}

/** The same for a price. An index is a level in a year, so what it would have earned at `carry` is taken out. */
export function priceAtOnce(
  driver: Driver | undefined,
  row: readonly number[],
  volatility: number,
  carry: number,
): number {
  return scaleAtOnce(driver, row, volatility) / (driver?.kind === 'level' ? carry : 1);
}

/** Today's curve, moved at each term as far as the scenario's curve is from the forward one. */
export function curveAtOnce(
  driver: Driver | undefined,
  row: readonly number[],
  today: Curve,
  meanReversion: number,
  volatility: number,
): Curve {
  const inAYear = curveOf(driver, row, today, meanReversion, volatility);
  const moves = inAYear.map((price, t) => (price * today[1]) / today[t + 1]);
  return today.map((price, t) => price * (moves[t] ?? moves[t - 1]));
}

export interface Market {
  curve: Curve;
  /** Total return indices that are 1 today. */
  equity: number;
  property: number;
  equityVolatility: number;
  rateVolatility: number;
}

/** Today's curve, and how a row of the table moves the market. */
export interface MarketModel {
  spec: { economy: Economy; realWorld: z.infer<typeof realWorldSchema> };
  curve: Curve;
  drivers: Drivers;
}

/**
 * After `rates` is added to every spot rate. A table that has whole curves was drawn around the old forward curve, so they
 * move as far as that does.
 */
export function withMovedRates<Model extends Pick<MarketModel, 'curve' | 'drivers'>>(model: Model, rates = 0): Model {
  if (rates === 0) return model;
  const { curve: before, drivers } = model;
  const curve = before.map((price, years) => movedPrice(price, years, rates));
  if (drivers.rates?.kind !== 'curve') return { ...model, curve };
  const moved = curve.slice(1).map((price, t) => price / curve[1] / (before[t + 1] / before[1]));
  return { ...model, curve, drivers: { ...drivers, rates: { ...drivers.rates, moved } } };
}

export function marketToday({ spec: { economy }, curve }: MarketModel): Market {
  const { equityVolatility, rateVolatility } = economy;
  return { curve, equity: 1, property: 1, equityVolatility, rateVolatility };
}

function ratesAndVolatilities(
  { spec: { economy, realWorld }, curve, drivers }: MarketModel,
  row: readonly number[],
  moved: typeof curveOf,
  scale: typeof scaleOf,
): Omit<Market, 'equity' | 'property'> {
  return {
    curve: reshaped(
      moved(drivers.rates, row, curve, economy.meanReversion, realWorld.rateVolatility),
      realWorld.slopeVolatility * shockOf(drivers.slope, row),
      realWorld.curvatureVolatility * shockOf(drivers.curvature, row),
    ),
    equityVolatility: economy.equityVolatility * scale(drivers.volatility, row, realWorld.impliedVolatilityVolatility),
    rateVolatility:
      economy.rateVolatility * scale(drivers.rateVolatility, row, realWorld.impliedRateVolatilityVolatility),
  };
}

/** At the end of a scenario's first year. */
export function marketInAYear(model: MarketModel, row: readonly number[]): Market {
  const { spec, curve, drivers } = model;
  const { equityPremium, equityVolatility, propertyPremium, propertyVolatility } = spec.realWorld;
  return {
    ...ratesAndVolatilities(model, row, curveOf, scaleOf),
    equity: growthOf(drivers.equity, row, curve, equityPremium, equityVolatility) / curve[1],
    property: growthOf(drivers.property, row, curve, propertyPremium, propertyVolatility) / curve[1],
  };
}

/** Today, just after a scenario's moves. */
export function marketAtOnce(model: MarketModel, row: readonly number[]): Market {
  const { spec, curve, drivers } = model;
  return {
    ...ratesAndVolatilities(model, row, curveAtOnce, scaleAtOnce),
    equity: priceAtOnce(drivers.equity, row, spec.realWorld.equityVolatility, 1 / curve[1]),
    property: priceAtOnce(drivers.property, row, spec.realWorld.propertyVolatility, 1 / curve[1]),
  };
}
