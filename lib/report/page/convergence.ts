// How the run reached its answer, round by round.

import type { Result } from '../../analyses/registry.ts';
import type { Pair } from '../../math/hull.ts';
import { capitalAt } from '../../methods/tail.ts';
import { amount, grouped } from '../../wording.ts';
import { chart, charts } from '../frame/charts.ts';
import { type Html, html, table } from '../frame/html.ts';
import { costSentence } from '../sentences.ts';

const MOST_ROUNDS = 200;

export function convergenceSection(result: Result): Html {
  const { convergence } = result;
  const known = convergence.flatMap(({ valuations, quantile }): Pair[] =>
    quantile === null ? [] : [[valuations, capitalAt(result, quantile)]],
  );
  const [counts, capitals] = [0, 1].map((side) => known.map((pair) => pair[side]));
  const rows = convergence
    .slice(-MOST_ROUNDS)
    .map(({ round, reason, valuations, quantile }) => [
      round,
      reason,
      grouped(valuations),
      quantile === null ? '' : amount(capitalAt(result, quantile)),
    ]);
  const picture =
    new Set(capitals).size > 1 &&
    chart(
      'The capital after each round',
      { label: 'Valuations', values: counts, whole: true },
      { label: 'Capital', values: capitals },
      (plot) => [plot.line('trace', known), plot.dots('valued', counts, capitals)],
      true,
    );
  return html`<h2>Convergence</h2><p>${costSentence(result)}</p>
${table(['Round', 'What was valued', 'Valuations so far', 'Capital so far'], rows, 'rl')}${charts(picture)}`;
}
