// What the standard formula's market shocks do to interest rates (Art. 166 and 167) and to prices.

import { isEquity, type ShockName } from './charges.ts';
import { extrapolate, type Rates, ratesOfPrices, type Ultimate } from './extrapolation.ts';
import { type ByMaturity, type Direction, RULES, type Rules, type RulesName, UNAMENDED } from './rules.ts';
import { type QualityStep, SPREAD_BANDS, SPREAD_SHOCKS } from './tables.ts';

/** `lastLiquid` is the last liquid point, or from 2027 the first smoothing point. */
export interface LongEnd extends Ultimate {
  lastLiquid: number;
}

export function atMaturity(points: ByMaturity, years: number): number {
  const next = points.findIndex(([maturity]) => maturity > years);
  if (next <= 0) return points[next === 0 ? 0 : points.length - 1][1];
  const [[from, before], [to, after]] = [points[next - 1], points[next]];
  return before + ((after - before) * (years - from)) / (to - from);
}

/** Whether the rules shock only the liquid rates, and extrapolate again from those. */
export const extrapolatesAgain = ({ extrapolation }: Rules): boolean => extrapolation.kind === 'smoothing point';

function shockedRate({ rates: shocks }: Rules, direction: Direction, rate: number, years: number): number {
  const { leastRise, floor } = shocks;
  const share = atMaturity(shocks[direction].share, years);
  const shift = atMaturity(shocks[direction].shift ?? [[0, 0]], years);
  if (direction === 'up')
    return leastRise === undefined ? rate * (1 + share) + shift : rate + Math.max(leastRise, share * Math.abs(rate));
  if (floor) return Math.max(rate * (1 - share) - shift, atMaturity(floor, years));
  return rate > 0 ? rate * (1 - share) : rate;
}

/**
 * Shocks basic spot rates. Rules that extrapolate again need the `longEnd`. Beyond its liquid part, each rate then moves as
 * far as the shock moves the extrapolation. For a curve that those rules made, that is the shocked extrapolation itself.
 * For any other, it keeps a change of method from passing for a part of the shock.
 */
export function shockedRates(rules: Rules, direction: Direction, basic: Rates, longEnd?: LongEnd): number[] {
  const { extrapolation: method, rates: shocks } = rules;
  const byTable = basic.map((rate, at) => shockedRate(rules, direction, rate, at + 1));
  if (method.kind !== 'smoothing point') return byTable;
  if (!longEnd) throw new Error('These rules extrapolate a shocked curve again, and its long end is not known.');
  const { lastLiquid, ufr, speed, later } = longEnd;
  const moved = {
    ufr: ufr + (direction === 'up' ? 1 : -1) * method.ufrShock,
    speed,
    later: later?.map((quote) => ({ ...quote, rate: shockedRate(rules, direction, quote.rate, quote.term) })),
  };
  const before = extrapolate(rules, basic.slice(0, lastLiquid), longEnd, basic.length).rates;
  const after = extrapolate(rules, byTable.slice(0, lastLiquid), moved, basic.length).rates;
  return after.map((rate, at) => {
    const shocked = rate + (basic[at] - before[at]);
    return direction === 'down' && shocks.floor ? Math.max(shocked, atMaturity(shocks.floor, at + 1)) : shocked;
  });
}

/**
 * The volatility adjustment is not shocked: what it did to the `basic` curve is done again, at each maturity. Today it adds
 * to the spot rates. From 2027 it adds to the forward rates, and so compounds with the shocked rate.
 */
export function withAdjustmentBack(rules: Rules, shocked: Rates, basic: Rates, adjusted: Rates): number[] {
  const scale = (at: number): number => (extrapolatesAgain(rules) ? (1 + shocked[at]) / (1 + basic[at]) : 1);
  return shocked.map((rate, at) => rate + (adjusted[at] - basic[at]) * scale(at));
}

/** All that fixes the size of each shock. */
export interface ShockSettings extends LongEnd {
  rules: RulesName;
  symmetricAdjustment: number;
  /** Of the equities that the shock `equity` hits. Runs before release 0.3 have none, and took type 1. */
  equityType?: 1 | 2;
}

interface ShockedMarket {
  /** Zero-coupon prices for the years 0, 1, 2 and so on. */
  curve: readonly number[];
  /** The share of its price that is left. */
  equity: number;
  property: number;
}

/** `curve` is today's, and is taken to be basic. Any other shock leaves all three as they are. */
export function marketUnder(shock: ShockName, settings: ShockSettings, curve: readonly number[]): ShockedMarket {
  const type = shock === 'equityType1' ? 1 : shock === 'equityType2' ? 2 : (settings.equityType ?? 1);
  const direction = shock === 'ratesUp' ? 'up' : shock === 'ratesDown' && 'down';
  const rates = direction && shockedRates(RULES[settings.rules], direction, ratesOfPrices(curve), settings);
  return {
    curve: rates ? [1, ...rates.map((rate, at) => Math.exp(-(at + 1) * Math.log1p(rate)))] : curve,
    equity: isEquity(shock) ? 1 - UNAMENDED.equity[type] - settings.symmetricAdjustment : 1,
    property: shock === 'property' ? 1 - UNAMENDED.property : 1,
  };
}

/** The share of its value that a bond or a loan loses (Art. 176). */
export function spreadLoss(step: QualityStep, modifiedDuration: number): number {
  const duration = Math.max(1, modifiedDuration);
  const band = SPREAD_BANDS.findLastIndex((start) => duration > start);
  const { atStart, perYear } = SPREAD_SHOCKS[step];
  return Math.min(1, (atStart[band] + perYear[band] * (duration - SPREAD_BANDS[band])) / 100);
}
