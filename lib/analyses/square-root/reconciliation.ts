// From the marginal capitals and the form to the figures that a board reads.

import type { Capital } from '../../capital/result.ts';
import { positionOfName, underName } from '../../inputs/tables/names.ts';
import { correlationMatrix } from '../../math/statistics.ts';
import type { Context, Undetermined } from '../../methods/context.ts';
import { adjustedCorrelations, aggregate, aggregateModules, type Hierarchy, withoutRoot } from './aggregation.ts';
import type { Marginal } from './marginal.ts';
import type { SquareRootOptions } from './options.ts';
import type { Form, Risk, SquareRootFormula } from './published.ts';

/** Beyond any of these, the form does not stand for the model. */
export const TRUST = { rSquared: 0.95, capital: 0.03, pValue: 0.05 };

/** The tests that the form fails. */
export type Misfit = { kind: 'r squared'; rSquared: number } | { kind: 'capital' | 'distribution' };

export type FormulaWarning =
  | { kind: 'not monotone'; factor: string; turns: number[] }
  | { kind: 'poor marginal'; factor: string }
  | { kind: 'no root'; place: string }
  | { kind: 'poor form'; misfits: Misfit[] }
  | { kind: 'undetermined'; why: Undetermined }
  | { kind: 'misadjusted' | 'nothing to adjust' | 'proxy' | 'deaf today' };

/** The result's `standardFormula`, with its warnings as data. */
export type Reconciled = Omit<SquareRootFormula, 'warnings'> & { warnings: FormulaWarning[] };

const strays = (figure: number, nested: number): boolean =>
  Math.abs(figure - nested) > TRUST.capital * Math.abs(nested);

function misfitsOf({ rSquared, capital, kolmogorovSmirnov: { pValue } }: Form, nested: number): Misfit[] {
  const misfits: Misfit[] = [];
  if (rSquared < TRUST.rSquared) misfits.push({ kind: 'r squared', rSquared });
  if (strays(capital, nested)) misfits.push({ kind: 'capital' });
  if (pValue < TRUST.pValue) misfits.push({ kind: 'distribution' });
  return misfits;
}

interface Found {
  central: number;
  marginals: Marginal[];
  form: Form;
  fits: Risk['fit'][];
  /** Own funds today with every factor at its mean, and then after each factor's shock down and up. */
  instants: number[];
}

export function reconcile(
  { scenarios: { factors, columns }, undetermined }: Context,
  { discount, quantile, scr, status }: Capital,
  { modules, correlations: between, capitals }: SquareRootOptions,
  { central, marginals, form, fits, instants }: Found,
): Reconciled {
  const fallTo = (value: number): number => Math.max(0, discount * (central - value));
  // A model that takes no notice of the row when it values today has not been shocked at all.
  const isDeaf = instants.length > 0 && instants.every((value) => value === instants[0]);
  const atOnce = (j: number): Risk['instantaneous'] => {
    if (instants.length === 0 || isDeaf) return undefined;
    const [down, up] = instants.slice(2 * j + 1);
    return { direction: up < down ? 'up' : 'down', capital: Math.max(0, instants[0] - Math.min(down, up)) };
  };
  const risks = marginals.map(({ shocks: [down, up], quantile: worst, turns }, j): Risk => {
    const { at, value } = up.value < down.value ? up : down;
    const direction = up.value < down.value ? 'up' : 'down';
    return {
      factor: factors[j],
      direction,
      shockedTo: at,
      shock: fallTo(value),
      nested: fallTo(worst),
      instantaneous: atOnce(j),
      fit: fits[j],
      turns,
    };
  });
  const shocks = risks.map(({ shock }) => shock);
  const plain = correlationMatrix(columns);
  const signed = (directions: readonly string[]): number[][] =>
    plain.map((row, i) => row.map((each, j) => (directions[i] === directions[j] ? each : -each)));
  const correlations = signed(risks.map(({ direction }) => direction));
  const opening = capitals
    ? factors.map((name) => underName(capitals, name))
    : risks.map(({ instantaneous, shock }) => instantaneous?.capital ?? shock);
  const hierarchyOf = (amounts: readonly number[]): Hierarchy | undefined =>
    modules && {
      modules: modules.map((each) => ({
        ...each,
        capitals: each.risks.map((name) => amounts[positionOfName(factors, name)]),
      })),
      correlations: between,
    };
  const hierarchies = [hierarchyOf(opening), hierarchyOf(shocks)];
  const [own, ownInAYear] = hierarchies.map((each) => each && aggregateModules(each));
  const byTable = aggregate(shocks, correlations);
  const capital =
    own?.capital ??
    aggregate(opening, signed(risks.map(({ direction, instantaneous }) => instantaneous?.direction ?? direction)));
  const capitalWithCrossTerm = aggregate([...form.marginal, form.cross], form.correlations);
  const nestedCapital = discount * (central - quantile);
  const totals: [string, number][] = [
    ['standard formula', capital],
    ...(capitals || risks[0].instantaneous ? [['timing', ownInAYear?.capital ?? byTable] as [string, number]] : []),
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
  const adjustedCapital = aggregate(opening, adjusted);
  const misfits = misfitsOf(form, nestedCapital);
  // Where one marginal capital is small its adjusted correlations are huge, and magnify any miss of the form.
  const misadjusted = strays(aggregate(shocks, adjusted), nestedCapital);
  const warnings = risks
    .filter(({ turns }) => turns.length > 0)
    .map(({ factor, turns }): FormulaWarning => ({ kind: 'not monotone', factor, turns }));
  risks.forEach(({ factor, nested }, j) => {
    const missesCapital = Math.abs(form.marginal[j] - nested) > TRUST.capital * Math.abs(nestedCapital);
    const isRejected =
      Number(fits[j]?.kolmogorovSmirnov.pValue) < TRUST.pValue && nested > TRUST.capital * Math.abs(nestedCapital);
    if (missesCapital || isRejected) warnings.push({ kind: 'poor marginal', factor });
  });
  const place = hierarchies.map((each) => each && withoutRoot(each)).find(Boolean);
  if (place) warnings.push({ kind: 'no root', place });
  if (isDeaf) warnings.push({ kind: 'deaf today' });
  if (misfits.length > 0) warnings.push({ kind: 'poor form', misfits });
  if (misadjusted) warnings.push({ kind: 'misadjusted' });
  if (factors.length > 1 && form.marginal.filter((each) => each > 0).length < 2)
    warnings.push({ kind: 'nothing to adjust' });
  if (status === 'estimated') warnings.push({ kind: 'proxy' });
  if (undetermined) warnings.push({ kind: 'undetermined', why: undetermined });
  return {
    marginal: Object.fromEntries(factors.map((factor, j) => [factor, opening[j]])),
    capital,
    adjustedCapital,
    capitalWithCrossTerm,
    nestedCapital,
    central,
    risks,
    correlations,
    adjustedCorrelations: adjusted,
    modules: own?.modules,
    form: { ...form, trusted: misfits.length === 0 && !misadjusted },
    reconciliation: totals.map(([step, total], at) => ({ step, amount: total - (totals[at - 1]?.[1] ?? 0), total })),
    warnings,
  };
}
