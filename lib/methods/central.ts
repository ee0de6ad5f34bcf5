import { centreOf, type Scenarios } from '../inputs/scenarios/scenarios.ts';
import { cloudOf, whiten } from '../inputs/scenarios/whitening.ts';
import { lowestIndices } from '../math/order.ts';
import { squaredDistance } from '../math/points.ts';
import { OFF_TABLE, type Request, requestScenario } from './context.ts';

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
