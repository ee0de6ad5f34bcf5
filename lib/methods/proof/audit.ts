// Two tests of the bounds. The audit values scenarios that already have a bound, and one that comes out under it shows that
// the curvature was too low. The screen tests the bounds where nothing was valued, by a rule that `tailbound verify` repeats.

import { covariance, extent, mean } from '../../math/statistics.ts';
import { type Context, isRanked, type Screen } from '../context.ts';
import { RULES } from '../tuning.ts';
import { allowedCurvature, curvatureOf, envelopeOf, evidenceOf } from './evidence.ts';

export interface AuditOutcome {
  /** Over all audits of the run. */
  scenarios: number;
  belowBound: number;
  /** The scenarios of the latest audit. */
  latest: number;
  /** Whether there was one, none of it was below its bound, and no later point has shown more curvature than it tested. */
  passed: boolean;
}

/**
 * Holds each audited scenario against the bound that the other points known by then gave it. `seen` is the curvature of
 * all the points so far, and `atLeast` the user's least curvature.
 */
export function auditOutcome(context: Context, seen: number, atLeast: number): AuditOutcome {
  const audited = context.ledger.filter(({ purpose }) => purpose === 'audit');
  const outcome = { scenarios: audited.length, belowBound: 0, latest: 0, passed: false };
  for (const round of new Set(audited.map((entry) => entry.round))) {
    const entries = audited.filter((entry) => entry.round === round);
    const before = evidenceOf(context, (each) => each.round <= round && !entries.includes(each));
    const { cloud, threshold, tolerance } = before;
    const allowed = allowedCurvature(before, curvatureOf(before), atLeast);
    const envelope = Number.isFinite(allowed) ? envelopeOf(before, allowed) : undefined;
    const below = entries.filter(({ row, value }) => {
      return !envelope || value - threshold < envelope.boundAt(cloud.points, row * cloud.dimension) - tolerance;
    });
    outcome.belowBound += below.length;
    outcome.latest = entries.length;
    outcome.passed = below.length === 0 && seen <= allowed;
  }
  return outcome;
}

/**
 * The most that each scenario is worth by its screen: a straight line from the screen to the full values of the valued
 * scenarios, with room for its residuals. It is NaN for a scenario that has no screen.
 */
export function screenCeilings({ ledger }: Context, { values }: Screen): Float64Array {
  const valued = ledger.filter((each) => isRanked(each) && !Number.isNaN(values[each.row]));
  const [cheap, full] = [valued.map(({ row }) => values[row]), valued.map(({ value }) => value)];
  const [slope, from, level] = [covariance(cheap, full) / covariance(cheap, cheap), mean(cheap), mean(full)];
  const line = (screened: number): number => level + slope * (screened - from);
  const [, largest] = extent(full.map((value, at) => Math.abs(value - line(cheap[at]))));
  return values.map((screened) => line(screened) + RULES.screenResiduals * largest);
}
