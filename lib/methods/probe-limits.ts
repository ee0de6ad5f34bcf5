import type { Scenarios } from '../inputs/scenarios/scenarios.ts';
import { cloudOf } from '../inputs/scenarios/whitening.ts';
import { nameKey } from '../inputs/tables/names.ts';
import { extent } from '../math/statistics.ts';

/** By default a probe goes at most this many times as far from a factor's mean as the table does. */
const REACH = 2;

/** The user's limits; else the default reach, within which a factor that never changes sign in the table keeps it. */
export function probeLimits(
  scenarios: Scenarios,
  limits: Record<string, { min?: number; max?: number }>,
): [number, number][] {
  const given = new Map(Object.entries(limits).map(([name, limit]) => [nameKey(name), limit]));
  const { centre } = cloudOf(scenarios).whitening;
  return scenarios.factors.map((name, j) => {
    const [least, greatest] = extent(scenarios.columns[j]);
    const low = Math.max(centre[j] + REACH * (least - centre[j]), least >= 0 ? least / 2 : -Infinity);
    const high = Math.min(centre[j] + REACH * (greatest - centre[j]), greatest <= 0 ? greatest / 2 : Infinity);
    const { min, max } = given.get(nameKey(name)) ?? {};
    return [min ?? Math.min(low, max ?? low), max ?? Math.max(high, min ?? high)];
  });
}

export function withinLimits(point: readonly number[], limits: [number, number][]): number[] {
  return point.map((x, j) => Math.min(limits[j][1], Math.max(limits[j][0], x)));
}
