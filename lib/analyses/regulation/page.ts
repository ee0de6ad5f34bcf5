// The page of the regulation's standard formula.

import type { Capital } from '../../capital/result.ts';
import { CHARGE_NAMES } from '../../regulation/charges.ts';
import { bar, key } from '../../report/frame/charts.ts';
import { type Content, type Html, html, table } from '../../report/frame/html.ts';
import { percent } from '../../wording.ts';
import type { Asked } from '../analysis.ts';
import { countedCharges } from './filing.ts';
import { headlineAt } from './internal-model.ts';
import { uncheckedNotes } from './notes.ts';
import type { RegulationOptions } from './options.ts';
import { type Filed, positionFiled, type RegulationFields } from './published.ts';
import { CHARGE_LABELS, figureOf, furtherRows, RULES_LABELS, stepsToScr } from './rows.ts';
import { filedIn, marginSentence, scopeRows } from './words.ts';

const strong = (text: string): Html => html`<strong>${text}</strong>`;

function chargeTable({ filing, filingBasis: { sources, standardErrors } }: Filed): Html {
  const figure = figureOf(filing);
  const counted = Object.values(countedCharges(filing.charges)).flat();
  const hasErrors = Object.keys(standardErrors).length > 0;
  const ifErrors = (cell: string): string[] => (hasErrors ? [cell] : []);
  const rows = CHARGE_NAMES.map((name) => {
    const [{ gross, net }, error] = [filing.charges[name], standardErrors[name]];
    const source = sources[name];
    const isPassedOver = !counted.includes(name) && ['valued', 'given'].includes(source);
    return [
      CHARGE_LABELS[name],
      (source === 'valued' ? 'valued by the model' : source) + (isPassedOver ? ', and not chosen' : ''),
      figure(gross),
      figure(net),
      ...ifErrors(error === undefined ? '' : figure(error)),
    ];
  });
  return table(['Charge', 'Source', 'Gross', 'Net', ...ifErrors('Standard error of net')], rows, 'll');
}

/** Each bar starts where the last one ended, and a total starts from zero. */
function stepTable(filed: Filed, nested: number): Html {
  const figure = figureOf(filed.filing);
  let reached = 0;
  const steps = stepsToScr(filed.filing, positionFiled(filed)).map((step) => {
    const from = step.isTotal ? 0 : reached;
    reached = from + step.amount;
    return { ...step, from, to: reached };
  });
  const limits = [0, nested, ...steps.map(({ to }) => to)];
  const rows = steps.map(({ name, amount, isTotal, from, to }) =>
    isTotal
      ? [strong(name), figure(amount), bar('level', from, to, limits)]
      : [name, figure(amount), amount !== 0 && bar(amount < 0 ? 'fall' : 'rise', from, to, limits)],
  );
  return table(
    ['Step', 'Amount', ''],
    [...rows, ["Internal model's SCR, to compare", figure(nested), bar('probe', 0, nested, limits)]],
  );
}

function companyText({ filing, filingBasis: { company } }: Filed): string {
  const figure = figureOf(filing);
  const inWords = (key: string): string => key.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  const entries = Object.entries(company);
  const set = entries.flatMap(([name, value]) =>
    value ? `${inWords(name)} ${name === 'taxRate' ? percent(value, 6) : figure(value)}` : [],
  );
  const zero = entries.flatMap(([name, value]) => (value ? [] : inWords(name)));
  return [
    set.length > 0 && `The company's figures are: ${set.join('; ')}.`,
    zero.length > 0 && `These are zero: ${zero.join(', ')}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

function equityText({ filing }: Filed, { options, model }: Asked<RegulationOptions>): string {
  const { symmetricAdjustment, equityType } = options;
  const [first, second] = filing.equityTypes?.map(({ gross }) => figureOf(filing)(gross)) ?? [];
  return [
    symmetricAdjustment !== undefined &&
      `The equity shock ${model.shocksMarket ? 'has' : 'is stated to have'} a symmetric adjustment of ${percent(symmetricAdjustment, 4)}${model.shocksMarket ? '' : ', which the run does not apply itself'}.`,
    equityType && `The model's equities are of type ${equityType}.`,
    first && `The gross equity charge combines ${first} for type 1 and ${second} for type 2.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export function filingSection(asked: Asked<RegulationOptions>, result: Capital & RegulationFields): Content {
  const filed = filedIn(result);
  if (!filed) return false;
  const currency = asked.settings.report?.currency;
  const { filing, filingBasis } = filed;
  const figure = figureOf(filing);
  const alike = filing.basicScr + filing.adjustmentProvisions;
  return html`<section class="filing">
<h2>The regulation's standard formula</h2>
<p>Under ${RULES_LABELS[filingBasis.rules]}, the standard formula gives an SCR of ${strong(figure(filing.scr))}, where the internal model gives ${strong(figure(headlineAt(result, result.scr)))}, with the status "${result.status}".${currency !== undefined && ` Amounts are in ${currency}.`} ${uncheckedNotes(filingBasis.rules).map(strong)}</p>
${stepTable(filed, headlineAt(result, result.scr))}
<p class="aside">${key('rise', 'Adds to the SCR')}${key('fall', 'Lowers it')}${key('level', 'Total')}${key('probe', 'Internal model')}</p>
${table([], furtherRows(filing, positionFiled(filed)))}
<p>${marginSentence(filed)}</p>
<p class="aside">${companyText(filed)}</p>
<h2>The standard formula's charges</h2>
<p>A charge is the fall in own funds under one shock. The gross charge holds fixed the future discretionary benefits, which are the bonuses not yet granted, and the net one lets them fall. Of the two shocks to interest rates, and of the three to lapses, the one with the largest net charge is chosen. ${equityText(filed, asked)}</p>
${chargeTable(filed)}
<h2>Why the standard formula and the internal model differ</h2>
<p>Without operational risk and tax, the standard formula gives ${figure(alike)}. That is the figure which is nearest in scope to the internal model's capital of ${figure(result.scr)}. Health, non-life and intangible assets are not in the formula here.</p>
${table(['', 'Standard formula', 'Internal model'], scopeRows(filed, result), 'lll')}
</section>`;
}
