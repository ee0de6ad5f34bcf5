import type { Result } from '../capital/result.ts';
import { amount, rounded } from '../wording.ts';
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
import { formulaSentences, reconciliationRows, riskRows } from './standard-formula.ts';

const WIDTH = 100;
const WORST_SHOWN = 5;
const FACTORS_SHOWN = 6;

/** A user's text must not move the cursor or recolour the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, '?');
}

export function wrap(text: string): string {
  return text.replace(new RegExp(`(?![^\\n]{1,${WIDTH}}$)([^\\n]{1,${WIDTH}}) `, 'gm'), '$1\n');
}

/** Aligned columns. `alignment` has an `l` or an `r` for each, and right is the default. */
export function columns(rows: readonly (readonly string[])[], alignment = 'l'): string {
  const widths = rows[0].map((_, index) => Math.max(...rows.map((row) => row[index].length)));
  const pad = (cell: string, index: number): string =>
    alignment[index] === 'l' ? cell.padEnd(widths[index]) : cell.padStart(widths[index]);
  return rows.map((row) => `  ${row.map(pad).join('  ')}`.trimEnd()).join('\n');
}

function worstTable({ worst, factors, rank }: Result): string {
  const shown = factors.slice(0, FACTORS_SHOWN);
  const rows = worst.flatMap((scenario, index) =>
    index < WORST_SHOWN - 1 || index === rank - 1
      ? [
          [
            String(index + 1),
            scenario.id,
            amount(scenario.value),
            ...shown.map((name) => rounded(scenario.factors[name], 4)),
          ],
        ]
      : [],
  );
  return columns([['Rank', 'Scenario', 'Own funds', ...shown], ...rows], 'rl');
}

/** The result for a person at a terminal. */
export function renderSummary(result: Result): string {
  const formula = result.standardFormula;
  const paragraphs = [
    `${headline(result)}: ${amount(result.scr)}`,
    wrap(`Status: ${result.status}. ${result.certificate.statement}`),
    columns(capitalLines(result), 'lrl'),
    wrap([...errorSentences(result), ...distributionSentences(result)].join(' ')),
    worstTable(result),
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
  return printable(paragraphs.join('\n\n'));
}
