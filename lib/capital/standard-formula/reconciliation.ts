// From the marginal capitals and the form to the figures that a board reads.

import { correlationMatrix } from '../../math/statistics.ts';
import type { Context } from '../../methods/method.ts';
import { positionOfName } from '../../tables/names.ts';
import { percent, quote, rounded } from '../../wording.ts';
import type { Result } from '../result.ts';
import { type Aggregation, adjustedCorrelations, aggregate, aggregateModules } from './aggregation.ts';
import type { Form } from './form.ts';
import type { Marginal } from './marginal.ts';
import type { StandardFormulaOptions } from './options.ts';

/** Beyond any of these, the form does not stand for the model. */
const TRUST = { rSquared: 0.95, capital: 0.03, pValue: 0.05 };

export interface Risk {
  factor: string;
  /** The way in which the factor moves to cause the loss, and its value then. */
  direction: 'down' | 'up';
  shockedTo: number;
  /** Its capital by that shock, and by marginal nested simulation. */
  shock: number;
  nested: number;
  /** The factor's values near which own funds change direction. */
  turns: number[];
}

/** Every capital here is a fall from the central scenario, in today's money. Matrices are in the order of the factors. */
export interface StandardFormula {
  /** By shock. */
  marginal: Record<string, number>;
  capital: number;
  adjustedCapital: number;
  capitalWithCrossTerm: number;
  nestedCapital: number;
  /** Own funds in a year, with every factor at its mean. */
  central: number;
  risks: Risk[];
  /** The table's, signed by the directions. */
  correlations: number[][];
  adjustedCorrelations: number[][];
  /** With the user's matrices. */
  modules?: Aggregation['modules'];
  form: Form & { trusted: boolean };
  /** The amounts add up to the SCR. The first is `capital`. */
  reconciliation: { step: string; amount: number; total: number }[];
  warnings: string[];
}

const strays = (figure: number, nested: number): boolean =>
  Math.abs(figure - nested) > TRUST.capital * Math.abs(nested);
const TOO_FAR = `more than ${percent(TRUST.capital)} from the nested one`;

function doubtsAbout({ rSquared, capital, kolmogorovSmirnov: { pValue } }: Form, nested: number): string[] {
  return [
    rSquared < TRUST.rSquared && `its R squared is ${rounded(rSquared)}`,
    strays(capital, nested) && `its capital is ${TOO_FAR}`,
    pValue < TRUST.pValue && 'the Kolmogorov-Smirnov test rejects it',
  ].filter((doubt) => doubt !== false);
}

export function reconcile(
  { scenarios: { factors, columns }, undetermined }: Context,
  { discount, quantile, scr, status }: Result,
  { modules, correlations: between }: StandardFormulaOptions,
  { central, marginals, form }: { central: number; marginals: Marginal[]; form: Form },
): StandardFormula {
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
  const warnings = [
    ...risks
      .filter(({ turns }) => turns.length > 0)
      .map(
        ({ factor, turns }) =>
          `Own funds are not monotone in ${quote(factor)}: they turn near ${turns
            .slice(0, 3)
            .map((x) => rounded(x))
            .join(', ')}, so one shock may not give its capital.`,
      ),
    doubts.length > 0 &&
      `The form fits too poorly to trust the adjusted capital, or the steps from non-linearity to residual: ${doubts.join(', and ')}.`,
    misadjusted && `Do not use the adjusted capital: it is ${TOO_FAR}.`,
    factors.length > 1 &&
      form.marginal.filter((each) => each > 0).length < 2 &&
      'Fewer than two factors have a capital of their own, so no correlation can carry the cross effects into the adjusted capital.',
    status === 'estimated' && "The nested figure is a proxy's, so the residual holds that proxy's error too.",
    undetermined && `The shocks stand for the table only roughly, as ${undetermined}.`,
  ].filter((warning) => typeof warning === 'string');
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
