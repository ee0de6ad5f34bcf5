// What an outer scenario does in the first year. A positive shock raises its risk, and a risk that the table leaves out
// stays at its expected value.
import { type Curve, interpolate } from './curve.ts';
import type { Driver } from './drivers.ts';
import { hullWhite } from './hull-white.ts';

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
    const logPrices = terms.map((term, j) =>
      values === 'prices' ? Math.log(row[positions[j]]) : -term * Math.log1p(row[positions[j]]),
    );
    const last = Math.floor(terms[terms.length - 1]);
    const own = interpolate([0, ...terms], [0, ...logPrices], last);
    return forward.map((price, t) => own[t] ?? (own[last] * price) / forward[last]);
  }
  const { step, loadings } = hullWhite(meanReversion, volatility, today.length);
  return forward.map((price, t) => price * Math.exp(-loadings[t] * step * (driver ? row[driver.position] : 0)));
}
