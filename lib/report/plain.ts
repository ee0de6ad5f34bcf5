// The result for whoever signs it: rounded to what its error supports, and with no word of the run file.

import type { Words } from '../analyses/analysis.ts';
import type { Result } from '../analyses/registry.ts';
import { headlineAt } from '../analyses/regulation/internal-model.ts';
import { coverText } from '../analyses/regulation/rows.ts';
import type { Status } from '../methods/method.ts';
import { count, percent, rounded } from '../wording.ts';
import { labelOf } from './drivers.ts';
import { chanceText } from './methods/search.ts';

const SCALES: [size: number, word: string][] = [
  [1e9, ' billion'],
  [1e6, ' million'],
];
/** A normal error is within this many standard errors 95 times in 100. */
const NINETY_FIVE = 1.96;

function errorOf({ errors: { scenarios, paths }, status }: Result): number | undefined {
  return status === 'incomplete' || scenarios === null ? undefined : Math.hypot(scenarios, paths ?? 0);
}

export type Money = (value: number) => string;

/** Writes amounts in the unit that suits a capital of this size, to the digit that its error supports. With no error that is its third. */
export function moneyAround(capital: number, error?: number, currency?: string | number, furtherDigits = 0): Money {
  const size = Math.abs(capital) || 1;
  const least = error ? Math.min(size / 10, Math.max(error / 2, size / 1e5)) : size / 100;
  const step = 10 ** (Math.floor(Math.log10(least)) - furtherDigits);
  const [scale, word] = SCALES.find(([from]) => size >= from) ?? [1, ''];
  const decimals = Math.max(0, Math.min(20, Math.round(-Math.log10(step / scale))));
  return (value) => {
    const figure = ((Math.round(value / step) * step) / scale + 0).toLocaleString('en-US', {
      minimumFractionDigits: decimals,
      maximumFractionDigits: decimals,
    });
    return `${currency === undefined ? '' : `${currency} `}${figure}${word}`;
  };
}

export const moneyOf = (result: Result, currency?: string | number, furtherDigits = 0): Money =>
  moneyAround(result.scr || result.ownFunds0, errorOf(result), currency, furtherDigits);

/** With one more digit, for amounts that are small beside the capital: operational risk, tax, or a change. */
export const finerMoneyOf = (result: Result): Money => moneyOf(result, undefined, 1);

export const wordsOf = (result: Result): Words => ({
  money: moneyOf(result),
  labelOf: (factor) => labelOf(result, factor),
});

/** Whether a figure rests on predictions, and so could be wrong either way. */
export const isPredicted = ({ estimated }: Result, field = 'scr'): boolean => estimated?.includes(field) ?? false;

/** Whether the true capital is known to be no lower. */
export const isLowerLimit = (result: Result): boolean => result.status === 'incomplete' && !isPredicted(result);

export function roundedCapital(result: Result, money: Money): string {
  return `${isLowerLimit(result) ? 'at least ' : ''}${money(headlineAt(result, result.scr))}`;
}

/** How far from the capital a search allows the exhaustive run's to be. */
function searchMargin({ certificate, scr }: Result): number {
  return 'scrInterval' in certificate && certificate.scrInterval ? certificate.scrInterval[1] - scr : 0;
}

/** What a loss could add to the capital that a sampled screen has missed. It is Infinity if the sample is too small to tell. */
function hiddenLoss({ screen, scr, status }: Result): number {
  return !screen?.unseenShare || status === 'exhaustive' ? 0 : (screen.scrIfUnseen ?? Infinity) - scr;
}

/** Where the figure at the head lies with about 95% confidence, if the run can tell. */
function capitalInterval(result: Result): [number, number] | undefined {
  const { scr, confidence } = result;
  const error = errorOf(result);
  if (error === undefined || confidence.scrAtLower === null) return undefined;
  const reach = NINETY_FIVE * error + searchMargin(result);
  // A short tail is far from normal, and the bounds by rank then reach further.
  return [
    headlineAt(result, Math.min(scr - reach, confidence.scrAtUpper ?? scr)),
    headlineAt(result, Math.max(scr + reach, confidence.scrAtLower) + hiddenLoss(result)),
  ];
}

/** Own funds over the two ends of that interval. */
export function ratioInterval(result: Result): [number, number] | undefined {
  const ends = capitalInterval(result);
  if (!ends?.every((scr) => scr > 0 && scr < Infinity)) return undefined;
  const ownFunds = result.internalModel?.ownFunds ?? result.ownFunds0;
  return ends.map((scr) => ownFunds / scr).sort((a, b) => a - b) as [number, number];
}

/** A clause with the solvency ratios at the two ends of the interval, if the run has an SCR. */
function ratioRange(result: Result): string {
  const [least, most] = (result.internalModel && ratioInterval(result)) ?? [];
  if (least === undefined || most === undefined) return '';
  return `, and the solvency ratio between ${coverText(least, 0)} and ${coverText(most, 0)}`;
}

export function intervalSentence(result: Result, money: Money): string {
  const { status, errors } = result;
  const [low, high] = capitalInterval(result) ?? [];
  if (low === undefined || high === undefined)
    return status === 'incomplete'
      ? 'An incomplete run has no interval.'
      : 'The tail holds too few scenarios to give an interval.';
  const caveat =
    errors.pathsBasis === 'upper limit'
      ? ' Only an upper limit is known for the second, so the interval may be much too wide.'
      : '';
  const sources =
    errors.paths === null
      ? 'the choice of scenarios. Any simulation error within the model was not measured, and is left out'
      : `the choice of scenarios and for ${errors.pathsBasis === 'proxy' ? 'the error of a formula that stands in for the model' : "the model's own simulation error"}`;
  const opening = status === 'stable' ? 'If the search missed no worse scenario, then with' : 'With';
  const range = high < Infinity ? `lies between ${money(low)} and ${money(high)}` : `is ${money(low)} or more`;
  const hidden =
    hiddenLoss(result) > 0 ? " Its upper end also allows for a loss that the screen's sample could have missed." : '';
  return `${opening} about 95% confidence the ${result.internalModel ? 'SCR' : 'capital'} ${range}${ratioRange(result)}. That allows for chance in ${sources}.${caveat}${hidden} The model and its assumptions are taken to be right.`;
}

/** Without own funds today, the capital is measured from a scenario in a year. */
export const baseLabel = ({ basis, filingBasis }: Result): string =>
  basis.ownFunds0 === 'central scenario'
    ? `Own funds in a year, central scenario${basis.centreDiscounted ? ', discounted' : ''}`
    : `Own funds today${filingBasis?.marginDeducted ? ', before the risk margin' : ''}`;

export const tailLossLabel = ({ rank }: Pick<Result, 'rank'>): string =>
  `Average loss in the ${count(rank, 'worst scenario')}`;

/** The model's calls, with those of a screen. `hasPaths` unless its values are fixed or a proxy's. */
export function wholeCost(result: Result, hasPaths: boolean): string {
  const { valuations, scenarios, screen, model, paths, valuationsByPurpose } = result;
  const made = `${count(valuations, 'valuation')} for ${count(scenarios, 'scenario')}`;
  const worth = (some: number): string => rounded(some / model.innerPaths, some < 100 * model.innerPaths ? 2 : 3);
  const isEven = Math.abs(paths / model.innerPaths - valuations) <= (valuationsByPurpose.trial ?? 0);
  const uneven = hasPaths && !isEven ? `, worth ${worth(paths)} full ones` : '';
  if (!screen?.valuations) return made + uneven;
  const calls = `a screen of ${count(screen.valuations, 'call')}`;
  return screen.source !== 'model'
    ? `${made}, and ${calls}. In all, that is worth ${worth(paths)} full valuations`
    : `${made}${uneven}, and ${calls}, by a cheaper model`;
}

/** What the figure at the head is, and what it leaves out. */
export function scopeSentences({ factors, alpha, internalModel }: Result): string {
  const loss = `the loss of own funds that is exceeded in one year in ${rounded(1 / alpha, 6)}`;
  const beyond = `any risk beyond the study's ${count(factors.length, 'factor')}`;
  return internalModel
    ? `The model gives ${loss}, which this page calls the capital. The SCR adds operational risk to it and takes off tax, by the regulation's formulas. It leaves out ${beyond}.`
    : `This is ${loss}. It is only a part of what the regulation requires, as it leaves out ${beyond}. It also leaves out tax and operational risk, unless the model's own funds have them.`;
}

const ofAll = ({ scenarios }: Result): string => `all ${count(scenarios, 'scenario')}`;

const STATUS_SENTENCES: Record<Status, (result: Result) => string> = {
  exhaustive: (result) =>
    `The model valued ${ofAll(result)}. So the capital rests on no assumption about any that were left out.`,
  verified: (result) =>
    `Valuing ${ofAll(result)} would give this same capital, as each one that was not valued has a lower limit that keeps it out of the worst. That assumes that own funds have no sudden dip between the points that were valued.`,
  probable(result) {
    const { certificate, scr } = result;
    const missProbability = 'missProbability' in certificate ? Number(certificate.missProbability) : 0;
    const margin = searchMargin(result) / Math.abs(scr);
    return `The scenarios that were not valued were predicted, and the chance that valuing ${ofAll(result)} would change the capital${margin > 0 ? ` by more than ${percent(margin, 2)}` : ''} is ${chanceText({ missProbability })}. That chance leaves out a loss of which the valued scenarios show no sign, which would raise the capital.`;
  },
  stable: (result) =>
    isPredicted(result)
      ? 'The scenarios that were not valued were predicted, but those predictions proved unreliable. The capital rests on them, and could be too high or too low.'
      : 'The search stopped finding worse scenarios, but it could not rule them out. A scenario that was not valued could be worse, and the capital would then be higher.',
  estimated: ({ certificate, errors }) =>
    'noise' in certificate
      ? "Each valuation has Monte Carlo noise of its own, which would make the capital too high. So the values come from a smooth fit to the valuations. The interval allows for the fit's error, and not for a loss that is no larger than the noise."
      : 'exactTail' in certificate && certificate.exactTail
        ? 'A proxy, which is a formula fitted to the model, chose the worst scenarios, and the model valued those. The capital would be higher if the proxy overlooked one.'
        : `The values come from a proxy, which is a formula fitted to the model. ${errors.pathsBasis === 'proxy' ? 'The interval allows for its measured error, and not for a loss where the model was never valued.' : 'The interval does not allow for its error.'}`,
  incomplete: (result) =>
    `The run ended before it had found all the worst scenarios. The capital may well be ${isPredicted(result) ? 'higher or lower' : 'higher'}, so do not sign this figure.`,
};

/** What a sampled screen could have missed, and the capital if it had. It assumes nothing of that loss's shape. */
export function ceilingSentence({ screen, status }: Result, money: Money): string | undefined {
  if (!screen?.unseenShare || status === 'incomplete' || status === 'exhaustive') return undefined;
  const sample = `The screen, ${screen.inFull ? 'a valuation of' : 'a cheap look at'} ${count(Number(screen.scenarios), 'scenario')} mostly drawn at random, would have met any loss in more than ${percent(screen.unseenShare, 2)} of them all, 99 times in 100.`;
  return typeof screen.scrIfUnseen === 'number'
    ? `${sample} If it missed that share, and those were the worst of all, the capital would be ${money(screen.scrIfUnseen)}.`
    : `${sample} That share could hold all the worst scenarios, so the sample is too small to put a ceiling on the capital.`;
}

export const statusSentences = (result: Result): string => STATUS_SENTENCES[result.status](result);
