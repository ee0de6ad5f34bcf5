// Points that are not rows of the table: how far out a probe may go, and the central scenario.

import { centreOf, type Scenarios } from '../inputs/scenarios/scenarios.ts';
import { cloudOf, whiten } from '../inputs/scenarios/whitening.ts';
import { nameKey } from '../inputs/tables/names.ts';
import { lowestIndices } from '../math/order.ts';
import { squaredDistance } from '../math/points.ts';
import { extent } from '../math/statistics.ts';
import { OFF_TABLE, type Request, requestScenario } from './context.ts';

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

/** The central scenario: every factor at its mean, or the table's row nearest to that if no other point may be asked. */
export function centralRequest(scenarios: Scenarios, purpose: 'centre' | 'probe', offTable: boolean): Request {
  if (offTable) return { purpose, row: OFF_TABLE, point: centreOf(scenarios) };
  const cloud = cloudOf(scenarios);
  const centre = whiten(cloud.whitening, centreOf(scenarios));
  const [row] = lowestIndices(
    cloud.squaredNorms.map((_, at) => squaredDistance(cloud, at, centre)),
    1,
  );
  return requestScenario(scenarios, row, purpose === 'centre' ? purpose : 'scenario');
}
