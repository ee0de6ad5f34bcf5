// Instruments for a replicating portfolio, priced at the end of the first year in the savings model's own economy.

import { normalCdf } from '../../../math/normal.ts';
import { sum } from '../../../math/statistics.ts';
import { hullWhite } from '../economy/hull-white.ts';
import { type Market, marketInAYear, scaleOf } from '../economy/market.ts';
import { bondSurvivalOf, yearsInForce } from './fund.ts';
import type { SavingsData } from './prepare.ts';

export interface MarketWithCredit extends Market {
  /** The share of the fund's bonds that each later year's defaults leave. */
  bondSurvival: number;
}

export interface Instrument {
  name: string;
  price(market: MarketWithCredit): number;
}

export function marketWithCredit(data: SavingsData, row: readonly number[]): MarketWithCredit {
  const { spec, drivers } = data;
  const spread = scaleOf(drivers.spread, row, spec.realWorld.spreadVolatility);
  return { ...marketInAYear(data, row), bondSurvival: bondSurvivalOf(spec, spread) };
}

/** Black's put, from the present values of the asset and of the strike. */
export function blackPut(asset: number, strike: number, deviation: number): number {
  if (deviation === 0) return Math.max(0, strike - asset);
  const d = Math.log(asset / strike) / deviation + deviation / 2;
  return strike * normalCdf(deviation - d) - asset * normalCdf(-d);
}

/** The first is cash. Terms count from the end of the first year. Calls are left out, as parity makes them of the rest. */
export function instrumentsOf({ spec, points, mortality, curve: today }: SavingsData): Instrument[] {
  const { economy } = spec;
  const horizon = yearsInForce(spec, points, mortality) + spec.assets.bondMaturity;
  // At a volatility of 1, which each scenario's own then scales.
  const { step, persistence, loadings, variances } = hullWhite(economy.meanReversion, 1, horizon);
  const bonds = [0, 1, 2, 5, 10, 15, 20, 30, 40].filter((term) => term <= horizon);
  const riskyBonds = spec.credit ? bonds.filter((term) => term > 0 && term <= spec.assets.bondMaturity) : [];
  const expiries = [1, 5, 10].filter((expiry) => expiry + 10 <= horizon);

  const equityPuts = expiries.flatMap((expiry) =>
    [0.6, 0.8, 1, 1.25].map((strike): Instrument => {
      // The forward price moves with the bond that expires with the option, as well as with equity.
      const together = economy.correlations.equityRates * step * sum(loadings.slice(0, expiry));
      return {
        name: `put on equity at ${strike}, expiring in ${expiry} y`,
        price: ({ curve, equity, equityVolatility: sigma, rateVolatility: eta }) =>
          blackPut(
            equity,
            strike * curve[expiry],
            Math.sqrt(sigma * sigma * expiry + 2 * sigma * eta * together + eta * eta * variances[expiry]),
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
        price: ({ curve, rateVolatility }) =>
          blackPut(curve[expiry + 10], strike * curve[expiry], rateVolatility * loadings[10] * Math.sqrt(variance)),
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
    ...riskyBonds.map(
      (term): Instrument => ({
        name: `zero-coupon bond of ${term} y, with the fund's credit risk`,
        price: ({ curve, bondSurvival }) => curve[term] * bondSurvival ** term,
      }),
    ),
    { name: 'equity', price: ({ equity }) => equity },
    { name: 'property', price: ({ property }) => property },
    ...equityPuts,
    ...bondPuts,
  ];
}
