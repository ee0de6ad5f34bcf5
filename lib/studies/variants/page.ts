// One printed sheet for a board: a tornado of stresses, or the waterfall of a bridge.

import { extent } from '../../math/statistics.ts';
import { namesMoved } from '../../models/move.ts';
import { bar } from '../../report/frame/charts.ts';
import { type Html, html, table } from '../../report/frame/html.ts';
import { pageHead, shortModelName } from '../../report/page/head.ts';
import { wholePage } from '../../report/page/style.ts';
import { finerMoneyOf } from '../../report/plain.ts';
import type { FinishedRun } from '../../run/run.ts';
import { count, grouped } from '../../wording.ts';
import type { Row } from './record.ts';
import { basisSentences, type Findings, leadSentence, ratioText, shownRows, tableOf, warnings } from './words.ts';

/** The study first. Then the stresses of each risk stand together, with the risk that moves the ratio most on top, and joint moves last. */
function inTornadoOrder([first, ...rows]: readonly Row[]): Row[] {
  const riskOf = ({ move }: Row): string => String(namesMoved(move));
  const swing = (row: Row): number =>
    Math.max(
      ...rows.flatMap((each) =>
        riskOf(each) === riskOf(row) ? Math.abs(Number(each.ratio) - Number(first.ratio)) : [],
      ),
    );
  const isJoint = ({ move }: Row): number => Number(namesMoved(move).length > 1);
  return [first, ...rows.toSorted((a, b) => isJoint(a) - isJoint(b) || swing(b) - swing(a))];
}

/** For each row, a bar from the ratio that it is compared with. The axis is marked with its two ends. */
function barsOf(rows: readonly Row[], isBridge: boolean): [axis: Html, ...bars: (Html | false)[]] {
  const ratios = rows.flatMap(({ ratio }) => ratio ?? []);
  const limits = extent(isBridge ? [0, ...ratios] : ratios);
  const bars = rows.map(({ ratio }, at) => {
    const from = rows[isBridge ? Math.max(0, at - 1) : 0].ratio;
    if (ratio === null || from === null) return false;
    if (at === 0 || (isBridge && at === rows.length - 1)) return bar('level', isBridge ? 0 : ratio, ratio, limits);
    return bar(ratio < from ? 'rise' : 'fall', from, ratio, limits);
  });
  const ends = ratios.length > 0 && limits.map((end) => html`<span>${ratioText(end)}</span>`);
  return [html`<div class="axis">${ends}</div>`, ...bars];
}

function picture(findings: Findings, { result }: FinishedRun): Html {
  const isBridge = findings.variants === 'steps';
  const rows = isBridge ? shownRows(findings) : inTornadoOrder(shownRows(findings));
  const [head, ...lines] = tableOf(findings, Boolean(result.internalModel), finerMoneyOf(result), rows);
  const [axis, ...bars] = barsOf(rows, isBridge);
  return table(
    [...head, axis],
    lines.map((line, at) => [...line, bars[at]]),
  );
}

/** `main` is the study that the stresses start from, or that the bridge ends with. */
export function renderVariants(findings: Findings, main: FinishedRun): string {
  const { variants, rows, until } = findings;
  const { result, lineage } = main;
  const title =
    variants === 'steps'
      ? 'Why the ratio moved'
      : until === undefined
        ? 'The ratio under stress'
        : 'The reverse stress';
  const model = `Model: ${shortModelName(result.model)}, on ${count(result.scenarios, 'scenario')}`;
  const runs = rows.map(({ folder, status, valuations, valuesFrom, lineageHash }) => [
    folder,
    status,
    valuesFrom ? `those of ${valuesFrom}` : grouped(valuations),
    html`<code>${lineageHash}</code>`,
  ]);
  return wholePage(
    title,
    html`<section class="board">
${pageHead(lineage.runFile, [model])}
<h1>${title}</h1>
<p class="lead">${leadSentence(findings)}</p>
${warnings(findings).map((warning) => html`<p class="status stable">${warning}</p>`)}
<div class="picture">${picture(findings, main)}</div>
<h2>What the figures rest on</h2>
<p>${basisSentences(findings, Boolean(result.internalModel)).join(' ')} The report in each run's folder says what to know before relying on it.</p>
<h2>The runs</h2>
<div class="runs">${table(['Folder', 'Status', 'Valuations', 'Lineage hash'], runs, 'llrl')}</div>
</section>`,
  );
}
