// The report's section on the square-root formula.

import { agreement, bar, charts } from '../../report/frame/charts.ts';
import { type Html, html, table } from '../../report/frame/html.ts';
import { fixed } from '../../wording.ts';
import type { SquareRootFormula } from './published.ts';
import { formulaSentences, riskRows, STEP_MEANINGS } from './words.ts';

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
