// From the marginal capitals and the form to the figures that a board reads.

import type { Capital } from '../../capital/result.ts';
import { positionOfName, underName } from '../../inputs/tables/names.ts';
import { correlationMatrix } from '../../math/statistics.ts';
import type { Context } from '../../methods/context.ts';
import { undeterminedCause } from '../../report/methods/undetermined.ts';
import { percent, quote, rounded } from '../../wording.ts';
import { adjustedCorrelations, aggregate, aggregateModules, type Hierarchy, withoutRoot } from './aggregation.ts';
import type { Marginal } from './marginal.ts';
import type { SquareRootOptions } from './options.ts';
import type { Form, Risk, SquareRootFormula } from './published.ts';

/** Beyond any of these, the form does not stand for the model. */
const TRUST = { rSquared: 0.95, capital: 0.03, pValue: 0.05 };

const TOO_FAR = `more than ${percent(TRUST.capital)} from the nested one`;
const TURNS_SHOWN = 3;

const strays = (figure: number, nested: number): boolean =>
  Math.abs(figure - nested) > TRUST.capital * Math.abs(nested);

/** The tests that the form fails. */
function misfitsOf({ rSquared, capital, kolmogorovSmirnov: { pValue } }: Form, nested: number): string[] {
  return [
    rSquared < TRUST.rSquared && `its R squared is ${rounded(rSquared)}`,
    strays(capital, nested) && `its capital is ${TOO_FAR}`,
    pValue < TRUST.pValue && 'the Kolmogorov-Smirnov test rejects it',
  ].filter((misfit) => misfit !== false);
}

function turnWarning({ factor, turns }: Risk): string | false {
  if (turns.length === 0) return false;
  const places = turns.slice(0, TURNS_SHOWN).map((x) => rounded(x));
  return `Own funds are not monotone in ${quote(factor)}: they turn near ${places.join(', ')}, so one shock may not give its capital.`;
}

/** `fitted` is the factor's capital by the form. A miss that is no more than `material` does not count. */
function marginalWarning({ factor, nested, fit }: Risk, fitted: number, material: number): string | false {
  const missesCapital = Math.abs(fitted - nested) > material;
  const isRejected = Number(fit?.kolmogorovSmirnov.pValue) < TRUST.pValue && nested > material;
  if (!missesCapital && !isRejected) return false;
  return `The form does not follow own funds as ${quote(factor)} alone varies, so its adjusted correlations are unsure.`;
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
): SquareRootFormula {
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
  const place = hierarchies.map((each) => each && withoutRoot(each)).find(Boolean);
  const hasNothingToAdjust = factors.length > 1 && form.marginal.filter((each) => each > 0).length < 2;
  const warnings = [
    ...risks.map(turnWarning),
    ...risks.map((risk, j) => marginalWarning(risk, form.marginal[j], TRUST.capital * Math.abs(nestedCapital))),
    place &&
      `Do not use the formula's capital: your correlations ${place} leave a negative number under the square root, which was taken as 0.`,
    isDeaf &&
      "No instantaneous shock moved the model's own funds, so it seems to ignore the row when it values today. The formula starts from the shocks in a year.",
    misfits.length > 0 &&
      `The form fits too poorly to trust the adjusted capital, or the steps from non-linearity to residual: ${misfits.join(', and ')}.`,
    misadjusted && `Do not use the adjusted capital: with the shocks in a year, it is ${TOO_FAR}.`,
    hasNothingToAdjust &&
      'Fewer than two factors have a capital of their own, so no correlation can carry the cross effects into the adjusted capital.',
    status === 'estimated' && "The nested figure is a proxy's, so the residual holds that proxy's error too.",
    undetermined && `The shocks stand for the table only roughly, as ${undeterminedCause(undetermined)}.`,
  ].filter((warning) => typeof warning === 'string');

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
