// A run's filing in words: its notes, and how it differs from the nested capital.

import type { Capital } from '../../capital/result.ts';
import { CHARGE_NAMES, type ChargeName } from '../../regulation/charges.ts';
import { count, inWords, percent, quoteAll, type Wording } from '../../wording.ts';
import type { FilingNote } from './notes.ts';
import type { Filed, RegulationFields } from './published.ts';
import { CHARGE_LABELS } from './rows.ts';

type Source = Filed['filingBasis']['sources'][ChargeName];

const chargesFrom = ({ filingBasis }: Filed, source: Source): ChargeName[] =>
  CHARGE_NAMES.filter((name) => filingBasis.sources[name] === source);

const listed = (items: (string | false)[]): string =>
  new Intl.ListFormat('en-GB').format(items.filter((item) => item !== false));

const FILING_NOTES: Wording<FilingNote> = {
  'unchecked rules': () =>
    'The 2027 rules are taken in part from second-hand sources, and were not checked against official figures.',
  'no tax relief': ({ lacks }) =>
    `The standard formula has no tax relief, as the company has a "${lacks === 'taxRate' ? 'taxLimit' : 'taxRate'}" and no "${lacks}".`,
  'no benefits to absorb': () =>
    'The net charges give no relief, as the company has no "futureDiscretionaryBenefits" to absorb a loss.',
  'curve not basic': ({ source }) =>
    `The standard formula starts from basic rates, and by its name ${source} holds adjusted or shocked ones.`,
  unmoved: ({ shocks }) =>
    `The model gave the very same own funds with and without the ${shocks.length > 1 ? 'shocks' : 'shock'} ${quoteAll(shocks, Infinity)}. If it ignores a shock that it is exposed to, the standard formula is too low.`,
  'deaf portfolios': ({ names }) =>
    `No shock moved the own funds of ${quoteAll(names)}. If that is because the shocks were ignored there, the standard formula is too low.`,
  'benefits not valued': () =>
    'The model returned no "futureDiscretionaryBenefits", so each charge that it valued is the same gross and net. If it does cut bonuses under a shock, the standard formula may be too low.',
  'euro assumed'({ lastLiquid, ufr }) {
    const taken = [
      lastLiquid !== undefined && `first smoothing point of ${lastLiquid} years`,
      ufr !== undefined && `ultimate forward rate of ${percent(ufr)}`,
    ];
    return `The shocks to interest rates take the euro's ${listed(taken)}.`;
  },
};

export const filingNoteText = (note: FilingNote): string => inWords(FILING_NOTES, note);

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
  return (
    given.length > 0 &&
    `The standard formula has charges that the study gives, for ${listed(given.map((name) => CHARGE_LABELS[name].toLowerCase()))}. The internal model has those risks only if its factors do.`
  );
}
