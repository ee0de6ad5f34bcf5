// Instruments for a replicating portfolio, priced at the end of the first year in the savings model's own economy.

import { normalCdf } from '../../math/normal.ts';
import { sum } from '../../math/statistics.ts';
import type { Curve } from '../economy/curve.ts';
import { curveOf, growthOf, scaleOf } from '../economy/first-year.ts';
import { hullWhite } from '../economy/hull-white.ts';
import type { SavingsData } from './prepare.ts';

export interface MarketInAYear {
  curve: Curve;
  /** Total return indices that are 1 today. */
  equity: number;
  property: number;
  equityVolatility: number;
}

export interface Instrument {
  name: string;
  price(market: MarketInAYear): number;
}

export function marketInAYear(
  { spec: { economy, realWorld }, curve, drivers }: SavingsData,
  row: readonly number[],
): MarketInAYear {
  return {
    curve: curveOf(drivers.rates, row, curve, economy.meanReversion, realWorld.rateVolatility),
    equity: growthOf(drivers.equity, row, curve, realWorld.equityPremium, realWorld.equityVolatility) / curve[1],
    property:
      growthOf(drivers.property, row, curve, realWorld.propertyPremium, realWorld.propertyVolatility) / curve[1],
    equityVolatility:
      economy.equityVolatility * scaleOf(drivers.volatility, row, realWorld.impliedVolatilityVolatility),
  };
}

/** Black's put, from the present values of the asset and of the strike. */
export function blackPut(asset: number, strike: number, deviation: number): number {
  if (deviation === 0) return Math.max(0, strike - asset);
  const d = Math.log(asset / strike) / deviation + deviation / 2;
  return strike * normalCdf(deviation - d) - asset * normalCdf(-d);
}

/** The first is cash. Terms count from the end of the first year. Calls are left out, as parity makes them of the rest. */
export function instrumentsOf({ spec: { economy }, curve: today }: SavingsData): Instrument[] {
  const horizon = today.length - 2;
  const { step, persistence, loadings, variances } = hullWhite(economy.meanReversion, economy.rateVolatility, horizon);
  const bonds = [0, 1, 2, 5, 10, 15, 20, 30, 40].filter((term) => term <= horizon);
  const expiries = [1, 5, 10].filter((expiry) => expiry + 10 <= horizon);

  const equityPuts = expiries.flatMap((expiry) =>
    [0.6, 0.8, 1, 1.25].map((strike): Instrument => {
      // The forward price moves with the bond that expires with the option, as well as with equity.
      const together = economy.correlations.equityRates * step * sum(loadings.slice(0, expiry));
      return {
        name: `put on equity at ${strike}, expiring in ${expiry} y`,
        price: ({ curve, equity, equityVolatility: sigma }) =>
          blackPut(
            equity,
            strike * curve[expiry],
            Math.sqrt(sigma * sigma * expiry + 2 * sigma * together + variances[expiry]),
          ),
      };
    }),
  );
  const bondPuts = expiries.flatMap((expiry) => {
    let variance = 0;
    for (let year = 0; year < expiry; year++) variance = persistence * persistence * variance + step * step;
    return [0.88, 1, 1.12].map((share): Instrument => {
      const strike = (share * today[expiry + 11]) / today[expiry + 1];
      return {
        name: `put on a 10 y zero-coupon bond at ${strike.toFixed(4)}, expiring in ${expiry} y`,
        price: ({ curve }) => blackPut(curve[expiry + 10], strike * curve[expiry], loadings[10] * Math.sqrt(variance)),
      };
    });
  });
  return [
    ...bonds.map(
      (term): Instrument => ({
        name: term === 0 ? 'cash' : `zero-coupon bond of ${term} y`,
        price: ({ curve }) => curve[term],
      }),
    ),
    { name: 'equity', price: ({ equity }) => equity },
    { name: 'property', price: ({ property }) => property },
    ...equityPuts,
    ...bondPuts,
  ];
}
