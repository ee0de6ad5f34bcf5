// The report's section on the square-root formula.

import { agreement, bar, charts } from '../../report/frame/charts.ts';
import { type Html, html, table } from '../../report/frame/html.ts';
import { amount, count, fixed, rounded } from '../../wording.ts';
import type { SquareRootFormula } from './published.ts';

const STEP_MEANINGS: Record<string, string> = {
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

function formulaSentences({ capital, nestedCapital, adjustedCapital, form, warnings }: SquareRootFormula): string[] {
  return [
    `Measured from the central scenario, the square-root formula gives ${amount(capital)} and nested simulation ${amount(nestedCapital)}.`,
    "Its shocks are the table's own quantiles, and not those of the regulation.",
    `With adjusted correlations the formula gives ${amount(adjustedCapital)}.`,
    `Those come from the form, which is a polynomial of ${count(form.polynomial.terms.length, 'term')} in the factors, fitted to ${count(form.points, 'valuation')}`,
    `(R squared ${rounded(form.rSquared, 4)}; Kolmogorov-Smirnov p = ${form.kolmogorovSmirnov.pValue.toFixed(3)}).`,
    ...warnings,
  ];
}

function riskRows({ risks, marginal, reconciliation }: SquareRootFormula): string[][] {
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

export function formulaSection(formula: SquareRootFormula, scr: number): Html {
  const [head, ...risks] = riskRows(formula);
  const limits = [0, ...formula.reconciliation.map(({ total }) => total)];
  const figure = (value: number): string => fixed(value, limits, 6);
  const steps = formula.reconciliation.map(({ step, amount: change, total }, at) => [
    html`${at === 0 ? 'square-root formula' : step}<br><span class="aside">${STEP_MEANINGS[step]}</span>`,
    figure(change),
    bar(at === 0 ? 'level' : change < 0 ? 'fall' : 'rise', total - change, total, limits),
  ]);
  return html`<h2>From the square-root formula to the capital</h2><p>${formulaSentences(formula).join(' ')}</p>
${table(['Step', 'Amount', ''], [...steps, [html`<strong>Capital</strong>`, figure(scr), bar('level', 0, scr, limits)]])}
<div class="own">${table(head, risks, 'll')}</div>
<p class="aside">R squared and the p-value of a Kolmogorov-Smirnov test say how well the form follows the model as that factor alone varies. Near 1 is good.</p>
${charts(agreement('Quantiles of own funds on a sample of the table', 'Form', formula.form.qq))}`;
}
