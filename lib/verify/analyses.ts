// Rechecks what the analyses add to a result, as far as arithmetic on the ledger gives it.

import { aggregate, aggregateModules } from '../capital/standard-formula/aggregation.ts';
import type { StandardFormula } from '../capital/standard-formula/published.ts';
import { atRank, capitalAt, rankAmongNeighbours, rankReach } from '../capital/tail.ts';
import { correlationMatrix } from '../math/statistics.ts';
import { isBase } from '../purposes.ts';
import { centreOf } from '../scenarios/scenarios.ts';
import { positionOfName } from '../tables/names.ts';
import { amount, quote } from '../wording.ts';
import { demand, type StoredRun, same } from './stored-run.ts';

function checkRefinement({ lineage: { runFile }, result, ledger, values }: StoredRun): string {
  const { refinement, rank, discount } = result;
  const refined = values.filter((_, position) => ledger[position].purpose === 'refine').sort((a, b) => a - b);
  same('the number of refined scenarios', refinement?.scenarios, refined.length);
  same('the refined paths', refinement?.innerPaths, runFile.refinePaths);
  const quantile = atRank(refined, rankAmongNeighbours(rank, rankReach(rank)));
  const base = values[ledger.findLastIndex(isBase)];
  const ownFunds0 = runFile.ownFunds0 ?? base;
  const scr = capitalAt({ ownFunds0, discount }, quantile);
  same('the refined quantile', refinement?.quantile, quantile);
  same('the refined own funds today', refinement?.ownFunds0, ownFunds0);
  same('the refined capital', refinement?.scr, scr);
  return `the refined capital ${amount(scr)}`;
}

/** Each factor's capital by shock, and the central value that they are measured from. */
function checkShocks(run: StoredRun, { central, risks, marginal }: StandardFormula): number[] {
  const {
    lineage: { runFile },
    result: { rank, discount },
    scenarios,
    ledger,
    values,
  } = run;
  const valueAt = (wanted: readonly number[]): number => {
    const position = ledger.findIndex(
      ({ row, point, paths, seed, failure }) =>
        row < 0 &&
        paths === runFile.innerPaths &&
        seed === runFile.seed &&
        !failure &&
        String(point) === String(wanted),
    );
    demand(position >= 0, `The ledger has no valuation with the factors at ${wanted.join(', ')}.`);
    return values[position];
  };
  const centre = centreOf(scenarios);
  same('the central value', central, valueAt(centre));
  return scenarios.factors.map((factor, j) => {
    const sorted = scenarios.columns[j].toSorted();
    const [down, up] = [atRank(sorted, rank), atRank(sorted.toReversed(), rank)].map((x) => ({
      x,
      value: valueAt(centre.with(j, x)),
    }));
    const worse = up.value < down.value ? up : down;
    const shock = Math.max(0, discount * (central - worse.value));
    const { direction, shockedTo } = risks[j];
    same(
      `the direction, place and capitals of the shock to ${quote(factor)}`,
      String([direction, shockedTo, risks[j].shock, marginal[factor]]),
      String([worse === up ? 'up' : 'down', worse.x, shock, shock]),
    );
    return shock;
  });
}

function checkFormula(run: StoredRun, formula: StandardFormula): string {
  const { result, scenarios, lineage } = run;
  const { risks, reconciliation } = formula;
  const shocks = checkShocks(run, formula);
  const signed = correlationMatrix(scenarios.columns).map((row, i) =>
    row.map((each, j) => (risks[i].direction === risks[j].direction ? each : -each)),
  );
  const { modules, correlations } = lineage.runFile.analyses?.[0] ?? {};
  const shockOf = (name: string): number => shocks[positionOfName(scenarios.factors, name)];
  const capital = modules
    ? aggregateModules({
        modules: modules.map((each) => ({ ...each, capitals: each.risks.map(shockOf) })),
        correlations,
      }).capital
    : aggregate(shocks, signed);
  same("the standard formula's capital", formula.capital, capital);
  same('the adjusted capital', formula.adjustedCapital, aggregate(shocks, formula.adjustedCorrelations));
  same('the nested capital', formula.nestedCapital, result.discount * (formula.central - result.quantile));
  same("the reconciliation's first total", reconciliation[0].total, capital);
  same("the reconciliation's last total", reconciliation.at(-1)?.total, result.scr);
  reconciliation.forEach(({ step, amount: change, total }, at) => {
    same(`the amount of the step ${quote(step)}`, change, total - (reconciliation[at - 1]?.total ?? 0));
  });
  return `the standard formula's shocks and its capital ${amount(capital)}`;
}

const isRefined = ({ result, ledger }: StoredRun): boolean =>
  result.refinement !== undefined || ledger.some(({ purpose }) => purpose === 'refine');

export const hasAnalyses = (run: StoredRun): boolean => isRefined(run) || run.result.standardFormula !== undefined;

export function checkAnalyses(run: StoredRun): string {
  const formula = run.result.standardFormula;
  const checked = [isRefined(run) && checkRefinement(run), formula && checkFormula(run, formula)];
  return `the ledger gives ${checked.filter(Boolean).join(', and ')}`;
}
