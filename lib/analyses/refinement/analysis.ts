import { asToday } from '../../capital/basis.ts';
import { lowestIndices } from '../../math/order.ts';
import { requestScenario, type Valuation } from '../../methods/context.ts';
import { aroundQuantile, atRank, capitalAt, rankAmongNeighbours, rankReach, tailOf } from '../../methods/tail.ts';
import { isBase } from '../../purposes.ts';
import type { Analysis, Answer } from '../analysis.ts';

interface Window {
  /** The rows around the quantile, in the run's own order. */
  rows: number[];
  /** Their refined values, as far as they have any. */
  values: Map<number, number>;
  /** Set once they all have. `atEdge` if one from the outer half of the window has crossed the quantile. */
  found?: { quantile: number; atEdge: boolean };
}

function windowAt({ context: { ledger, rank }, tail, values: ranking, predicted }: Answer, reach: number): Window {
  const known = tail.map(({ row }) => row);
  const order = new Set([...known, ...lowestIndices(predicted ?? ranking, rank + reach)]);
  const rows = aroundQuantile([...order], rank, reach);
  const values = new Map(ledger.flatMap(({ purpose, row, value }) => (purpose === 'refine' ? [[row, value]] : [])));
  if (!rows.every((row) => values.has(row))) return { rows, values };
  const refined = rows.map((row) => values.get(row) as number);
  const ownRank = rankAmongNeighbours(rank, reach);
  const quantile = atRank(
    refined.toSorted((a, b) => a - b),
    ownRank,
  );
  const half = Math.ceil(reach / 2);
  const hasRisen = ownRank < rank && tailOf(refined, ownRank - half).some((value) => value >= quantile);
  const hasFallen = refined.slice(ownRank - 1 + half).some((value) => value <= quantile);
  return { rows, values, found: { quantile, atEdge: hasRisen || hasFallen } };
}

/**
 * The window that has been valued last, or that is due. Its ranks are noisy, so a scenario outside it may belong on the other
 * side of the quantile. It is doubled for as long as its own outer scenarios do so, and the run knows further ones.
 */
function latestWindow(answer: Answer): Window {
  let reach = rankReach(answer.context.rank);
  for (let window = windowAt(answer, reach); ; ) {
    if (!window.found?.atEdge) return window;
    reach *= 2;
    const wider = windowAt(answer, reach);
    if (wider.rows.length === window.rows.length) return window;
    window = wider;
  }
}

/** Revalues the scenarios around the quantile, and the base valuation, with more paths. Those further down stay under it. */
export function refinement(innerPaths: number): Analysis {
  return {
    rank(answer) {
      const [{ scenarios, base }, { rows, values, found }] = [answer.context, latestWindow(answer)];
      if (found) return undefined;
      const neighbours = rows.filter((row) => !values.has(row)).map((row) => requestScenario(scenarios, row, 'refine'));
      const requests = base && values.size === 0 ? [base, ...neighbours] : neighbours;
      return {
        reason: { kind: 'refinement', innerPaths },
        requests: requests.map((request) => ({ ...request, paths: innerPaths })),
      };
    },
    findings(answer) {
      const [{ context, result }, { rows, found }] = [answer, latestWindow(answer)];
      const { quantile, atEdge } = found as Required<Window>['found'];
      const ownFunds0 =
        result.basis.ownFunds0 === 'run file'
          ? result.ownFunds0
          : asToday(context.ledger.findLast(isBase) as Valuation, result).value;
      const scr = capitalAt({ ownFunds0, discount: result.discount }, quantile);
      return { refinement: { innerPaths, scenarios: rows.length, ownFunds0, quantile, scr, atEdge } };
    },
  };
}
