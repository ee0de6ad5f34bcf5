import { lowestIndices } from '../math/order.ts';
import { centreOf, type Scenarios } from '../scenarios/scenarios.ts';
import { cloudOf } from '../scenarios/whitening.ts';
import { OFF_TABLE, type Request, requestScenario } from './context.ts';

/** The central scenario: every factor at its mean, or the table's row nearest to that if no other point may be asked. */
export function centralRequest(scenarios: Scenarios, purpose: 'centre' | 'probe', offTable: boolean): Request {
  if (offTable) return { purpose, row: OFF_TABLE, point: centreOf(scenarios) };
  const [row] = lowestIndices(cloudOf(scenarios).squaredNorms, 1);
  return requestScenario(scenarios, row, purpose === 'centre' ? purpose : 'scenario');
}
