// The square-root formula on the table's own shocks, and which valuations it needs beyond those that the ledger has.

import type { Answer } from '../../capital/assemble.ts';
import { centreOf, type Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { needsEqualWeights } from '../../inputs/scenarios/weights.ts';
import { cloudOf } from '../../inputs/scenarios/whitening.ts';
import { risingOrder } from '../../math/order.ts';
import { evenSample } from '../../math/points.ts';
import { remembered } from '../../math/remembered.ts';
import { isRanked, OFF_TABLE, type Request, requestScenario, type Valuation } from '../../methods/context.ts';
import { worstValuations } from '../../methods/valued.ts';
import { valuesToday } from '../../models/model.ts';
import { PURPOSES } from '../../purposes.ts';
import { bearsOn, count } from '../../wording.ts';
import { type Asked, defineAnalysis } from '../analysis.ts';
import { checkFormula, failedShock } from './check.ts';
import { fitForm, marginalFit } from './form.ts';
import { marginalOf } from './marginal.ts';
import { factorsProblem, type SquareRootOptions, squareRootSchema } from './options.ts';
import { formulaSection } from './page.ts';
import { publishedFormulaSchema, type SquareRootFormula } from './published.ts';
import { reconcile } from './reconciliation.ts';

/** Of a long ledger, the form is fitted to this many scenarios from the tail, and as many from the whole. */
const MOST_REUSED = 1000;

const sortedOf = remembered((column: Float64Array) => column.toSorted());

function survey({ context, result }: Answer, { points, shocks }: SquareRootOptions) {
  const { scenarios, ledger, rank } = context;
  const centre = centreOf(scenarios);
  const { innerPaths, seed } = result.model;
  const onAxes = ledger.filter(
    ({ row, point, purpose, paths, seed: used, failure }) =>
      row === OFF_TABLE &&
      purpose !== 'instant' &&
      paths === innerPaths &&
      used === seed &&
      failure === undefined &&
      point.length > 0 &&
      point.filter((x, j) => x !== centre[j]).length <= 1,
  );
  const central = onAxes.find(({ point }) => point.every((x, j) => x === centre[j]));
  const lines = scenarios.columns.map((column, j) => {
    const line = onAxes.filter(({ point }) => point.every((x, i) => i === j || x === centre[i]));
    return marginalOf(sortedOf(column), rank, new Map(line.map(({ point, value }) => [point[j], value])));
  });
  const stresses = [
    ...(central ? [] : [centre]),
    ...lines.flatMap((line, j) => ('wanted' in line ? line.wanted.map((x) => centre.with(j, x)) : [])),
  ];

  // Even steps from the middle of the cloud to its edge stand for the table better than a random draw.
  const rows = evenSample(risingOrder(cloudOf(scenarios).squaredNorms), points ?? 60 + 20 * centre.length);
  const valued = new Map(
    ledger.filter((each) => isRanked(each) || PURPOSES[each.purpose].testsClaim).map((each) => [each.row, each]),
  );
  const asksInstants = shocks === 'instantaneous' && !ledger.some(({ purpose }) => purpose === 'instant');
  const shocked = scenarios.columns.flatMap((column, j) =>
    [rank - 1, column.length - rank].map((place) => centre.with(j, sortedOf(column)[place])),
  );
  const requests: Request[] = [
    ...(asksInstants ? [centre, ...shocked] : []).map(
      (point): Request => ({ purpose: 'instant', row: OFF_TABLE, point }),
    ),
    ...[...new Map(stresses.map((point) => [String(point), point])).values()].map(
      (point): Request => ({ purpose: 'stress', row: OFF_TABLE, point }),
    ),
    ...rows.filter((row) => !valued.has(row)).map((row) => requestScenario(scenarios, row, 'sample')),
  ];
  const marginals = lines.flatMap((line) => ('wanted' in line ? [] : [line]));
  return { central, marginals, requests, sample: rows.map((row) => valued.get(row) as Valuation) };
}

function problem({ options, model }: Asked<SquareRootOptions>, { factors, weights }: Scenarios): string | undefined {
  if (weights) return needsEqualWeights('the analysis "standard-formula"');
  if (model.tableRowsOnly)
    return 'the square-root formula shocks one factor at a time, and this model values only rows of the table.';
  if (options.shocks === 'instantaneous' && !valuesToday(model))
    return 'instantaneous shocks need a model that values today\'s balance sheet. Set "model.today", or give your own "capitals".';
  return factorsProblem(options, factors);
}

function formulaOf(answer: Answer, options: SquareRootOptions): SquareRootFormula {
  const { context, result } = answer;
  const { central, marginals, sample } = survey(answer, options);
  const fitting = new Set([
    ...sample,
    ...context.ledger.filter(({ purpose }) => purpose === 'stress'),
    ...evenSample(worstValuations(context, 4 * context.rank), MOST_REUSED),
    ...evenSample(context.ledger.filter(isRanked), MOST_REUSED),
  ]);
  const form = fitForm({ ...context, discount: result.discount }, [...fitting], sample, options.degree);
  return reconcile(context, result, options, {
    central: (central as Valuation).value,
    marginals,
    form,
    fits: marginals.map((marginal, j) => marginalFit(context.scenarios, j, marginal, form, sample.length)),
    instants: context.ledger.filter(({ purpose }) => purpose === 'instant').map(({ value }) => value),
  });
}

/** Run files and results call it the standard formula, though its shocks are not the regulation's. */
export const squareRoot = defineAnalysis({
  options: squareRootSchema,
  fields: { standardFormula: publishedFormulaSchema.optional().describe('With that analysis.') },
  problem,
  rank({ options }, answer) {
    const requests = failedShock(answer.context.ledger) ? [] : survey(answer, options).requests;
    const reason = "the square-root formula's shocks, and scenarios for its form";
    return requests.length > 0 ? { reason, requests } : undefined;
  },
  findings({ options }, answer) {
    const failed = failedShock(answer.context.ledger);
    if (!failed) return { standardFormula: formulaOf(answer, options) };
    const cause = `the model failed with the factors at ${failed.point.join(', ')}: ${failed.failure}`;
    return { notes: [bearsOn('none', `There is no square-root formula, as ${cause}`)] };
  },
  summary: ({ standardFormula: formula }, { money }) => [
    formula &&
      `The square-root formula, with shocks that are not the regulation's, gives ${money(formula.capital)}. The report reconciles it with the capital${formula.warnings.length > 0 ? `, with ${count(formula.warnings.length, 'warning')}` : ''}.`,
  ],
  section: (_, { standardFormula: formula, scr }) => formula && formulaSection(formula, scr),
  check: (asked, evidence) => checkFormula({ ...asked, ...evidence }),
});
