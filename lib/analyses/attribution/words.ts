// The attribution in words and rows.

import { sum } from '../../math/statistics.ts';
import { count, fixed, percent, quoteAll } from '../../wording.ts';
import type { Words } from '../analysis.ts';
import type { Attribution } from './published.ts';

export const OTHER_PARTS = {
  crossEffects: 'Further loss as risks combine',
  centralResult: 'Loss or gain in an average year',
};

export interface Contribution {
  name: string;
  /** If it is that of one factor. */
  factor?: string;
  amount: number;
  error?: number;
  alone?: number;
  aloneError?: number;
}

type Split = Pick<Attribution, 'contributions' | 'standAlone'>;

function largestFirst({ contributions, standAlone }: Split, errors: Split): Contribution[] {
  return Object.entries(contributions)
    .map(([name, amount]) => ({
      name,
      amount,
      error: errors.contributions[name],
      alone: standAlone[name],
      aloneError: errors.standAlone[name],
    }))
    .sort((a, b) => b.amount - a.amount);
}

/** They add up to the smoothed capital. Beyond `most` factors, those that matter least are put together. */
export function factorContributions(
  attribution: Attribution,
  nameOf: (factor: string) => string,
  most = Infinity,
): Contribution[] {
  const { errors, crossEffects, centralResult, scr } = attribution;
  const all = largestFirst(attribution, errors).map((each) => ({
    ...each,
    factor: each.name,
    name: nameOf(each.name),
  }));
  const minor =
    all.length > most ? all.toSorted((a, b) => Math.abs(b.amount) - Math.abs(a.amount)).slice(most - 1) : [];
  const others = [
    { name: count(minor.length, 'other risk'), amount: sum(minor.map(({ amount }) => amount)) },
    { name: OTHER_PARTS.crossEffects, amount: crossEffects, error: errors.interaction },
    { name: OTHER_PARTS.centralResult, amount: centralResult },
  ];
  return [
    ...all.filter((each) => !minor.includes(each)),
    ...others.filter(({ amount }) => Math.abs(amount) > 1e-9 * Math.abs(scr)),
  ];
}

export const roundsToZero = (amount: number, money: Words['money']): boolean => money(amount) === money(0);

/** The parts that show when rounded, and then all that they leave of the total, if that shows too. */
export function withOther(parts: readonly Contribution[], total: number, money: Words['money']): Contribution[] {
  const shown = parts.filter(({ amount }) => !roundsToZero(amount, money));
  const amount = total - sum(shown.map((part) => part.amount));
  return roundsToZero(amount, money) ? shown : [...shown, { name: 'Other', amount }];
}

export function portfolioContributions({ portfolios, scr }: Attribution): Contribution[] {
  if (!portfolios) return [];
  const rest =
    Math.abs(portfolios.remainder) > 1e-9 * Math.abs(scr)
      ? [{ name: 'Other own funds today', amount: portfolios.remainder }]
      : [];
  return [...largestFirst(portfolios, portfolios.errors), ...rest];
}

/** With a header row, and a last one for the total. */
export function contributionRows(
  title: string,
  parts: readonly Contribution[],
  { scr, errors }: Attribution,
): string[][] {
  const figure = (value?: number): string => (value === undefined ? '' : fixed(value, [scr]));
  return [
    [title, 'Contribution', 'Error', 'Alone', 'Error'],
    ...[...parts, { name: 'Smoothed capital', amount: scr, error: errors.scr }].map(
      ({ name, amount, error, alone, aloneError }: Contribution) => [
        name,
        ...[amount, error, alone, aloneError].map(figure),
      ],
    ),
  ];
}

export function diversificationSentence(attribution: Attribution): string {
  const { portfolios, scr } = attribution;
  const figure = (amount: number): string => fixed(amount, [scr]);
  const need = (
    parts: string,
    { standAlone, diversification, errors }: NonNullable<typeof portfolios> | Attribution,
  ): string => {
    const alone = sum(Object.values(standAlone));
    return `Alone, the ${parts} add up to ${figure(alone)}. Together they come to ${figure(alone - diversification)}, which is ${figure(Math.abs(diversification))} ${diversification < 0 ? 'more' : 'less'} (error ${figure(errors.diversification)}).`;
  };
  return [need('risks', attribution), portfolios && need('portfolios', portfolios)].filter(Boolean).join(' ');
}

/** What in it is not the model's own value. */
export function estimateSentences({ estimated, interpolationErrors, scr }: Attribution): string[] {
  const rough = Object.keys(interpolationErrors).filter((name) => interpolationErrors[name] > 0.01 * Math.abs(scr));
  return [
    estimated.share > 0.0005 &&
      `Scenarios whose values are estimates make up ${percent(estimated.share, 2)} of the smoothed capital.`,
    estimated.curves.length > 0 &&
      `The model gave no values with ${quoteAll(estimated.curves, 6)} moved alone, so those losses come from a fit, whose error is not in the figures.`,
    rough.length > 0 &&
      `Own funds change abruptly with ${quoteAll(rough)}, so over 1% of the capital may belong to the cross effects instead, or the reverse.`,
    estimated.portfolios && "The portfolios' stand-alone capitals rest in part on a fit to each.",
  ].filter((sentence) => typeof sentence === 'string');
}

const RISKS_AT_TERMINAL = 4;

export function byRiskSentence(attribution: Attribution, scr: number, { money, labelOf }: Words): string | false {
  const parts = withOther(factorContributions(attribution, labelOf, RISKS_AT_TERMINAL), scr, money);
  return parts.length > 0 && `By risk: ${parts.map(({ name, amount }) => `${name} ${money(amount)}`).join('; ')}.`;
}
