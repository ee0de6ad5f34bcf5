// The standard formula's analysis in words and rows, shared by the terminal summary and the page.
import type { StandardFormula } from '../capital/standard-formula/reconciliation.ts';
import { amount, count, rounded } from '../wording.ts';

const MEANINGS: Record<string, string> = {
  'standard formula': 'one shock for each factor, aggregated',
  correlations: "the table's correlations in place of yours",
  marginals: 'marginal nested simulation in place of each shock',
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
}: StandardFormula): string[] {
  return [
    `Measured from the central scenario, the standard formula gives ${amount(capital)} and nested simulation ${amount(nestedCapital)}.`,
    `With adjusted correlations the formula gives ${amount(adjustedCapital)}.`,
    `They come from a form of ${count(form.polynomial.terms.length, 'term')}, fitted to ${count(form.points, 'valuation')}`,
    `(R squared ${rounded(form.rSquared, 4)}; Kolmogorov-Smirnov p = ${form.kolmogorovSmirnov.pValue.toFixed(3)}).`,
    ...warnings,
  ];
}

export function riskRows({ risks }: StandardFormula): string[][] {
  return [
    ['Factor', 'Shock', 'Capital by shock', 'By nested simulation'],
    ...risks.map(({ factor, direction, shockedTo, shock, nested }) => [
      factor,
      `${direction} to ${rounded(shockedTo, 4)}`,
      amount(shock),
      amount(nested),
    ]),
  ];
}

export function reconciliationRows({ reconciliation }: StandardFormula): string[][] {
  return [
    ['Step', 'Amount', 'Total', 'What changes'],
    ...reconciliation.map((each) => [each.step, amount(each.amount), amount(each.total), MEANINGS[each.step]]),
  ];
}
