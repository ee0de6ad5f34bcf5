import { ANALYSES, type Result } from '../analyses/registry.ts';
import { headlineAt, solvencyRows } from '../analyses/regulation/internal-model.ts';
import { atRank, capitalAt } from '../methods/tail.ts';
import { count, ordinal, percent, quote } from '../wording.ts';
import {
  baseLabel,
  ceilingSentence,
  finerMoneyOf,
  intervalSentence,
  isPredicted,
  moneyOf,
  statusSentences,
  tailLossLabel,
  wordsOf,
} from './plain.ts';
import { capitalFigure, headline } from './sentences.ts';
import { columns, wrap } from './terminal.ts';

function screenCost({ equivalentValuations = 0 }: Result, { valuations, source }: Required<Result>['screen']): string {
  const whole =
    source === 'model'
      ? ''
      : `. In paths, the whole run cost as much as ${count(Math.round(equivalentValuations), 'full valuation')}`;
  return `The screen made ${count(valuations, 'cheap valuation')} on top${whole}.`;
}

function findings(result: Result): string[] {
  const { portfolios, refinement, model, screen, errors } = result;
  const money = moneyOf(result);
  const failed = model.martingaleTests?.filter(({ passed }) => !passed) ?? [];
  return [
    screen && screen.valuations > 0 && screenCost(result, screen),
    ceilingSentence(result, money),
    ...ANALYSES.flatMap((analysis) => analysis.summary?.(result, wordsOf(result)) ?? []),
    portfolios && `Shares of the tail: ${portfolios.map(({ name, share }) => `${name} ${percent(share)}`).join(', ')}.`,
    failed.length > 0 && `${count(failed.length, 'martingale test')} FAIL: add inner paths.`,
    errors.pathsBasis === 'upper limit' &&
      Number(errors.paths) > Number(errors.scenarios) / 2 &&
      'If your model returned "groupMeans", the run could measure the error from its paths, and the interval would probably be narrower.',
    errors.tooFewPaths &&
      !refinement &&
      'The valuations add more error than the scenarios do. The report says what to raise.',
  ].filter((sentence) => typeof sentence === 'string');
}

/** The result for a person at a terminal, on one screen and rounded as the first page is. The report has the rest. */
export function renderSummary(result: Result): string {
  const { rank, status, method, valuations, rounds, certificate } = result;
  const money = moneyOf(result);
  const about = (field: string): string => (isPredicted(result, field) ? 'about ' : '');
  const figures = [
    [baseLabel(result), money(result.ownFunds0)],
    [
      `Own funds in the ${ordinal(rank)} worst scenario, ${quote(atRank(result.worst, rank).id)}`,
      about('quantile') + money(result.quantile),
    ],
    [tailLossLabel(result), about('expectedShortfall') + money(capitalAt(result, result.expectedShortfall))],
    ...result.levels.map(({ alpha, scr }) => [`Capital at ${percent(1 - alpha, 8)}`, about('levels') + money(scr)]),
  ];
  // Where the run claims little, the reason is what the reader needs.
  const claim = status === 'stable' || status === 'incomplete' ? certificate.statement : statusSentences(result);
  return [
    wrap(
      `${headline(result)}: ${capitalFigure(result, money(headlineAt(result, result.scr)))}\n${intervalSentence(result, money)}`,
    ),
    ...(result.internalModel ? [columns(solvencyRows(result, finerMoneyOf(result)))] : []),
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
