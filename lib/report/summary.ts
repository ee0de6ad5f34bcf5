import { factorContributions } from '../analyses/attribution/words.ts';
import { RULES_LABELS } from '../analyses/regulation/rows.ts';
import { headlineAt, solvencyRows } from '../analyses/regulation/solvency-rows.ts';
import { filedIn, givenChargesSentence } from '../analyses/regulation/words.ts';
import type { Result } from '../capital/result.ts';
import { atRank, capitalAt } from '../methods/tail.ts';
import { amount, count, ordinal, percent, quote } from '../wording.ts';
import {
  baseLabel,
  ceilingSentence,
  intervalSentence,
  isPredicted,
  moneyOf,
  statusSentences,
  tailLossLabel,
} from './plain.ts';
import { labelOf } from './risks.ts';
import { AT_EDGE, capitalFigure, headline } from './sentences.ts';
import { columns, wrap } from './terminal.ts';

const DRIVERS_SHOWN = 4;

function screenCost({ equivalentValuations = 0 }: Result, { valuations, source }: Required<Result>['screen']): string {
  const whole =
    source === 'model'
      ? ''
      : `. In paths, the whole run cost as much as ${count(Math.round(equivalentValuations), 'full valuation')}`;
  return `The screen made ${count(valuations, 'cheap valuation')} on top${whole}.`;
}

function findings(result: Result): string[] {
  const { attribution, portfolios, standardFormula: formula, refinement, model, screen } = result;
  const money = moneyOf(result);
  const filed = filedIn(result);
  const failed = model.martingaleTests?.filter(({ passed }) => !passed) ?? [];
  return [
    screen && screen.valuations > 0 && screenCost(result, screen),
    ceilingSentence(result, money),
    attribution &&
      `By risk: ${factorContributions(attribution, (factor) => labelOf(result, factor), DRIVERS_SHOWN)
        .map((part) => `${part.name} ${money(part.amount)}`)
        .join('; ')}.`,
    portfolios && `Shares of the tail: ${portfolios.map(({ name, share }) => `${name} ${percent(share)}`).join(', ')}.`,
    filed &&
      `The standard formula is under ${RULES_LABELS[filed.filingBasis.rules]}, and gives an SCR of ${amount(filed.filing.scr)}.`,
    filed && result.internalModel && givenChargesSentence(filed),
    formula &&
      `The square-root formula, with shocks that are not the regulation's, gives ${money(formula.capital)}. The report reconciles it with the capital${formula.warnings.length > 0 ? `, with ${count(formula.warnings.length, 'warning')}` : ''}.`,
    refinement &&
      `With ${count(refinement.innerPaths, 'path')} for the scenarios around the quantile, the capital is ${amount(refinement.scr)}.`,
    refinement?.atEdge && AT_EDGE,
    failed.length > 0 && `${count(failed.length, 'martingale test')} FAIL: add inner paths.`,
    result.errors.tooFewPaths &&
      !refinement &&
      'The valuations add more error than the scenarios do. The report says what to raise.',
  ].filter((sentence) => typeof sentence === 'string');
}

/** The result for a person at a terminal, on one screen. The report has the rest. */
export function renderSummary(result: Result): string {
  const { rank, status, method, valuations, rounds, certificate } = result;
  const about = (field: string): string => (isPredicted(result, field) ? 'about ' : '');
  const figures = [
    [baseLabel(result), amount(result.ownFunds0)],
    [
      `Own funds in the ${ordinal(rank)} worst scenario, ${quote(atRank(result.worst, rank).id)}`,
      about('quantile') + amount(result.quantile),
    ],
    [tailLossLabel(result), about('expectedShortfall') + amount(capitalAt(result, result.expectedShortfall))],
    ...result.levels.map(({ alpha, scr }) => [`Capital at ${percent(1 - alpha, 8)}`, about('levels') + amount(scr)]),
  ];
  // Where the run claims little, the reason is what the reader needs.
  const claim = status === 'stable' || status === 'incomplete' ? certificate.statement : statusSentences(result);
  return [
    wrap(
      `${headline(result)}: ${capitalFigure(result, headlineAt(result, result.scr))}\n${intervalSentence(result, moneyOf(result))}`,
    ),
    ...(result.internalModel ? [columns(solvencyRows(result, amount))] : []),
    wrap(`Status: ${status}. ${claim}`),
    columns(figures),
    wrap(
      [
        `The ${method} method made ${count(valuations, 'valuation')} in ${count(rounds, 'round')}.`,
        ...findings(result),
        ...result.notes.map((note) => `Note: ${note}`),
      ].join('\n'),
    ),
  ].join('\n\n');
}
