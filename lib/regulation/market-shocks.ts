// What the market shocks do to a model's prices.

import { isEquity, type ShockName } from './charges.ts';
import { type LongEnd, ratesOfPrices, shockedRates } from './rate-shocks.ts';
import { RULES, type RulesName, UNAMENDED } from './rules.ts';
import { type QualityStep, SPREAD_BANDS, SPREAD_SHOCKS } from './tables.ts';

/** All that fixes the size of each shock. */
export interface ShockSettings extends LongEnd {
  rules: RulesName;
  symmetricAdjustment: number;
  /** Of the equities that the shock `equity` hits. Runs before release 0.3 have none, and took type 1. */
  equityType?: 1 | 2;
}

export interface ShockedMarket {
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
