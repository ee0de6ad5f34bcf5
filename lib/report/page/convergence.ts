// How the run reached its answer, round by round.

import type { Result } from '../../capital/result.ts';
import type { Pair } from '../../math/hull.ts';
import { amount, grouped } from '../../wording.ts';
import { costSentence } from '../sentences.ts';
import { chart, charts } from './frame.ts';
import { type Html, html, table } from './html.ts';

const MOST_ROUNDS = 200;

export function convergenceSection(result: Result): Html {
  const { convergence } = result;
  const known = convergence.flatMap(({ valuations, quantile }): Pair[] =>
    quantile === null ? [] : [[valuations, quantile]],
  );
  const [counts, quantiles] = [0, 1].map((side) => known.map((pair) => pair[side]));
  const rows = convergence
    .slice(-MOST_ROUNDS)
    .map(({ round, reason, valuations, quantile }) => [
      round,
      reason,
      grouped(valuations),
      quantile === null ? '' : amount(quantile),
    ]);
  const picture =
    new Set(quantiles).size > 1 &&
    chart(
      'The quantile after each round',
      { label: 'Valuations', values: counts, whole: true },
      { label: 'Own funds', values: quantiles },
      (plot) => [plot.line('trace', known), plot.dots('valued', counts, quantiles)],
      true,
    );
  return html`<h2>Convergence</h2><p>${costSentence(result)}</p>
${table(['Round', 'What was valued', 'Valuations so far', 'Quantile so far'], rows, 'rl')}${charts(picture)}`;
}
