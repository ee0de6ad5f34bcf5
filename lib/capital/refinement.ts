import { risingOrder } from '../math/order.ts';
import { requestScenario } from '../methods/method.ts';
import { count } from '../wording.ts';
import type { Analysis } from './analysis.ts';
import { rankReach } from './tail.ts';

export interface Refinement {
  innerPaths: number;
  /** Revalued, around the quantile. */
  scenarios: number;
  ownFunds0: number;
  quantile: number;
  scr: number;
  /** Whether the new quantile is the first or last of those revalued, in which case others may belong in its place. */
  atEdge: boolean;
}

/** Revalues the scenarios around the quantile, and the base valuation, with more paths. Those further down stay under it. */
export function refinement(innerPaths: number): Analysis {
  return {
    rank({ context, tail }) {
      const { scenarios, ledger, rank, base } = context;
      if (ledger.some(({ purpose }) => purpose === 'refine')) return undefined;
      const rows = tail.slice(Math.max(0, rank - 1 - rankReach(rank)), rank + rankReach(rank)).map(({ row }) => row);
      const requests = [...(base ? [base] : []), ...rows.map((row) => requestScenario(scenarios, row, 'refine'))];
      return {
        reason: `the scenarios around the quantile again, with ${count(innerPaths, 'path')}`,
        requests: requests.map((request) => ({ ...request, paths: innerPaths })),
      };
    },
    findings({ context: { ledger, rank, base }, result }) {
      const values = Float64Array.from(
        ledger.filter(({ purpose }) => purpose === 'refine'),
        ({ value }) => value,
      );
      const place = Math.min(rank - 1, rankReach(rank));
      const ownFunds0 =
        result.basis.ownFunds0 === 'run file'
          ? result.ownFunds0
          : (ledger.findLast(({ purpose }) => purpose === base?.purpose)?.value as number);
      const moved = risingOrder(values)[place];
      const atEdge = (moved === 0 && place < rank - 1) || moved === values.length - 1;
      const quantile = values[moved];
      return {
        refinement: {
          innerPaths,
          scenarios: values.length,
          ownFunds0,
          quantile,
          scr: ownFunds0 - result.discount * quantile,
          atEdge,
        },
      };
    },
  };
}
