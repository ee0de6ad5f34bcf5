import type { Result } from '../capital/result.ts';
import { amount, rounded } from '../wording.ts';
import { contributionRows, diversificationSentence, estimateSentences, factorContributions } from './attribution.ts';
import {
  capitalFigure,
  capitalLines,
  costSentence,
  distributionSentences,
  errorSentences,
  extractionSentences,
  headline,
  modelSentences,
  portfolioRows,
} from './sentences.ts';
import { formulaSentences, reconciliationRows, riskRows } from './standard-formula.ts';
import { columns, wrap } from './terminal.ts';

const WORST_SHOWN = 5;
const FACTORS_SHOWN = 6;

function worstTable({ worst, factors, rank }: Result): string {
  const shown = factors.slice(0, FACTORS_SHOWN);
  const rows = worst.flatMap((scenario, index) =>
    index < WORST_SHOWN - 1 || index === rank - 1
      ? [
          [
            String(index + 1),
            scenario.id,
            `${scenario.estimated ? 'about ' : ''}${amount(scenario.value)}`,
            ...shown.map((name) => rounded(scenario.factors[name], 4)),
          ],
        ]
      : [],
  );
  return columns([['Rank', 'Scenario', 'Own funds', ...shown], ...rows], 'rl');
}

/** The result for a person at a terminal. */
export function renderSummary(result: Result): string {
  const { attribution, standardFormula: formula } = result;
  const paragraphs = [
    `${headline(result)}: ${capitalFigure(result)}`,
    wrap(`Status: ${result.status}. ${result.certificate.statement}`),
    columns(capitalLines(result), 'lrl'),
    wrap([...errorSentences(result), ...distributionSentences(result)].join(' ')),
    worstTable(result),
    ...(attribution
      ? [
          columns(contributionRows('Risk', factorContributions(attribution, FACTORS_SHOWN), attribution)),
          wrap([diversificationSentence(attribution), ...estimateSentences(attribution)].join(' ')),
        ]
      : []),
    ...(result.portfolios ? [columns(portfolioRows(result))] : []),
    ...(formula
      ? [
          wrap(formulaSentences(formula).join(' ')),
          columns(riskRows(formula), 'll'),
          columns(reconciliationRows(formula), 'lrrl'),
        ]
      : []),
    wrap([costSentence(result), ...extractionSentences(result), ...modelSentences(result)].join(' ')),
    ...result.notes.map((note) => wrap(`Note: ${note}`)),
  ];
  return paragraphs.join('\n\n');
}
