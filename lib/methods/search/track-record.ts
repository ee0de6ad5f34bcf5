// How a run's predictions fared. Each was stored before its valuation was made, so these are true tests of its errors.

import { studentTail } from '../../math/distributions.ts';
import { extent, rootMeanSquare } from '../../math/statistics.ts';
import type { Valuation } from '../context.ts';
import { workingRange } from '../surrogate/fit.ts';
import { RULES } from '../tuning.ts';

export interface Residual {
  valuation: Valuation;
  /** The value less its prediction, with both held within the working range. */
  residual: number;
  /** The error that was stated for the prediction: its deviation, times the scale of that time. */
  error: number;
}

export interface TrackRecord {
  residuals: Residual[];
  /** The rounds in which they were made. */
  rounds: number;
  /** Those after the first round of them, whose errors had a scale. */
  scaled: Residual[];
  /** What the surrogate's own deviations must now be multiplied by. It is never under 1. */
  scale: number;
  /** Those that are tested, and the root mean square and the largest of their residuals, in errors. */
  tested: Residual[];
  spread: number;
  largest: number;
  passed: boolean;
}

function latest<Item>(rounds: readonly Item[][], wanted: number): Item[] {
  let items: Item[] = [];
  for (let round = rounds.length - 1; round >= 0 && items.length < wanted; round--) items = items.concat(rounds[round]);
  return items;
}

export function trackRecord(ledger: readonly Valuation[]): TrackRecord {
  const predicted = ledger.filter(({ prediction }) => prediction);
  const { scaledOn, testedOn, mostSpread, leastChance } = RULES.errors;
  const clamp = workingRange(ledger);
  const rounds: Residual[][] = [];
  const unscaled: number[][] = [];
  let scale = 1;
  for (const round of new Set(predicted.map((each) => each.round))) {
    const residuals = predicted.flatMap((valuation) => {
      const { prediction, value } = valuation;
      return prediction && valuation.round === round
        ? [{ valuation, residual: clamp(value) - clamp(prediction.value), error: scale * prediction.deviation }]
        : [];
    });
    rounds.push(residuals);
    unscaled.push(residuals.map(({ residual, error }) => (scale * residual) / error));
    scale = Math.max(1, rootMeanSquare(latest(unscaled, scaledOn)) || 0);
  }
  // The first predictions had no scale yet, so they only teach it.
  const later = rounds.slice(1);
  const audited = later.findLast((residuals) => residuals.some(({ valuation }) => valuation.purpose === 'audit')) ?? [];
  const tested = new Set([
    ...latest(later, testedOn),
    ...audited.filter(({ valuation }) => valuation.purpose === 'audit'),
  ]);
  const sizes = [...tested].map(({ residual, error }) => Math.abs(residual) / error);
  const [spread, largest] = [rootMeanSquare(sizes) || 0, Math.max(0, extent(sizes)[1])];
  const passed = sizes.length > 0 && spread <= mostSpread && 2 * sizes.length * studentTail(largest) >= leastChance;
  return {
    residuals: rounds.flat(),
    rounds: rounds.length,
    scaled: later.flat(),
    scale,
    tested: [...tested],
    spread,
    largest,
    passed,
  };
}
