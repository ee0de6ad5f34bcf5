// From the marginal capitals and the form to the figures that a board reads.

import { correlationMatrix } from '../../math/statistics.ts';
import type { Context, Undetermined } from '../../methods/context.ts';
import { positionOfName } from '../../tables/names.ts';
import type { Result } from '../result.ts';
import { adjustedCorrelations, aggregate, aggregateModules } from './aggregation.ts';
import type { Marginal } from './marginal.ts';
import type { StandardFormulaOptions } from './options.ts';
import type { Form, Risk, StandardFormula } from './published.ts';

/** Beyond any of these, the form does not stand for the model. */
export const TRUST = { rSquared: 0.95, capital: 0.03, pValue: 0.05 };

/** The tests that the form fails. */
export type Doubt = { kind: 'r squared'; rSquared: number } | { kind: 'capital' | 'distribution' };

export type FormulaWarning =
  | { kind: 'not monotone'; factor: string; turns: number[] }
  | { kind: 'poor form'; doubts: Doubt[] }
  | { kind: 'undetermined'; why: Undetermined }
  | { kind: 'misadjusted' | 'nothing to adjust' | 'proxy' };

/** The result's `standardFormula`, with its warnings as data. */
export type Reconciled = Omit<StandardFormula, 'warnings'> & { warnings: FormulaWarning[] };

const strays = (figure: number, nested: number): boolean =>
  Math.abs(figure - nested) > TRUST.capital * Math.abs(nested);

function doubtsAbout({ rSquared, capital, kolmogorovSmirnov: { pValue } }: Form, nested: number): Doubt[] {
  const doubts: Doubt[] = [];
  if (rSquared < TRUST.rSquared) doubts.push({ kind: 'r squared', rSquared });
  if (strays(capital, nested)) doubts.push({ kind: 'capital' });
  if (pValue < TRUST.pValue) doubts.push({ kind: 'distribution' });
  return doubts;
}

export function reconcile(
  { scenarios: { factors, columns }, undetermined }: Context,
  { discount, quantile, scr, status }: Result,
  { modules, correlations: between }: StandardFormulaOptions,
  { central, marginals, form }: { central: number; marginals: Marginal[]; form: Form },
): Reconciled {
  const fallTo = (value: number): number => Math.max(0, discount * (central - value));
  const risks = marginals.map(({ shocks: [down, up], quantile: worst, turns }, j): Risk => {
    const { at, value } = up.value < down.value ? up : down;
    const direction = up.value < down.value ? 'up' : 'down';
    return { factor: factors[j], direction, shockedTo: at, shock: fallTo(value), nested: fallTo(worst), turns };
  });
  const shocks = risks.map(({ shock }) => shock);
  const correlations = correlationMatrix(columns).map((row, i) =>
    row.map((each, j) => (risks[i].direction === risks[j].direction ? each : -each)),
  );
  const shockOf = (name: string): number => shocks[positionOfName(factors, name)];
  const own =
    modules &&
    aggregateModules({
      modules: modules.map((each) => ({ ...each, capitals: each.risks.map(shockOf) })),
      correlations: between,
    });
  const byTable = aggregate(shocks, correlations);
  const capital = own?.capital ?? byTable;
  const capitalWithCrossTerm = aggregate([...form.marginal, form.cross], form.correlations);
  const nestedCapital = discount * (central - quantile);
  const totals: [string, number][] = [
    ['standard formula', capital],
    ...(own ? [['correlations', byTable] as [string, number]] : []),
    [
      'marginals',
      aggregate(
        risks.map(({ nested }) => nested),
        correlations,
      ),
    ],
    ['non-linearity', aggregate([...form.marginal, 0], form.correlations)],
    ['cross effects', capitalWithCrossTerm],
    ['non-elliptical shape', form.capital],
    ['residual', nestedCapital],
    ['central result', scr],
  ];
  const adjusted = adjustedCorrelations(form.marginal, form.capital);
  const adjustedCapital = aggregate(shocks, adjusted);
  const doubts = doubtsAbout(form, nestedCapital);
  // Where one marginal capital is small its adjusted correlations are huge, and magnify any miss of the form.
  const misadjusted = strays(adjustedCapital, nestedCapital);
  const warnings = risks
    .filter(({ turns }) => turns.length > 0)
    .map(({ factor, turns }): FormulaWarning => ({ kind: 'not monotone', factor, turns }));
  if (doubts.length > 0) warnings.push({ kind: 'poor form', doubts });
  if (misadjusted) warnings.push({ kind: 'misadjusted' });
  if (factors.length > 1 && form.marginal.filter((each) => each > 0).length < 2)
    warnings.push({ kind: 'nothing to adjust' });
  if (status === 'estimated') warnings.push({ kind: 'proxy' });
  if (undetermined) warnings.push({ kind: 'undetermined', why: undetermined });
  return {
    marginal: Object.fromEntries(risks.map(({ factor, shock }) => [factor, shock])),
    capital,
    adjustedCapital,
    capitalWithCrossTerm,
    nestedCapital,
    central,
    risks,
    correlations,
    adjustedCorrelations: adjusted,
    modules: own?.modules,
    form: { ...form, trusted: doubts.length === 0 && !misadjusted },
    reconciliation: totals.map(([step, total], at) => ({ step, amount: total - (totals[at - 1]?.[1] ?? 0), total })),
    warnings,
  };
}
