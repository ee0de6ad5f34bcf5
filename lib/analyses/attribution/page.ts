// What the capital is made of.

import { modelColumns, type Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { weightedMean } from '../../math/statistics.ts';
import { bar } from '../../report/frame/charts.ts';
import { formatOf } from '../../report/frame/column-formats.ts';
import { type Html, html, table } from '../../report/frame/html.ts';
import { count, percent, quoteAll } from '../../wording.ts';
import type { Attribution } from './published.ts';
import {
  type Contribution,
  contributionRows,
  diversificationSentence,
  estimateSentences,
  factorContributions,
  portfolioContributions,
} from './words.ts';

/** Each bar starts where the last ended, and a last one is their total. */
export function waterfall(parts: readonly Contribution[]): Html[] {
  const ends = [0];
  for (const { amount } of parts) ends.push(ends[ends.length - 1] + amount);
  return [
    ...parts.map(({ amount }, at) => bar(amount < 0 ? 'fall' : 'rise', ends[at], ends[at + 1], ends)),
    bar('level', 0, ends[parts.length], ends),
  ];
}

function contributionTable(title: string, parts: readonly Contribution[], attribution: Attribution): Html | false {
  if (parts.length === 0) return false;
  const [head, ...rows] = contributionRows(title, parts, attribution);
  const bars = waterfall(parts);
  return table(
    [...head, ''],
    rows.map((row, at) => [...row, bars[at]]),
  );
}

/** It has a column for each side of the tail. */
function criticalTable({ sides }: Attribution, scenarios: Scenarios, nameOf: (factor: string) => string): Html {
  const { names, values } = modelColumns(scenarios);
  const heads =
    sides.length === 1 ? ['Critical scenario'] : sides.map(({ share }, at) => `Side ${at + 1} (${percent(share, 2)})`);
  const rows = names.map((name, j) => [
    scenarios.extracted ? name : nameOf(name),
    ...[weightedMean(values[j], scenarios.weights), ...sides.map(({ scenario }) => scenario[name])].map(
      formatOf(values[j]),
    ),
  ]);
  return table(['Factor', 'Mean of the table', ...heads], rows);
}

export function attributionSection(
  attribution: Attribution,
  outer: Scenarios,
  nameOf: (factor: string) => string,
): Html {
  const { sides, scenarios } = attribution;
  return html`<h2>What the capital is made of</h2>
<p>The smoothed capital is a mean loss over the ${count(scenarios, 'worst scenario')}, in which those near the quantile count most. A risk's contribution is the same mean of the loss that its move alone would cause. "Alone" is the smoothed capital if it were the only risk. Both leave out the loss or gain in an average year. The errors are standard errors from the sampling of the scenarios.</p>
<div class="own">${contributionTable('Risk', factorContributions(attribution, nameOf), attribution)}${contributionTable('Portfolio', portfolioContributions(attribution), attribution)}</div>
<p>${[diversificationSentence(attribution), ...estimateSentences(attribution)].join(' ')}</p>
<h2>The critical scenario</h2>
<p>This is the mean of the same scenarios, in the table's own units.${sides.length > 1 && ` The loss comes about in ${sides.length} different ways, whose overall mean would cause less of it, so each side of the tail has its own.`}</p>
<div class="own">${criticalTable(attribution, outer, nameOf)}</div>
<p class="aside">The most similar ${sides.length === 1 ? 'scenario of the table is' : 'scenarios of the table are, in that order,'} ${quoteAll(sides.map(({ nearest }) => nearest))}.</p>`;
}
