import { drawCloud } from '../../bench/families.ts';
import { OFF_TABLE, requestScenario } from '../../lib/methods/context.ts';

/** A method's context on a Gaussian cloud, with a ledger that the test fills. */
export function emptyContext({ size = 2000, dimension = 2, seed = 1, rank = 10 } = {}) {
  const { rows, scenarios } = drawCloud('gaussian', size, dimension, seed);
  const context = { scenarios, rank, depth: rank, alpha: rank / size, innerPaths: 1000, seed, ledger: [], memos: [] };
  return {
    context,
    rows,
    addRow: (row, value, purpose = 'scenario', round = 1) =>
      context.ledger.push({ ...requestScenario(scenarios, row, purpose), round, value }),
    addProbe: (point, value, round = 1) =>
      context.ledger.push({ purpose: 'probe', row: OFF_TABLE, point, round, value }),
  };
}
