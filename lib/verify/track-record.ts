// How the predictions in the ledger fared, by the rules in its certificate and with none of the run's own code for them.

import { studentTail } from '../math/distributions.ts';
import { median } from '../math/statistics.ts';
import { PURPOSES } from '../purposes.ts';
import { methodLedger, type Rules, rulesOf, type StoredRun } from './stored-run.ts';

export interface Fared {
  made: number;
  scale: number;
  tested: number;
  spread: number;
  largest: number;
  passed: boolean;
  audited: number;
}

/** Values beyond it count as at its ends. */
function rangeOf(valued: readonly { round: number; value: number }[], rule: Rules['workingRange']): [number, number] {
  const first = valued
    .filter(({ round }) => round <= (valued[rule.first - 1]?.round ?? Infinity))
    .map(({ value }) => value);
  const centre = median(first);
  const spread = median(first.map((value) => Math.abs(value - centre)));
  if (!(spread > 0)) return [-Infinity, Infinity];
  const reach = Math.max(
    rule.deviations * spread,
    rule.beyondQuantile * Math.abs(median(valued.map(({ value }) => value)) - centre),
  );
  return [centre - reach, centre + reach];
}

export function howPredictionsFared(run: StoredRun): Fared {
  const { workingRange, errors } = rulesOf(run);
  const valued = methodLedger(run)
    .map((entry, position) => ({ ...entry, value: run.values[position] }))
    .filter(({ purpose, value }) => PURPOSES[purpose].isEvidence && Number.isFinite(value));
  const [least, greatest] = rangeOf(valued, workingRange);
  const held = (value: number): number => Math.max(least, Math.min(greatest, value));
  const misses = valued.flatMap(({ round, purpose, value, prediction }) =>
    prediction
      ? [
          {
            round,
            isAudit: purpose === 'audit',
            size: Math.abs(held(value) - held(prediction.value)) / prediction.deviation,
          },
        ]
      : [],
  );
  type Misses = typeof misses;
  const wholeRoundsOf = (some: Misses, wanted: number): Misses => {
    const from = some[Math.max(0, some.length - wanted)]?.round;
    return some.filter(({ round }) => round >= from);
  };
  const spreadOf = (some: Misses): number =>
    Math.sqrt(some.reduce((total, { size }) => total + size * size, 0) / some.length) || 0;
  const scaleBefore = (next: number): number =>
    Math.max(
      1,
      spreadOf(
        wholeRoundsOf(
          misses.filter(({ round }) => round < next),
          errors.scaledOn,
        ),
      ),
    );

  const later = misses.filter(({ round }) => round > misses[0].round);
  const lastAudit = later.findLast(({ isAudit }) => isAudit)?.round;
  const chosen = new Set([
    ...wholeRoundsOf(later, errors.testedOn),
    ...later.filter(({ isAudit, round }) => isAudit && round === lastAudit),
  ]);
  const tested = [...chosen].map((miss) => ({ ...miss, size: miss.size / scaleBefore(miss.round) }));
  const [spread, largest] = [spreadOf(tested), Math.max(0, ...tested.map(({ size }) => size))];
  return {
    made: misses.length,
    scale: scaleBefore(Infinity),
    tested: tested.length,
    spread,
    largest,
    passed:
      tested.length > 0 &&
      spread <= errors.mostSpread &&
      2 * tested.length * studentTail(largest) >= errors.leastChance,
    audited: misses.filter(({ isAudit }) => isAudit).length,
  };
}
