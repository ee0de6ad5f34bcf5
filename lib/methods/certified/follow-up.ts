// The next point in the bisection of a drop. proof/steps.ts says why.

import { lowestIndices } from '../../math/order.ts';
import { dot, pointOf, squaredDistance } from '../../math/points.ts';
import type { Scenarios } from '../../scenarios/scenarios.ts';
import { type Request, requestScenario } from '../context.ts';
import type { Evidence } from '../proof/evidence.ts';
import { type Drop, HALF_WAY } from '../proof/steps.ts';
import type { ProbePlacer } from './probes.ts';

/** A probe half way down; else the scenario nearest to that, unless none is left as near to the bottom as the top is. */
export function followUp(
  drop: Drop,
  scenarios: Scenarios,
  evidence: Evidence,
  placeProbe: ProbePlacer,
): Request | undefined {
  const { middle, length, bottom } = drop;
  const probe = placeProbe(middle);
  const miss = probe?.point.map((x, j) => x - middle[j]);
  if (probe && miss && dot(miss, miss) < HALF_WAY * length * length) return probe.request;
  const { cloud, byRow } = evidence;
  const low = pointOf(evidence, bottom);
  const isNear = (row: number): boolean =>
    byRow[row] === Infinity && squaredDistance(cloud, row, low) < length * length;
  const [row] = lowestIndices(
    byRow.map((_, each) => (isNear(each) ? squaredDistance(cloud, each, middle) : Infinity)),
    1,
  );
  return row === undefined ? undefined : requestScenario(scenarios, row);
}
