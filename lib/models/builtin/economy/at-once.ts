// A scenario's moves, made at once to today's market. No time passes, so nothing drifts: shocks of 0 change nothing.

import type { Curve } from './curve.ts';
import type { Driver } from './drivers.ts';
import { curveOf, scaleOf, shockOf } from './first-year.ts';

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
