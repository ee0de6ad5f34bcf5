import { InputError } from '../../errors.ts';
import { extent, mean, standardDeviation } from '../../math/statistics.ts';
import type { Scenarios } from '../../scenarios/scenarios.ts';
import { nameKey } from '../../tables/table.ts';
import { quote, quoteAll, rounded, suggestion } from '../../wording.ts';
import type { Economy, RealWorld } from './assumptions.ts';
import type { Curve } from './curve.ts';
import { hullWhite } from './hull-white.ts';

/** exp(volatility z) scaled to a mean of 1 over a standard normal z. */
export function lognormalShock(volatility: number, shock: number): number {
  return Math.exp(volatility * (shock - volatility / 2));
}

/** The markets after the first year of an outer scenario. */
export interface FirstYear {
  /** Total returns over the year, relative to cash. */
  equityGrowth: number;
  propertyGrowth: number;
  /** P(1, 1 + t). */
  curve: Curve;
  /** The implied volatility of equity, for the inner paths. */
  equityVolatility: number;
}

/** A positive shock raises its factor. With none, the curve moves to its forward rates. */
export function firstYear(
  economy: Economy,
  realWorld: RealWorld,
  curve: Curve,
  shocks: Partial<Record<'equity' | 'property' | 'rates' | 'volatility', number>>,
): FirstYear {
  const { step, loadings } = hullWhite(economy.meanReversion, realWorld.rateVolatility, curve.length);
  // A risk that the table leaves out stays at its expected value.
  const shocked = (volatility: number, shock?: number): number =>
    shock === undefined ? 1 : lognormalShock(volatility, shock);
  return {
    equityGrowth: Math.exp(realWorld.equityPremium) * shocked(realWorld.equityVolatility, shocks.equity),
    propertyGrowth: Math.exp(realWorld.propertyPremium) * shocked(realWorld.propertyVolatility, shocks.property),
    curve: curve.slice(1).map((price, t) => (price / curve[1]) * Math.exp(-loadings[t] * step * (shocks.rates ?? 0))),
    equityVolatility: economy.equityVolatility * shocked(realWorld.impliedVolatilityVolatility, shocks.volatility),
  };
}

/** An index level or a rate taken for a standard normal shock would give a wrong capital with no sign of trouble. */
function checkStandard(source: string, name: string, values: Float64Array): void {
  const [average, deviation] = [mean(values), standardDeviation(values)];
  const [least, greatest] = extent(values);
  const offScale = values.length >= 100 && (Math.abs(average) > 0.75 || deviation < 0.4 || deviation > 3);
  if (!offScale && Math.max(-least, greatest) < 50) return;
  throw new InputError(
    `${source}, column ${quote(name)}: the built-in model takes standard normal shocks, but this column has mean ` +
      `${rounded(average)} and standard deviation ${rounded(deviation)}. If these are shocks all the same, set ` +
      '"checkShocks" to false in the model.',
  );
}

/** For each risk that the table drives, the position of its factor. Every factor must drive a risk. */
export function matchRisks<Risk extends string>(
  source: string,
  scenarios: Scenarios,
  risks: readonly Risk[],
  options: { columns: Partial<Record<Risk, string>>; checkShocks: boolean },
): Partial<Record<Risk, number>> {
  const keys = scenarios.factors.map(nameKey);
  const positions: Partial<Record<Risk, number>> = {};
  for (const risk of risks) {
    const named = options.columns[risk];
    const position = keys.indexOf(nameKey(named ?? risk));
    if (position >= 0) positions[risk] = position;
    else if (named !== undefined) {
      const known = quoteAll(scenarios.factors);
      throw new InputError(`${source}: "columns.${risk}" names ${quote(named)}, but the factors are ${known}.`);
    }
  }
  scenarios.factors.forEach((factor, position) => {
    if (!Object.values(positions).includes(position)) {
      throw new InputError(
        `${source}, column ${quote(factor)}: the built-in model has no such risk.${suggestion(factor, risks)} It knows ` +
          `${quoteAll(risks)}. Map the column to one in the model's "columns", or leave it out of "factors".`,
      );
    }
    if (options.checkShocks) checkStandard(source, factor, scenarios.columns[position]);
  });
  return positions;
}
