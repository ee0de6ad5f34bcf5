// The sections that only some runs have.

import { formulaSentences, riskRows, STEP_MEANINGS } from '../../analyses/square-root/words.ts';
import type { Result } from '../../capital/result.ts';
import type { Pair } from '../../math/hull.ts';
import { evenSample } from '../../math/points.ts';
import { extent } from '../../math/statistics.ts';
import { amount, fixed, percent } from '../../wording.ts';
import { validationSentence } from '../methods/proxies.ts';
import { distributionSentences, modelSentences, portfolioRows } from '../sentences.ts';
import { bar, chart, charts } from './frame.ts';
import { type Content, type Html, html, table } from './html.ts';

const headed = ([head, ...rows]: string[][], alignment?: string): Html => table(head, rows, alignment);

/** Pairs of an estimate and the model's value, with the line on which they would be equal. */
function agreement(caption: string, label: string, pairs: readonly Pair[]): Html {
  const values = pairs.flat();
  const [xs, ys] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
  return chart(
    caption,
    { label, values },
    { label: 'Model', values },
    (plot) => [
      plot.line(
        'guide',
        extent(values).map((value) => [value, value]),
      ),
      plot.dots('valued', xs, ys),
    ],
    true,
  );
}

export function modelChecks(result: Result): Content {
  const sentences = modelSentences(result);
  const tests = (result.model.martingaleTests ?? []).map(({ asset, year, ratio, standardError, passed }) => [
    asset,
    year,
    ratio.toFixed(4),
    standardError?.toFixed(4),
    passed ? 'passes' : 'FAILS',
  ]);
  return (
    sentences.length > 0 &&
    html`<h2>The model's own checks</h2><p>${sentences.join(' ')}</p>
${tests.length > 0 && table(['Martingale test', 'Year', 'Deflated mean over price', 'Standard error', ''], tests)}`
  );
}

function distribution(result: Result): Content {
  if (!result.distribution) return false;
  const {
    quantiles,
    histogram: { from, width, counts },
  } = result.distribution;
  const outline = counts.flatMap((each, bin): Pair[] => [bin, bin + 1].map((edge) => [from + edge * width, each]));
  const [to, top] = [from + counts.length * width, Math.max(...counts)];
  const picture = chart(
    `Own funds in a year, with their ${percent(result.alpha, 6)} quantile`,
    { label: 'Own funds', values: [from, to, result.quantile] },
    { label: 'Scenarios', values: [0, top], whole: true },
    (plot) => [
      plot.line('area', [[from, 0], ...outline, [to, 0]]),
      plot.line('mark', [
        [result.quantile, 0],
        [result.quantile, top],
      ]),
    ],
  );
  return html`<h2>The distribution</h2><p>${distributionSentences(result)}</p>
${charts(
  picture,
  table(
    ['Level', 'Own funds'],
    quantiles.map(({ level, value }) => [percent(level), fixed(value, [from, to], 6)]),
  ),
)}`;
}

function proxy({ status, certificate }: Result): Content {
  if (status !== 'estimated' || !('failedPoints' in certificate)) return false;
  const { validation, holdings } = certificate;
  return [
    validation &&
      html`<h2>The proxy's validation</h2><p>${validationSentence(validation)}</p>
${charts(
  agreement(
    'Own funds in scenarios that the proxy was not fitted to',
    'Proxy',
    evenSample(validation.points, 1000).map(({ estimate, value }) => [estimate, value]),
  ),
)}`,
    holdings &&
      html`<h2>The replicating portfolio</h2>${table(
        ['Instrument', 'Units'],
        holdings.map(({ instrument, units }) => [instrument, amount(units)]),
      )}`,
  ];
}

function standardFormula({ standardFormula: formula, scr }: Result): Content {
  if (!formula) return false;
  const limits = [0, ...formula.reconciliation.map(({ total }) => total)];
  const figure = (value: number): string => fixed(value, limits, 6);
  const steps = formula.reconciliation.map(({ step, amount: change, total }, at) => [
    html`${at === 0 ? 'square-root formula' : step}<br><span class="aside">${STEP_MEANINGS[step]}</span>`,
    figure(change),
    bar(at === 0 ? 'level' : change < 0 ? 'fall' : 'rise', total - change, total, limits),
  ]);
  return html`<h2>From the square-root formula to the capital</h2><p>${formulaSentences(formula).join(' ')}</p>
${table(['Step', 'Amount', ''], [...steps, [html`<strong>Capital</strong>`, figure(scr), bar('level', 0, scr, limits)]])}
<div class="own">${headed(riskRows(formula), 'll')}</div>
<p class="aside">R squared and the p-value of a Kolmogorov-Smirnov test say how well the form follows the model as that factor alone varies. Near 1 is good.</p>
${charts(agreement('Quantiles of own funds on a sample of the table', 'Form', formula.form.qq))}`;
}

function portfolios(result: Result): Content {
  return result.portfolios && html`<h2>Portfolios</h2>${headed(portfolioRows(result))}`;
}

export function findingSections(result: Result): Content {
  return [portfolios, standardFormula, distribution, proxy].map((section) => section(result));
}
