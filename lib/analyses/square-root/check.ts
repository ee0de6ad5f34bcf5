// Rechecks the square-root formula, as far as arithmetic on the ledger gives it.

import { centreOf } from '../../inputs/scenarios/scenarios.ts';
import { positionOfName, underName } from '../../inputs/tables/names.ts';
import { correlationMatrix } from '../../math/statistics.ts';
import type { Valuation } from '../../methods/context.ts';
import { atRank } from '../../methods/tail.ts';
import { agree, demand, same } from '../../verify/agreement.ts';
import { amount, quote } from '../../wording.ts';
import type { Asked, Evidence } from '../analysis.ts';
import { type Aggregation, adjustedCorrelations, aggregate, aggregateModules } from './aggregation.ts';
import type { SquareRootOptions } from './options.ts';
import type { SquareRootFormula } from './published.ts';

type Checked = Asked<SquareRootOptions> & Evidence<{ standardFormula?: SquareRootFormula }>;

export const failedShock = (ledger: readonly Valuation[]): Valuation | undefined =>
  ledger.find(({ purpose, failure }) => (purpose === 'stress' || purpose === 'instant') && failure !== undefined);

/** Each factor's capital by shock, and the central value that they are measured from. */
function checkShocks(run: Checked, { central, risks }: SquareRootFormula): number[] {
  const {
    result: { rank, discount },
    scenarios,
    valueAt,
  } = run;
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
function checkOpening(run: Checked, { risks }: SquareRootFormula): number[] | undefined {
  const { scenarios, result, options } = run;
  const given = options.capitals;
  if (given) return scenarios.factors.map((name) => underName(given, name));
  if (!risks[0].instantaneous) return undefined;
  const centre = centreOf(scenarios);
  return scenarios.columns.map((column, j) => {
    const sorted = column.toSorted();
    const values = [sorted, sorted.toReversed()].map((order) =>
      run.valueAt(centre.with(j, atRank(order, result.rank)), true),
    );
    const capital = Math.max(0, run.valueAt(centre, true) - Math.min(...values));
    const direction = values[1] < values[0] ? 'up' : 'down';
    same(`the direction of the shock to ${quote(scenarios.factors[j])}`, risks[j].instantaneous?.direction, direction);
    same(`the instantaneous shock to ${quote(scenarios.factors[j])}`, risks[j].instantaneous?.capital, capital);
    return capital;
  });
}

export function checkFormula(run: Checked): string | undefined {
  const { result, scenarios, options } = run;
  const formula = result.standardFormula;
  // A run has no formula if the model failed on one of its shocks.
  if (!formula && (result.status === 'incomplete' || failedShock(run.ledger))) return undefined;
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
  const { modules, correlations } = options;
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
  if (run.concludedBy.hasTodaysDetails) agree(result, { standardFormula: found }, { typical: 1 });
  return `the square-root formula's shocks and its capital ${amount(capital)}`;
}
