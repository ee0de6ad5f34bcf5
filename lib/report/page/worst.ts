// What is in the tail, and what drives it.

import type { Result } from '../../analyses/registry.ts';
import { indicesWhere } from '../../math/order.ts';
import { capitalAt } from '../../methods/tail.ts';
import { count, fixed, ordinal } from '../../wording.ts';
import type { Driver } from '../drivers.ts';
import { labelOf } from '../drivers.ts';
import { bar } from '../frame/charts.ts';
import { columnFormats, formatOf } from '../frame/column-formats.ts';
import { type Html, html, table } from '../frame/html.ts';
import type { Subject } from './subject.ts';

const MOST = { listed: 25, sideBySide: 6, columns: 200 };
/** Columns fit beside the list of scenarios on a printed page if they are this few, and their names this short in all. */
const BESIDE = { columns: 4, characters: 32 };

type Worst = Result['worst'][number];

/** The positions of the first few, and always that of the quantile. */
const firstAndLast = (rank: number, most: number): number[] =>
  indicesWhere(rank, (at) => at < most - 1 || at === rank - 1);

export function worstSection({ result, scenarios }: Subject): Html {
  const { worst, rank } = result;
  const formats = columnFormats(scenarios);
  const names = [...formats.keys()].slice(0, MOST.columns);
  const cell = ({ columns, factors }: Worst, name: string) => formats.get(name)?.((columns ?? factors)[name]);
  const fitBeside = names.length <= BESIDE.columns && names.join('').length <= BESIDE.characters;
  const beside = fitBeside ? names : [];
  const listed = firstAndLast(rank, MOST.listed);
  const values = listed.map((at) => worst[at].value);
  const rows = listed.map((at) => {
    const { id, value, estimated } = worst[at];
    const figure = (each: number): string => `${estimated ? 'about ' : ''}${fixed(each, values, 6)}`;
    return [
      at + 1,
      id,
      figure(capitalAt(result, value)),
      figure(value),
      ...beside.map((name) => cell(worst[at], name)),
    ];
  });
  const some = firstAndLast(rank, MOST.sideBySide);
  const sideBySide =
    !fitBeside &&
    table(
      ['Factor', ...some.map((at) => (at === 0 ? 'Worst' : ordinal(at + 1)))],
      names.map((name) => [
        scenarios.extracted ? name : labelOf(result, name),
        ...some.map((at) => cell(worst[at], name)),
      ]),
    );
  return html`<h2>The worst scenarios</h2>
<p>The loss in the last of them is the capital.${worst.some(({ estimated }) => estimated) && ' A figure with "about" is a prediction.'}</p>
<div class="own">${table(['Rank', 'Scenario', 'Loss', 'Own funds in a year', ...beside], rows, 'rl')}${sideBySide}</div>
<p class="aside"><code>tailbound export</code> writes all ${count(rank, 'scenario')} with all ${count(formats.size, 'column')} as CSV.</p>`;
}

export function driverSection({ result, scenarios }: Subject, drivers: readonly Driver[]): Html {
  const limits = [0, ...drivers.map(({ cost }) => cost)];
  const rows = drivers.map(({ position, inTail, distance, cost }) => [
    labelOf(result, result.factors[position]),
    formatOf(scenarios.columns[position])(inTail),
    distance.toFixed(2),
    fixed(cost, limits),
    bar(cost < 0 ? 'fall' : 'rise', 0, cost, limits),
  ]);
  return html`<h2>What drives them: which factors matter</h2>
<p>A factor's cost is how much higher own funds would be in these scenarios with that factor at its mean. It is a guide, from a quadratic fit to the valuations.</p>
<div class="own">${table(['Factor', 'Mean in the tail', 'Standard deviations from its mean', 'Cost', ''], rows)}</div>`;
}
