import type { Result } from '../capital/result.ts';
import { amount, rounded } from '../wording.ts';
import { Html, html, table } from './html.ts';
import {
  capitalLines,
  costSentence,
  distributionSentences,
  errorSentences,
  extractionSentences,
  headline,
  modelSentences,
  portfolioRows,
} from './sentences.ts';

const WORST_SHOWN = 100;

const STYLE = new Html(`
body { font: 16px/1.5 system-ui, sans-serif; max-width: 56rem; margin: 2rem auto; padding: 0 1rem; color: #1c2430; }
.figure { font-size: 2.4rem; font-weight: 600; margin: 0; }
.scroll { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2rem 0.7rem; border-bottom: 1px solid #d8dde5; text-align: right; }
.text { text-align: left; }`);

/** report.html: one file that needs no network. */
export function renderReport(result: Result): string {
  const { factors, worst } = result;
  const worstRows = worst
    .slice(0, WORST_SHOWN)
    .map((each, index) => [
      index + 1,
      each.id,
      amount(each.value),
      ...factors.map((name) => rounded(each.factors[name], 5)),
    ]);
  const roundRows = result.convergence.map(({ round, reason, valuations, quantile }) => {
    return [round, reason, valuations, quantile === null ? '' : amount(quantile)];
  });
  return html`<!doctype html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Tailbound report</title><style>${STYLE}</style></head>
<body>
<h1>${headline(result)}</h1>
<p class="figure">${amount(result.scr)}</p>
<p><strong>Status: ${result.status}.</strong> ${result.certificate.statement}</p>
${table([], capitalLines(result), 'lrl')}
<p>${[...errorSentences(result), ...distributionSentences(result)].join(' ')}</p>
<p>${[costSentence(result), ...extractionSentences(result), ...modelSentences(result)].join(' ')}</p>
${result.portfolios && table(portfolioRows(result)[0], portfolioRows(result).slice(1))}
${result.notes.map((note) => html`<p><strong>Note:</strong> ${note}</p>`)}
<h2>The worst scenarios</h2>
${table(['Rank', 'Scenario', 'Own funds', ...factors], worstRows, 'rl')}
<h2>Rounds</h2>
${table(['Round', 'What was valued', 'Valuations so far', 'Quantile so far'], roundRows, 'rl')}
</body>
</html>
`.markup;
}
