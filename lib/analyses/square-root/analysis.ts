// Which valuations the standard formula's analysis needs, beyond those that the ledger has.

import { centreOf } from '../../inputs/scenarios/scenarios.ts';
import { cloudOf } from '../../inputs/scenarios/whitening.ts';
import { risingOrder } from '../../math/order.ts';
import { evenSample } from '../../math/points.ts';
import { remembered } from '../../math/remembered.ts';
import { isRanked, OFF_TABLE, type Request, requestScenario, type Valuation } from '../../methods/context.ts';
import { worstValuations } from '../../methods/valued.ts';
import { PURPOSES } from '../../purposes.ts';
import type { Analysis, Answer } from '../analysis.ts';
import { fitForm, marginalFit } from './form.ts';
import { marginalOf } from './marginal.ts';
import type { StandardFormulaOptions } from './options.ts';
import { reconcile } from './reconciliation.ts';

/** Of a long ledger, the form is fitted to this many scenarios from the tail, and as many from the whole. */
const MOST_REUSED = 1000;

const sortedOf = remembered((column: Float64Array) => column.toSorted());

function survey({ context, result }: Answer, { points, shocks }: StandardFormulaOptions) {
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

function failureOf({ context }: Answer): Valuation | undefined {
  return context.ledger.find(
    ({ purpose, failure }) => (purpose === 'stress' || purpose === 'instant') && failure !== undefined,
  );
}

export function standardFormula(options: StandardFormulaOptions): Analysis {
  return {
    rank(answer) {
      const requests = failureOf(answer) ? [] : survey(answer, options).requests;
      if (requests.length === 0) return undefined;
      return { reason: { kind: 'standard formula' }, requests };
    },
    findings(answer) {
      const { context, result } = answer;
      const failedShock = failureOf(answer);
      if (failedShock) return { failedShock };
      const { central, marginals, sample } = survey(answer, options);
      const fitting = new Set([
        ...sample,
        ...context.ledger.filter(({ purpose }) => purpose === 'stress'),
        ...evenSample(worstValuations(context, 4 * context.rank), MOST_REUSED),
        ...evenSample(context.ledger.filter(isRanked), MOST_REUSED),
      ]);
      const form = fitForm({ ...context, discount: result.discount }, [...fitting], sample, options.degree);
      return {
        standardFormula: reconcile(context, result, options, {
          central: (central as Valuation).value,
          marginals,
          form,
          fits: marginals.map((marginal, j) => marginalFit(context.scenarios, j, marginal, form, sample.length)),
          instants: context.ledger.filter(({ purpose }) => purpose === 'instant').map(({ value }) => value),
        }),
      };
    },
  };
}
