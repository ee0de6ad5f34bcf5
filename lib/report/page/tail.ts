// The sections on the tail: how the run reached it, what is in it, and what drives it.

import type { Driver } from '../../capital/drivers.ts';
import type { Result } from '../../capital/result.ts';
import type { Pair } from '../../math/hull.ts';
import { indicesWhere, range } from '../../math/order.ts';
import { amount, count, fixed, grouped } from '../../wording.ts';
import { costSentence } from '../sentences.ts';
import { bar, chart, charts } from './frame.ts';
import { type Html, html, table } from './html.ts';

const MOST = { worst: 25, worstOfMany: 10, columns: 48, rounds: 200 };
const COLUMNS_IN_A_TABLE = 6;

export function convergenceSection(result: Result): Html {
  const { convergence } = result;
  const known = convergence.flatMap(({ valuations, quantile }): Pair[] =>
    quantile === null ? [] : [[valuations, quantile]],
  );
  const [counts, quantiles] = [0, 1].map((side) => known.map((pair) => pair[side]));
  const rows = convergence
    .slice(-MOST.rounds)
    .map(({ round, reason, valuations, quantile }) => [
      round,
      reason,
      grouped(valuations),
      quantile === null ? '' : amount(quantile),
    ]);
  const picture =
    known.length > 1 &&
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

export function worstSection({ worst, rank, factors, attribution }: Result, drivers: readonly Driver[]): Html {
  const all = worst[0].columns ? Object.keys(worst[0].columns) : factors;
  const names = all.slice(0, MOST.columns);
  const shown = indicesWhere(
    rank,
    (at) => at < (names.length > 2 * COLUMNS_IN_A_TABLE ? MOST.worstOfMany : MOST.worst) - 1 || at === rank - 1,
  );
  const values = shown.map((at) => worst[at].value);
  // A few columns to a table, so that each fits a printed page.
  const tables = range(Math.ceil(names.length / COLUMNS_IN_A_TABLE)).map((part) => {
    const some = names.slice(part * COLUMNS_IN_A_TABLE, (part + 1) * COLUMNS_IN_A_TABLE);
    const beside = some.map((name) => shown.map((at) => (worst[at].columns ?? worst[at].factors)[name]));
    const rows = shown.map((at, line) => {
      const { id, value, estimated } = worst[at];
      return [
        at + 1,
        id,
        `${estimated ? 'about ' : ''}${fixed(value, values, 6)}`,
        ...beside.map((column) => fixed(column[line], column)),
      ];
    });
    return table(['Rank', 'Scenario', 'Own funds in a year', ...some], rows, 'rl');
  });
  const limits = [0, ...drivers.map(({ cost }) => cost)];
  const driverRows = drivers.map(({ position, inTail, distance, cost }) => [
    factors[position],
    fixed(inTail, [inTail]),
    distance.toFixed(2),
    fixed(cost, limits),
    bar(cost < 0 ? 'fall' : 'rise', 0, cost, limits),
  ]);
  const cut = shown.length < rank || names.length < all.length;
  return html`<h2>The worst scenarios</h2>
<div class="own">${tables}</div>
<p class="aside">${worst.some(({ estimated }) => estimated) && 'A value with "about" is a prediction. '}${cut && `This is part of ${count(rank, 'scenario')} and ${count(all.length, 'column')}. `}<code>tailbound export</code> writes them all, or the ledger, as CSV.</p>
${
  !attribution &&
  html`<h2>What drives them: which factors matter</h2>
${table(['Factor', 'Mean in the tail', 'Deviations from its mean', 'Cost', ''], driverRows)}
<p class="aside">A factor's cost is how much higher own funds would be in these scenarios with that factor at its mean. It is a guide, from a quadratic fit to the valuations.</p>`
}`;
}
