// Rechecks what the analyses add to a result, as far as arithmetic on the ledger gives it.

import { checkAttribution } from '../analyses/attribution/check.ts';
import { checkFiling, isFiled } from '../analyses/regulation/check.ts';
import {
  type Aggregation,
  adjustedCorrelations,
  aggregate,
  aggregateModules,
} from '../analyses/square-root/aggregation.ts';
import type { StandardFormula } from '../analyses/square-root/published.ts';
import { discountOfBase } from '../capital/basis.ts';
import { centreOf } from '../inputs/scenarios/scenarios.ts';
import { analysisNamed } from '../inputs/study/run-file.ts';
import { positionOfName, underName } from '../inputs/tables/names.ts';
import { correlationMatrix } from '../math/statistics.ts';
import { atRank, capitalAt, tailOf } from '../methods/tail.ts';
import { isBase } from '../purposes.ts';
import { amount, quote } from '../wording.ts';
import { agree } from './difference.ts';
import { demand, isOfFirstRelease, rankedScenarios, type StoredRun, same, valueOffTable } from './stored-run.ts';

function checkRefinement(run: StoredRun): string {
  const {
    lineage: { runFile },
    result,
    ledger,
    values,
  } = run;
  const { refinement, rank, discount } = result;
  const refined = values.filter((_, position) => ledger[position].purpose === 'refine').sort((a, b) => a - b);
  same('the number of refined scenarios', refinement?.scenarios, refined.length);
  same('the refined paths', refinement?.innerPaths, runFile.refinePaths);
  // The scenarios of the tail that were not refined stay under the quantile.
  const rows = new Set(ledger.flatMap(({ purpose, row }) => (purpose === 'refine' ? row : [])));
  const quantile = atRank(refined, tailOf(rankedScenarios(run), rank).filter(({ row }) => rows.has(row)).length);
  const base = values[ledger.findLastIndex(isBase)];
  const ownFunds0 = runFile.ownFunds0 ?? discountOfBase(result) * base;
  const scr = capitalAt({ ownFunds0, discount }, quantile);
  same('the refined quantile', refinement?.quantile, quantile);
  same('the refined own funds today', refinement?.ownFunds0, ownFunds0);
  same('the refined capital', refinement?.scr, scr);
  return `the refined capital ${amount(scr)}`;
}

/** Each factor's capital by shock, and the central value that they are measured from. */
function checkShocks(run: StoredRun, { central, risks }: StandardFormula): number[] {
  const {
    result: { rank, discount },
    scenarios,
  } = run;
  const valueAt = (point: readonly number[]): number => valueOffTable(run, point);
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
      `the direction, place and capital of the shock to ${quote(factor)}`,
      String([direction, shockedTo, risks[j].shock]),
      String([worse === up ? 'up' : 'down', worse.x, shock]),
    );
    return shock;
  });
}

/** The capitals that the formula starts from, if they are not those of the shocks in a year. */
function checkOpening(run: StoredRun, { risks }: StandardFormula): number[] | undefined {
  const { scenarios, result, lineage } = run;
  const given = analysisNamed(lineage.runFile, 'standard-formula')?.capitals;
  if (given) return scenarios.factors.map((name) => underName(given, name));
  if (!risks[0].instantaneous) return undefined;
  const centre = centreOf(scenarios);
  return scenarios.columns.map((column, j) => {
    const sorted = column.toSorted();
    const values = [sorted, sorted.toReversed()].map((order) =>
      valueOffTable(run, centre.with(j, atRank(order, result.rank)), true),
    );
    const capital = Math.max(0, valueOffTable(run, centre, true) - Math.min(...values));
    const direction = values[1] < values[0] ? 'up' : 'down';
    same(`the direction of the shock to ${quote(scenarios.factors[j])}`, risks[j].instantaneous?.direction, direction);
    same(`the instantaneous shock to ${quote(scenarios.factors[j])}`, risks[j].instantaneous?.capital, capital);
    return capital;
  });
}

function checkFormula(run: StoredRun): string {
  const { result, scenarios, lineage } = run;
  const formula = result.standardFormula;
  demand(formula, 'The run file asks for the square-root formula, and the result has none.');
  const { risks, reconciliation } = formula;
  const inAYear = checkShocks(run, formula);
  const shocks = checkOpening(run, formula) ?? inAYear;
  for (const [j, name] of scenarios.factors.entries())
    same(`the capital of the shock to ${quote(name)}`, formula.marginal[name], shocks[j]);
  const signed = (directions: readonly string[]): number[][] =>
    correlationMatrix(scenarios.columns).map((row, i) =>
      row.map((each, j) => (directions[i] === directions[j] ? each : -each)),
    );
  const { modules, correlations } = analysisNamed(lineage.runFile, 'standard-formula') ?? {};
  const byModules = (capitals: readonly number[]): Aggregation | undefined =>
    modules &&
    aggregateModules({
      modules: modules.map((each) => ({
        ...each,
        capitals: each.risks.map((name) => capitals[positionOfName(scenarios.factors, name)]),
      })),
      correlations,
    });
  const capital =
    byModules(shocks)?.capital ??
    aggregate(shocks, signed(risks.map(({ direction, instantaneous }) => instantaneous?.direction ?? direction)));
  same("the square-root formula's capital", formula.capital, capital);
  same('the adjusted capital', formula.adjustedCapital, aggregate(shocks, formula.adjustedCorrelations));
  same('the nested capital', formula.nestedCapital, result.discount * (formula.central - result.quantile));
  same("the reconciliation's first total", reconciliation[0].total, capital);
  same("the reconciliation's last total", reconciliation.at(-1)?.total, result.scr);
  reconciliation.forEach(({ step, amount: change, total }, at) => {
    same(`the amount of the step ${quote(step)}`, change, total - (reconciliation[at - 1]?.total ?? 0));
  });
  const { form } = formula;
  const ofTable = signed(risks.map(({ direction }) => direction));
  const withCrossTerm = aggregate([...form.marginal, form.cross], form.correlations);
  const totals: Record<string, number | undefined> = {
    'standard formula': capital,
    timing: shocks === inAYear ? undefined : (byModules(inAYear)?.capital ?? aggregate(inAYear, ofTable)),
    correlations: modules && aggregate(inAYear, ofTable),
    marginals: aggregate(
      risks.map(({ nested }) => nested),
      ofTable,
    ),
    'non-linearity': aggregate([...form.marginal, 0], form.correlations),
    'cross effects': withCrossTerm,
    'non-elliptical shape': form.capital,
    residual: formula.nestedCapital,
    'central result': result.scr,
  };
  const found = {
    ...formula,
    risks: risks.map((risk, j) => ({ ...risk, factor: scenarios.factors[j] })),
    correlations: ofTable,
    adjustedCorrelations: adjustedCorrelations(form.marginal, form.capital),
    capitalWithCrossTerm: withCrossTerm,
    modules: byModules(shocks)?.modules,
    reconciliation: Object.entries(totals)
      .filter(([, total]) => total !== undefined)
      .map(([step, total], at) => ({ ...reconciliation[at], step, total })),
  };
  if (!isOfFirstRelease(run)) agree(result, { standardFormula: found }, { typical: 1 });
  return `the square-root formula's shocks and its capital ${amount(capital)}`;
}

const isRefined = ({ result, ledger }: StoredRun): boolean =>
  result.refinement !== undefined || ledger.some(({ purpose }) => purpose === 'refine');

/** A run has no formula if the model failed on one of its shocks. */
const hasFormula = ({ result, lineage, ledger }: StoredRun): boolean =>
  result.standardFormula !== undefined ||
  (analysisNamed(lineage.runFile, 'standard-formula') !== undefined &&
    result.status !== 'incomplete' &&
    ledger.every(({ purpose, failure }) => failure === undefined || (purpose !== 'stress' && purpose !== 'instant')));

const isAttributed = ({ result, lineage }: StoredRun): boolean =>
  result.attribution !== undefined ||
  (result.status !== 'incomplete' && analysisNamed(lineage.runFile, 'attribution') !== undefined);

export const hasAnalyses = (run: StoredRun): boolean =>
  isRefined(run) || isAttributed(run) || isFiled(run) || hasFormula(run);

export function checkAnalyses(run: StoredRun): string {
  const checked = [
    isRefined(run) && checkRefinement(run),
    isAttributed(run) && checkAttribution(run),
    hasFormula(run) && checkFormula(run),
    isFiled(run) && checkFiling(run),
  ];
  return `the ledger gives ${checked.filter(Boolean).join(', and ')}`;
}
