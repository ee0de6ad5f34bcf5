// Which valuations the attribution needs: each factor moved alone, in up to three rounds, and then the scenarios around the
// quantile that the method left unvalued.

import * as z from 'zod';
import type { Answer } from '../../capital/assemble.ts';
import { asToday } from '../../capital/basis.ts';
import { usualCentreOf } from '../../inputs/scenarios/scenarios.ts';
import type { Knots } from '../../math/knots.ts';
import { lowestIndices } from '../../math/order.ts';
import { extent, standardDeviation, sum } from '../../math/statistics.ts';
import { isRanked, OFF_TABLE, type Request, requestScenario, type Valuation } from '../../methods/context.ts';
import { type Smoothing, smoothedMean, smoothingOf } from '../../methods/tail.ts';
import { isBase } from '../../purposes.ts';
import { defineAnalysis } from '../analysis.ts';
import { checkAttribution } from './check.ts';
import { fitWhole, portfolioParts } from './fits.ts';
import { factorQuantiles, furtherKnots } from './knots.ts';
import { attributionSection } from './page.ts';
import { type Attribution, attributionSchema } from './published.ts';
import { sidesOf } from './sides.ts';
import { type Ranked, splitByFactor, splitByPortfolio } from './split.ts';
import { byRiskSentence } from './words.ts';

const KNOT_ROUNDS = 3;
/** A later round adds as many knots as there are factors, or this many. */
const LEAST_ROUND = 6;
/** The scenarios around the quantile get what the knots leave of `inAll` valuations, and at least `least`. */
const NEIGHBOURS = { inAll: 145, least: 30, forAPortfolio: 10 };
/** The probabilities, from each end, at which a curve is read from a fit, besides those of the valued knots. */
const FITTED_LEVELS = [0.02, 0.2, 0.35];

const firstLevels = (alpha: number): number[] => [alpha / 10, alpha, Math.max(0.08, (0.5 + 2 * alpha) / 7)];

type Known = Pick<Answer, 'result' | 'values'> & { context: Pick<Answer['context'], 'scenarios' | 'ledger'> };

function survey({ context: { scenarios, ledger }, result, values: ranking }: Known) {
  const { innerPaths, seed } = result.model;
  const isProxy = 'fittingPoints' in result.certificate;
  const own = ledger.filter(
    (each) =>
      each.paths === innerPaths &&
      each.seed === seed &&
      (isRanked(each) || ['alone', 'neighbour', 'centre'].includes(each.purpose)),
  );
  const usable = own.filter(({ failure }) => failure === undefined);
  const neighbours = usable.filter(({ purpose }) => purpose === 'neighbour');
  const values = ranking.slice();
  // A proxy's ranking stays its own, or the figure would be neither the proxy's nor the model's.
  if (!isProxy) for (const { row, value } of neighbours) values[row] = value;
  const centre = usualCentreOf(scenarios);
  const offTable = own.filter(({ row }) => row === OFF_TABLE);
  const isAlong = ({ point }: Valuation, j: number): boolean => point.every((x, i) => i === j || x === centre[i]);
  const valued = offTable.filter(({ failure }) => failure === undefined);
  const central = valued.find((each) => isAlong(each, -1))?.value;
  const curves = centre.map((_, j): Knots | undefined => {
    const knots: Knots = [
      ...new Map(valued.filter((each) => isAlong(each, j)).map(({ point, value }) => [point[j], value])),
    ].sort((a, b) => a[0] - b[0]);
    // Where the model failed on a whole side, the curve would be a guess there.
    const hasBothSides = extent(scenarios.columns[j]).every(
      (end) => end === centre[j] || knots.some(([x]) => (x - centre[j]) * (end - centre[j]) > 0),
    );
    return central !== undefined && hasBothSides ? knots : undefined;
  });
  const ranked: Ranked = {
    scenarios,
    values,
    alpha: result.alpha,
    ownFunds0: result.ownFunds0,
    discount: result.discount,
  };
  const isValued = new Set(usable.map(({ row }) => row));
  return {
    ranked,
    isProxy,
    centre,
    central,
    curves,
    offTable,
    valued,
    usable,
    isValued,
    isDone: neighbours.length > 0,
  };
}

type Survey = ReturnType<typeof survey>;

/** The scenarios of which each contribution is a mean, with their shares in it. */
export function attributedScenarios(known: Known): Smoothing {
  const { scenarios, alpha, values } = survey(known).ranked;
  return smoothingOf(scenarios, alpha, values);
}

function knotRequests({ ranked, centre, central, curves, offTable }: Survey): Request[] {
  const rounds = new Set(offTable.flatMap(({ purpose, round }) => (purpose === 'alone' ? round : []))).size;
  let points: number[][] = [];
  if (rounds === 0)
    points = [
      centre,
      ...centre.flatMap((_, j) => factorQuantiles(ranked, j, firstLevels(ranked.alpha)).map((x) => centre.with(j, x))),
    ];
  else if (rounds < KNOT_ROUNDS && central !== undefined)
    points = furtherKnots(ranked, central, curves, Math.max(LEAST_ROUND, centre.length)).map(({ j, x }) =>
      centre.with(j, x),
    );
  const fresh = new Map(points.map((point) => [String(point), point]));
  for (const { point } of offTable) fresh.delete(String(point));
  return [...fresh.values()].map((point) => ({ purpose: 'alone', row: OFF_TABLE, point }));
}

const portfoliosOf = ({ context, result }: Answer, { usable }: Survey, names: readonly string[]) =>
  portfolioParts(context.scenarios, names, asToday(context.ledger.find(isBase) as Valuation, result), usable);

function neighbourRequests(answer: Answer, known: Survey, portfolios?: readonly string[]): Request[] {
  const { ranked, isProxy, isValued, offTable } = known;
  const { scenarios, alpha } = ranked;
  const weightiest = (values: Float64Array, most: number): number[] => {
    const { rows, shares } = smoothingOf(scenarios, alpha, values);
    const keys = Float64Array.from(rows, (row, at) =>
      isValued.has(row) || shares[at] < 0.01 / rows.length ? Infinity : -shares[at],
    );
    return lowestIndices(keys, most).map((at) => rows[at]);
  };
  const rows =
    isProxy && !portfolios
      ? []
      : weightiest(ranked.values, Math.max(NEIGHBOURS.least, NEIGHBOURS.inAll - offTable.length));
  if (portfolios)
    rows.push(
      ...portfoliosOf(answer, known, portfolios).flatMap(({ values }) => weightiest(values, NEIGHBOURS.forAPortfolio)),
    );
  return [...new Set(rows)].map((row) => requestScenario(scenarios, row, 'neighbour'));
}

function attribute(answer: Answer, portfolios?: readonly string[]): Attribution {
  const known = survey(answer);
  const { ranked, centre, isProxy, isValued } = known;
  const { scenarios, values, alpha } = ranked;
  const smoothing = smoothingOf(scenarios, alpha, values);
  const valuesAt = fitWhole(ranked, smoothing.rows.length, isProxy ? [] : known.valued);
  const [fittedCentre] = valuesAt([centre]);
  const central = known.central ?? fittedCentre;
  const curves = known.curves.map((knots, j): Knots => {
    if (knots) return knots;
    const xs = [
      ...new Set([
        centre[j],
        ...extent(scenarios.columns[j]),
        ...factorQuantiles(ranked, j, [...firstLevels(alpha), ...FITTED_LEVELS]),
      ]),
    ].sort((a, b) => a - b);
    return Array.from(valuesAt(xs.map((x) => centre.with(j, x))), (value, at) => [
      xs[at],
      central + (value - fittedCentre),
    ]);
  });
  const { rows, shares } = smoothing;
  const exact = isProxy ? new Set(known.usable.filter(isRanked).map(({ row }) => row)) : isValued;
  const fall = central - smoothedMean(smoothing, (row) => values[row]);
  // A quantile near the centre has no fall to measure a split against.
  const spread = standardDeviation(values.filter(Number.isFinite));
  const { scr, scenarios: depth, criticalScenario, ...figures } = splitByFactor(ranked, central, curves);
  return {
    scr,
    scenarios: depth,
    criticalScenario,
    sides: sidesOf(scenarios, smoothing, spread > 0 ? Math.max(fall, spread) : 0, valuesAt),
    ...figures,
    portfolios: portfolios && splitByPortfolio(ranked, portfolios, portfoliosOf(answer, known, portfolios)),
    estimated: {
      share: sum(shares.filter((_, at) => !exact.has(rows[at]))),
      curves: scenarios.factors.filter((_, j) => !known.curves[j]),
      portfolios: portfolios !== undefined && scenarios.ids.some((_, row) => !isValued.has(row)),
    },
  };
}

export const attribution = defineAnalysis({
  options: z.strictObject({ name: z.literal('attribution') }),
  fields: { attribution: attributionSchema.optional().describe('With that analysis.') },
  rank({ model, takesAnyPoint }, answer) {
    const known = survey(answer);
    if (known.isDone || answer.result.status === 'incomplete') return undefined;
    const knots = takesAnyPoint() ? knotRequests(known) : [];
    const requests = knots.length > 0 ? knots : neighbourRequests(answer, known, model.portfolios);
    const reason = 'each factor moved alone, or scenarios around the quantile, for the attribution';
    return requests.length > 0 ? { reason, requests } : undefined;
  },
  findings: ({ model }, answer) =>
    answer.result.status === 'incomplete' ? {} : { attribution: attribute(answer, model.portfolios) },
  summary: ({ attribution: split, scr }, words) => [split && byRiskSentence(split, scr, words)],
  section: (_, { attribution: split }, scenarios, { labelOf }) =>
    split && attributionSection(split, scenarios, labelOf),
  check: checkAttribution,
});
