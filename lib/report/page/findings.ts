// The sections that only some runs have.

import type { Result } from '../../analyses/registry.ts';
import type { Pair } from '../../math/hull.ts';
import { evenSample } from '../../math/points.ts';
import { amount, fixed, percent } from '../../wording.ts';
import { agreement, chart, charts } from '../frame/charts.ts';
import { type Content, html, table } from '../frame/html.ts';
import { validationSentence } from '../methods/proxies.ts';
import { distributionSentences, modelSentences, portfolioRows } from '../sentences.ts';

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

function portfolios(result: Result): Content {
  const [head, ...rows] = portfolioRows(result);
  return head && html`<h2>Portfolios</h2>${table(head, rows)}`;
}

export function findingSections(result: Result): Content {
  return [portfolios, distribution, proxy].map((section) => section(result));
}
