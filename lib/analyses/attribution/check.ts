// Rechecks an attribution from the ledger and its stated curves. What came from a fit is taken as stated.

import { discountOfBase } from '../../capital/basis.ts';
import { usualCentreOf } from '../../inputs/scenarios/scenarios.ts';
import { sum, weightedMean } from '../../math/statistics.ts';
import type { Valuation } from '../../methods/context.ts';
import { smoothingOf } from '../../methods/tail.ts';
import { isBase, PURPOSES } from '../../purposes.ts';
import { demand, same, withinRounding } from '../../verify/agreement.ts';
import { amount, quote } from '../../wording.ts';
import type { Asked, Evidence } from '../analysis.ts';
import type { Attribution } from './published.ts';
import { type Ranked, splitByFactor } from './split.ts';

type Checked = Asked<unknown> & Evidence<{ attribution?: Attribution }>;

/** Every number of `found`, however deep, is that of `stated` but for rounding. `stated` may have more. */
function checkFigures(name: string, stated: unknown, found: unknown, scale: number): void {
  if (typeof found === 'number') {
    if (!withinRounding([found], [Number(stated)], 100 * scale)) same(quote(name), stated, found);
    return;
  }
  const [given, own] = [stated, found] as Record<string, unknown>[];
  for (const key of Object.keys(own)) checkFigures(`${name}.${key}`, given?.[key], own[key], scale);
}

/** How much of the attribution it says rests on estimates. The checks of its portfolios depend on that. */
function checkEstimated(run: Checked, ranked: Ranked, { estimated }: Attribution): void {
  const { ledger, settings, model, result, scenarios } = run;
  const { innerPaths, seed } = settings;
  const own = ledger.filter((each) => each.paths === innerPaths && each.seed === seed && each.failure === undefined);
  const [ranking, neighbours] = [
    own.filter(({ purpose }) => PURPOSES[purpose].ranks),
    own.filter(({ purpose }) => purpose === 'neighbour'),
  ];
  const valued = new Set([...ranking, ...neighbours].map(({ row }) => row));
  // A proxy's ranking stays its own, whatever its neighbours were valued at.
  const exact = 'fittingPoints' in result.certificate ? new Set(ranking.map(({ row }) => row)) : valued;
  const { rows, shares } = smoothingOf(scenarios, ranked.alpha, ranked.values);
  checkFigures('attribution.estimated.share', estimated.share, sum(shares.filter((_, at) => !exact.has(rows[at]))), 1);
  const isFitted = model.portfolios !== undefined && scenarios.ids.some((_, row) => !valued.has(row));
  same('"attribution.estimated.portfolios"', estimated.portfolios, isFitted);
}

function checkCurves(run: Checked, { curves, central, estimated }: Attribution): void {
  const centre = usualCentreOf(run.scenarios);
  run.scenarios.factors.forEach((factor, j) => {
    if (estimated.curves.includes(factor)) return;
    same('the central value', central, run.valueAt(centre));
    for (const [x, value] of curves[factor])
      same(`own funds with ${quote(factor)} at ${x}`, value, run.valueAt(centre.with(j, x)));
    const isLeftOut = ({ purpose, point, failure }: Valuation): boolean =>
      purpose === 'alone' && failure === undefined && !curves[factor].some(([x]) => x === point[j]);
    demand(!run.ledger.some(isLeftOut), `The attribution's curve of ${quote(factor)} leaves out a valuation.`);
  });
}

function checkPortfolios(
  run: Checked,
  ranked: Ranked,
  { scr, portfolios, estimated }: Attribution,
  scale: number,
): void {
  const { ledger, model, scenarios } = run;
  same('whether it splits the capital by portfolio', portfolios !== undefined, model.portfolios !== undefined);
  if (!portfolios) return;
  const { contributions, standAlone, remainder, diversification } = portfolios;
  const together = sum(Object.values(contributions));
  checkFigures(
    'attribution.portfolios',
    { remainder, diversification },
    { remainder: scr - together, diversification: sum(Object.values(standAlone)) - together },
    scale,
  );
  if (estimated.share > 0 || run.hasEstimates) return;
  const positions = new Map(
    ledger.flatMap(({ row, purpose }, at) => (PURPOSES[purpose].ranks || purpose === 'neighbour' ? [[row, at]] : [])),
  );
  const { rows, shares } = smoothingOf(scenarios, ranked.alpha, ranked.values);
  for (const name of model.portfolios ?? []) {
    const partAt = (at = -1): number =>
      Number(ledger[at].figures?.[`portfolio:${name}`]) * (run.values[at] / ledger[at].value || 1);
    const inTail = weightedMean(
      rows.map((row) => partAt(positions.get(row))),
      shares,
    );
    checkFigures(
      `attribution.portfolios.contributions.${name}`,
      contributions[name],
      discountOfBase(run.result) * partAt(ledger.findIndex(isBase)) - ranked.discount * inTail,
      scale,
    );
  }
}

export function checkAttribution(
  asked: Asked<unknown>,
  evidence: Evidence<{ attribution?: Attribution }>,
): string | undefined {
  const run = { ...asked, ...evidence };
  const { result, scenarios, ledger } = run;
  const { attribution, alpha, ownFunds0, discount } = result;
  if (!attribution && result.status === 'incomplete') return undefined;
  demand(attribution, 'The run file asks for an attribution, and the result has none.');
  const values = run.rankingByRow();
  ledger.forEach(({ purpose, row }, position) => {
    if (purpose === 'neighbour' && !run.hasEstimates) values[row] = run.values[position];
  });
  checkCurves(run, attribution);
  const ranked = { scenarios, values, alpha, ownFunds0, discount };
  const found = splitByFactor(
    ranked,
    attribution.central,
    scenarios.factors.map((name) => attribution.curves[name]),
  );
  const scale = Math.abs(ownFunds0) + Math.abs(result.scr);
  const {
    scenarios: depth,
    criticalScenario,
    errors: { criticalScenario: criticalErrors, ...errors },
    ...amounts
  } = found;
  checkFigures('attribution', attribution, { ...amounts, errors }, scale);
  checkFigures(
    'attribution',
    attribution,
    { scenarios: depth, criticalScenario, errors: { criticalScenario: criticalErrors } },
    1,
  );
  const { sides } = attribution;
  const ofSides = Object.keys(criticalScenario).map((name) => [
    name,
    sum(sides.map(({ share, scenario }) => share * scenario[name])),
  ]);
  checkFigures("the mean of the attribution's sides", Object.fromEntries(ofSides), criticalScenario, 1);
  checkFigures("the shares of the attribution's sides", sum(sides.map(({ share }) => share)), 1, 1);
  checkEstimated(run, ranked, attribution);
  checkPortfolios(run, ranked, attribution, scale);
  return `contributions that add up to the smoothed capital ${amount(attribution.scr)}`;
}
