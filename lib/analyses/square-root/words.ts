// The square-root formula's analysis in words and rows.

import { undeterminedCause } from '../../report/methods/undetermined.ts';
import { amount, count, fixed, inWords, percent, quote, rounded, type Wording } from '../../wording.ts';
import type { SquareRootFormula } from './published.ts';
import { type FormulaWarning, type Misfit, type Reconciled, TRUST } from './reconciliation.ts';

export const STEP_MEANINGS: Record<string, string> = {
  'standard formula': 'one capital for each factor, aggregated',
  timing: "the table's shocks a year from now, in place of those to today's balance sheet",
  correlations: "the table's correlations in place of yours",
  marginals: "each factor's own quantile, by nested simulation, in place of its shock",
  'non-linearity': "each factor's own terms in the form, and their correlations",
  'cross effects': 'the terms with several factors, as one more risk',
  'non-elliptical shape': "the form's own quantile in place of the square root",
  residual: 'the model in place of the form',
  'central result': 'from own funds today, not from the central scenario',
};

export function formulaSentences({
  capital,
  nestedCapital,
  adjustedCapital,
  form,
  warnings,
}: SquareRootFormula): string[] {
  return [
    `Measured from the central scenario, the square-root formula gives ${amount(capital)} and nested simulation ${amount(nestedCapital)}.`,
    "Its shocks are the table's own quantiles, and not those of the regulation.",
    `With adjusted correlations the formula gives ${amount(adjustedCapital)}.`,
    `Those come from the form, which is a polynomial of ${count(form.polynomial.terms.length, 'term')} in the factors, fitted to ${count(form.points, 'valuation')}`,
    `(R squared ${rounded(form.rSquared, 4)}; Kolmogorov-Smirnov p = ${form.kolmogorovSmirnov.pValue.toFixed(3)}).`,
    ...warnings,
  ];
}

export function riskRows({ risks, marginal, reconciliation }: SquareRootFormula): string[][] {
  const capital = (value: number): string =>
    fixed(
      value,
      risks.map(({ shock }) => shock),
      6,
    );
  const today = (cell: string): string[] => (reconciliation[1].step === 'timing' ? [cell] : []);
  return [
    ['Factor', 'Shock', ...today('Capital today'), 'Capital by shock', 'By nested simulation', 'R squared', 'p-value'],
    ...risks.map(({ factor, direction, shockedTo, shock, nested, fit }) => [
      factor,
      `${direction} to ${rounded(shockedTo, 4)}`,
      ...today(capital(marginal[factor])),
      capital(shock),
      capital(nested),
      fit?.rSquared.toFixed(4) ?? '',
      fit?.kolmogorovSmirnov.pValue.toFixed(3) ?? '',
    ]),
  ];
}

const tooFar = (): string => `more than ${percent(TRUST.capital)} from the nested one`;
const TURNS_SHOWN = 3;

const MISFITS: Wording<Misfit> = {
  'r squared': ({ rSquared }) => `its R squared is ${rounded(rSquared)}`,
  capital: () => `its capital is ${tooFar()}`,
  distribution: () => 'the Kolmogorov-Smirnov test rejects it',
};

const WARNINGS: Wording<FormulaWarning> = {
  'not monotone'({ factor, turns }) {
    const places = turns.slice(0, TURNS_SHOWN).map((x) => rounded(x));
    return `Own funds are not monotone in ${quote(factor)}: they turn near ${places.join(', ')}, so one shock may not give its capital.`;
  },
  'poor form'({ misfits }) {
    const causes = misfits.map((misfit) => inWords(MISFITS, misfit));
    return `The form fits too poorly to trust the adjusted capital, or the steps from non-linearity to residual: ${causes.join(', and ')}.`;
  },
  'poor marginal': ({ factor }) =>
    `The form does not follow own funds as ${quote(factor)} alone varies, so its adjusted correlations are unsure.`,
  'no root': ({ place }) =>
    `Do not use the formula's capital: your correlations ${place} leave a negative number under the square root, which was taken as 0.`,
  'deaf today': () =>
    "No instantaneous shock moved the model's own funds, so it seems to ignore the row when it values today. The formula starts from the shocks in a year.",
  misadjusted: () => `Do not use the adjusted capital: with the shocks in a year, it is ${tooFar()}.`,
  'nothing to adjust': () =>
    'Fewer than two factors have a capital of their own, so no correlation can carry the cross effects into the adjusted capital.',
  proxy: () => "The nested figure is a proxy's, so the residual holds that proxy's error too.",
  undetermined: ({ why }) => `The shocks stand for the table only roughly, as ${undeterminedCause(why)}.`,
};

export function publishedFormula(formula: Reconciled): SquareRootFormula {
  return { ...formula, warnings: formula.warnings.map((warning) => inWords(WARNINGS, warning)) };
}
