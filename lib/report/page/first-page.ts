// The first printed page, which stands alone. Its signature follows every warning, even if that takes a further sheet.

import { attributedScenarios } from '../../analyses/attribution/analysis.ts';
import { waterfall } from '../../analyses/attribution/page.ts';
import { type Contribution, factorContributions, roundsToZero, withOther } from '../../analyses/attribution/words.ts';
import { solvencyRows } from '../../analyses/regulation/internal-model.ts';
import { coverText, RULES_LABELS } from '../../analyses/regulation/rows.ts';
import { sum } from '../../math/statistics.ts';
import { capitalAt } from '../../methods/tail.ts';
import { moveText } from '../../models/move.ts';
import { bearsOn, count, grouped, ordinal } from '../../wording.ts';
import type { Driver } from '../drivers.ts';
import { bar } from '../frame/charts.ts';
import { type Html, html, marked, table } from '../frame/html.ts';
import { moveInWords, type Sample } from '../market-terms.ts';
import {
  baseLabel,
  ceilingSentence,
  finerMoneyOf,
  intervalSentence,
  isLowerLimit,
  type Money,
  moneyOf,
  roundedCapital,
  scopeSentences,
  statusSentences,
  tailLossLabel,
  wholeCost,
} from '../plain.ts';
import { headline } from '../sentences.ts';
import { beforeSigning } from '../warnings.ts';
import { pageHead, shortModelName } from './head.ts';
import { lossPicture } from './losses.ts';
import { resumedSentence } from './resumptions.ts';
import type { Subject } from './subject.ts';

/** What fits one printed page. */
const MOST_DRIVERS = 5;
const ENTRY_POINT_ALONE =
  'Of the model, the lineage covers the entry point alone, so it would not show a change in any other file that the model reads.';

/** Names each driver by its move in the scenarios of which its bar is a mean. */
function driverNames(subject: Subject): (driver: Driver) => string {
  const { result, scenarios, values, lineage } = subject;
  const around = result.attribution && attributedScenarios({ context: subject, result, values });
  const sampleOf = (position: number): Sample =>
    around
      ? around.rows.map((row, at) => ({ value: scenarios.columns[position][row], weight: around.shares[at] }))
      : result.worst.map(({ factors, weight = 1 }) => ({ value: factors[result.factors[position]], weight }));
  const market = { ...subject, factorSpecs: lineage.runFile.factors };
  return (driver) => moveInWords(market, driver, sampleOf(driver.position));
}

function driverPicture(subject: Subject, drivers: readonly Driver[], money: Money): Html {
  const { attribution, factors, scr } = subject.result;
  const nameOf = driverNames(subject);
  if (attribution) {
    const byFactor = new Map(drivers.map((driver) => [factors[driver.position], driver]));
    const all = factorContributions(attribution, (factor) => factor, MOST_DRIVERS + 1);
    const parts = withOther(all, scr, money);
    const bars = waterfall(parts);
    const rows = [...parts, { name: 'Capital', amount: scr }].map(({ name, factor, amount }: Contribution, at) => [
      factor === undefined ? name : nameOf(byFactor.get(factor) as Driver),
      money(amount),
      bars[at],
    ]);
    return html`${table([], rows)}<p class="aside">Each bar is a part of the loss after diversification, and a negative one is a gain. Bars and moves are averages over the scenarios near the one that sets the capital.${parts.some(({ name, factor }) => factor === undefined && name === 'Other') && ' "Other" has the parts that are too small to show, and the gap between those averages and the capital.'}</p>`;
  }
  const visible = drivers.filter(({ cost }) => !roundsToZero(cost, money));
  if (visible.length === 0) return html`<p>No risk costs enough by itself to show.</p>`;
  const largest = visible.toSorted((a, b) => Math.abs(b.cost) - Math.abs(a.cost)).slice(0, MOST_DRIVERS);
  const parts = visible
    .filter((each) => largest.includes(each))
    .map((each) => ({ name: nameOf(each), cost: each.cost }));
  const others = drivers.filter((each) => !largest.includes(each));
  const rest = { name: count(others.length, 'other risk'), cost: sum(others.map(({ cost }) => cost)) };
  const isRestShown = !roundsToZero(rest.cost, money);
  if (isRestShown) parts.push(rest);
  const limits = [0, ...parts.map(({ cost }) => cost)];
  const rows = parts.map(({ name, cost }) => [name, money(cost), bar(cost < 0 ? 'fall' : 'rise', 0, cost, limits)]);
  return html`${table([], rows)}<p class="aside">Each move is an average over the worst scenarios. Its bar is roughly how much of their loss would go if that risk alone stayed at its mean, and a negative one is a gain. The bars do not add up to the capital.${others.length > 0 && !isRestShown && ` What is left, from ${rest.name}, is too small to show.`}</p>`;
}

export function firstPage(subject: Subject, drivers: readonly Driver[]): Html {
  const { result, lineage } = subject;
  const currency = lineage.runFile.report?.currency;
  const { scr, ownFunds0, discount, quantile, rank, scenarios, model } = result;
  const [money, plain] = [moneyOf(result, currency), moneyOf(result)];
  const resumed = resumedSentence(lineage.resumptions ?? []);
  const notes = beforeSigning(result, [...subject.notes, ...(resumed ? [bearsOn('none', resumed)] : [])]);
  const ratio = result.internalModel?.ratio;
  const hasPaths = !lineage.model.fixedValues && !lineage.model.estimated;
  const [heads, ...solvency] = solvencyRows(result, finerMoneyOf(result), marked);
  const head = [
    result.filingBasis && `Under ${RULES_LABELS[result.filingBasis.rules]}`,
    result.move && `After a move: ${moveText(result.move.sizes, result.labels)}`,
    `Model: ${shortModelName(model)}${hasPaths ? `, on ${count(model.innerPaths, 'path')} a valuation` : ''}`,
  ];
  const figures = [
    [baseLabel(result), marked('ownFunds0', money(ownFunds0))],
    [
      tailLossLabel(result),
      `${isLowerLimit(result) ? 'at least ' : ''}${money(capitalAt(result, result.expectedShortfall))}`,
    ],
    ['Whole cost of the run', wholeCost(result, hasPaths)],
  ];
  return html`<section class="first">
${pageHead(lineage.runFile, head)}
<h1>${headline(result)}</h1>
<p class="figure">${marked(result.internalModel ? 'internalModel.scr' : 'scr', roundedCapital(result, money))}${typeof ratio === 'number' && html` <span class="ratio">and a solvency ratio of ${marked('internalModel.ratio', coverText(ratio, 0))}</span>`}</p>
<p>${scopeSentences(result)}</p>
<p>${intervalSentence(result, money)}</p>
${heads && html`<div class="solvency">${table(heads, solvency)}</div>`}
<div class="beside"><div><div class="facts">${table([], figures, 'll')}</div>
<p class="equation">Capital = ${baseLabel(result).toLowerCase()} − discount factor × own funds after the ${ordinal(rank)} worst of ${grouped(scenarios)} ${result.effectiveScenarios ? 'weighted ' : ''}scenarios<br>
<strong>${plain(scr)} = ${plain(ownFunds0)} − ${Number(discount.toFixed(4))} × ${quantile < 0 ? `(${plain(quantile)})` : plain(quantile)}</strong> <span class="aside">(rounded, so the last digit may not add up)</span></p></div>
${lossPicture(subject, plain)}</div>
<p class="status ${result.status}"><strong>${marked('status', `Status: ${result.status}.`)}</strong> ${statusSentences(result)} ${ceilingSentence(result, money)}</p>
<h2>What drives the capital</h2>
<div class="own">${driverPicture(subject, drivers, plain)}</div>
<h2>Before you sign</h2>
<ul>${notes.map((note) => html`<li>${note}</li>`)}
${notes.length === 0 && html`<li>The run's checks found nothing to remark on. They do not test whether the model and the scenarios suit the business.</li>`}</ul>
<div class="signing">
<p class="aside">Lineage hash, which identifies this run's inputs, valuations and result, and this report: <code data-seal></code>${lineage.coversEntryPointAlone && html`<br>${ENTRY_POINT_ALONE}`}</p>
<div class="signature"><span>Name and role</span><span>Signature</span><span>Date</span></div>
</div>
</section>`;
}
