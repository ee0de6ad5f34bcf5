// The first printed page, which stands alone.

import { waterfall } from '../../analyses/attribution/page.ts';
import { factorContributions, withOther } from '../../analyses/attribution/words.ts';
import { solvencyRows } from '../../analyses/regulation/internal-model.ts';
import { RULES_LABELS } from '../../analyses/regulation/rows.ts';
import { capitalAt } from '../../methods/tail.ts';
import { moveText } from '../../models/move.ts';
import { count, grouped, ordinal } from '../../wording.ts';
import type { Driver } from '../drivers.ts';
import { labelOf, moveInWords } from '../drivers.ts';
import { bar } from '../frame/charts.ts';
import { type Html, html, marked, table } from '../frame/html.ts';
import {
  baseLabel,
  beforeSigning,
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
import { resumedSentence } from './resumptions.ts';
import type { Subject } from './subject.ts';

/** What fits one printed page. */
const MOST = { drivers: 5, notes: 5, noteCharacters: 800, nameCharacters: 120 };
/** The table of the SCR takes the room of this many characters of notes. */
const SOLVENCY_CHARACTERS = 400;
const ENTRY_POINT_ALONE =
  'Of the model, the lineage covers the entry point alone, so it would not show a change in any other file that the model reads.';

function driverPicture({ result, scenarios }: Subject, drivers: readonly Driver[], money: Money): Html {
  const { attribution, factors, scr } = result;
  if (attribution) {
    const byFactor = new Map(drivers.map((driver) => [factors[driver.position], driver]));
    const nameOf = (factor: string): string => moveInWords(result, scenarios, byFactor.get(factor) as Driver);
    const parts = withOther(factorContributions(attribution, nameOf, MOST.drivers + 1), scr, money);
    const bars = waterfall(parts);
    const rows = [...parts, { name: 'Capital', amount: scr }].map(({ name, amount }, at) => [
      name,
      money(amount),
      bars[at],
    ]);
    return html`${table([], rows)}<p class="aside">Each bar is a part of the loss after diversification, as a mean over the scenarios near the one that sets the capital. A negative one is a gain.</p>`;
  }
  const shown = drivers.slice(0, MOST.drivers);
  const limits = [0, ...shown.map(({ cost }) => cost)];
  const rows = shown.map((driver) => [
    // The fit gives no direction to a risk that it finds no cost of.
    driver.cost === 0 ? labelOf(result, factors[driver.position]) : moveInWords(result, scenarios, driver),
    money(driver.cost),
    bar(driver.cost < 0 ? 'fall' : 'rise', 0, driver.cost, limits),
  ]);
  return html`${table([], rows)}<p class="aside">Each bar is roughly how much of the loss in the worst scenarios would go if that risk alone stayed at its mean. A negative one is a gain. They do not add up to the capital.${drivers.length > shown.length && ` These are the largest of ${drivers.length}.`}</p>`;
}

/** How many of the first notes fit the page. */
function fitting(notes: readonly string[], taken: number): number {
  let characters = taken;
  const over = notes.findIndex((note, at) => {
    characters += note.length;
    return at >= MOST.notes || (at > 0 && characters > MOST.noteCharacters);
  });
  return over < 0 ? notes.length : over;
}

export function firstPage(subject: Subject, drivers: readonly Driver[]): Html {
  const { result, lineage } = subject;
  const { entity, date, currency } = lineage.runFile.report ?? {};
  const { scr, ownFunds0, discount, quantile, rank, scenarios, model } = result;
  const [money, plain] = [moneyOf(result, currency), moneyOf(result)];
  const resumed = resumedSentence(lineage.resumptions ?? []);
  const notes = [...beforeSigning(result, subject.notes), ...(resumed ? [resumed] : [])];
  const onPage = fitting(notes, result.internalModel ? SOLVENCY_CHARACTERS : 0);
  const [shown, further] = [notes.slice(0, onPage), notes.slice(onPage)];
  const hasPaths = !lineage.model.fixedValues && !lineage.model.estimated;
  const [heads, ...solvency] = solvencyRows(result, finerMoneyOf(result), marked);
  const head = [
    date && `Valuation date: ${date}`,
    currency ? `Currency: ${currency}` : "Amounts are in the model's own unit",
    result.filingBasis && `Under ${RULES_LABELS[result.filingBasis.rules]}`,
    result.move && `After a move: ${moveText(result.move.sizes, result.labels)}`,
    `Model: ${model.name.slice(0, MOST.nameCharacters)}${hasPaths ? `, on ${count(model.innerPaths, 'path')} a valuation` : ''}`,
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
${entity !== undefined && html`<p class="entity">${entity}</p>`}
<p class="aside">${head.filter(Boolean).join(' · ')}</p>
<h1>${headline(result)}</h1>
<p class="figure">${marked(result.internalModel ? 'internalModel.scr' : 'scr', roundedCapital(result, money))}</p>
<p>${scopeSentences(result)}</p>
<p>${intervalSentence(result, money)}</p>
${heads && html`<div class="solvency">${table(heads, solvency)}</div>`}
<div class="facts">${table([], figures, 'll')}</div>
<p class="equation">Capital = ${baseLabel(result).toLowerCase()} − discount factor × own funds after the ${ordinal(rank)} worst of ${grouped(scenarios)} ${result.effectiveScenarios ? 'weighted ' : ''}scenarios<br>
<strong>${plain(scr)} = ${plain(ownFunds0)} − ${Number(discount.toFixed(4))} × ${quantile < 0 ? `(${plain(quantile)})` : plain(quantile)}</strong> <span class="aside">(rounded, so the last digit may not add up)</span></p>
<p class="status ${result.status}"><strong>${marked('status', `Status: ${result.status}.`)}</strong> ${statusSentences(result)} ${ceilingSentence(result, money)}</p>
<h2>What drives the capital</h2>
<div class="own">${driverPicture(subject, drivers, plain)}</div>
<h2>Before you sign</h2>
<ul>${shown.map((note) => html`<li>${note}</li>`)}
${further.length > 0 && html`<li><strong>Read the ${further.length > 1 ? `${further.length} further points` : 'further point'} on the next page.</strong></li>`}
${notes.length === 0 && html`<li>The run's checks found nothing to remark on. They do not test whether the model and the scenarios suit the business.</li>`}</ul>
<div class="signature"><span>Name and role</span><span>Signature</span><span>Date</span></div>
<p class="aside">Lineage hash, which identifies this run's inputs, valuations and result, and this report: <code data-seal></code>${lineage.coversEntryPointAlone && html`<br>${ENTRY_POINT_ALONE}`}</p>
</section>
${further.length > 0 && html`<h2>Before you sign, continued</h2><ul>${further.map((note) => html`<li>${note}</li>`)}</ul>`}`;
}
