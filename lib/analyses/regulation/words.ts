// A run's filing in words: its risk margin, and how it differs from the nested capital.

import type { Capital } from '../../capital/result.ts';
import { CHARGE_NAMES, type ChargeName } from '../../regulation/charges.ts';
import { count, joinedWithAnd, percent, quoteAll } from '../../wording.ts';
import type { Filed, RegulationFields } from './published.ts';
import { CHARGE_LABELS } from './rows.ts';

type Source = Filed['filingBasis']['sources'][ChargeName];

const chargesFrom = ({ filingBasis }: Filed, source: Source): ChargeName[] =>
  CHARGE_NAMES.filter((name) => filingBasis.sources[name] === source);

export function filedIn({ filing, filingBasis }: RegulationFields): Filed | undefined {
  return filing && filingBasis && { filing, filingBasis };
}

export function marginSentence({ filing, filingBasis: { runOffFrom, marginDeducted } }: Filed): string {
  if (filing.riskMargin === null) return 'The study gives own funds that are already after the risk margin.';
  const basis = !runOffFrom
    ? 'The study gives the risk margin.'
    : runOffFrom === 'run file'
      ? 'The risk margin rests on the run-off that the study gives.'
      : "The risk margin is simplified: today's capital for life, default and operational risk runs off in proportion to the provisions.";
  return marginDeducted ? `${basis} It has been deducted from the model's own funds.` : basis;
}

/** Each row has an aspect, then how the standard formula and the nested capital treat it. */
export function scopeRows(filed: Filed, { factors, scenarios, alpha }: Capital): string[][] {
  const [valued, given] = (['valued', 'given'] as const).map((source) => chargesFrom(filed, source).length);
  return [
    [
      'Risks',
      `Of its ${CHARGE_NAMES.length} charges, the model valued ${valued}, the study gave ${given}, and ${CHARGE_NAMES.length - valued - given} are zero.`,
      `Only the table's ${count(factors.length, 'factor')}: ${quoteAll(factors)}.`,
    ],
    [
      'Size of the moves',
      'The regulation sets them, for one year in 200.',
      `They are those of the ${count(scenarios, 'scenario')}, at the level of ${percent(1 - alpha, 8)}.`,
    ],
    [
      'Timing',
      "Each shock hits today's balance sheet at once.",
      "A year passes, so that year's expected result counts.",
    ],
    [
      'Risks together',
      'Each is valued alone, and fixed correlations combine them.',
      'They move together in each scenario.',
    ],
    [
      'Lower bonuses',
      "They absorb a loss up to today's value of future discretionary benefits.",
      'They absorb as much as the model lets them in each scenario.',
    ],
  ];
}

/** A charge that the study gives is of a risk that the model does not value, so the nested loss may well lack it. */
export function givenChargesSentence(filed: Filed): string | false {
  const given = chargesFrom(filed, 'given').filter((name) => filed.filing.charges[name].gross > 0);
  const labels = given.map((name) => CHARGE_LABELS[name].toLowerCase());
  return (
    given.length > 0 &&
    `The study gives ${given.length > 1 ? 'charges' : 'a charge'} for ${joinedWithAnd(labels)}, which only the standard formula counts. The internal model's SCR leaves out such a risk, unless the scenarios have a factor for it.`
  );
}

/** The filing's own page lists them. */
export function zeroChargesSentence(filed: Filed): string | false {
  const [unsaid, waived] = (['left at zero', 'does not apply'] as const).map((source) => chargesFrom(filed, source));
  const zero = unsaid.length + waived.length;
  const why = unsaid.length > 0 ? 'which neither the model nor the study gives' : 'which the study says do not apply';
  return zero > 0 && `The standard formula leaves at zero ${zero} of its ${CHARGE_NAMES.length} charges, ${why}.`;
}
