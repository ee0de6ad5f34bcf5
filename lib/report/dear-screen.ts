// What a run says before it pays for a dear screen: how much, why, and how to make it cheaper.

import type { NoCheapScreen } from '../methods/search/answers.ts';
import { count, duration, grouped, percent } from '../wording.ts';
import { CHEAPER_SCREEN, NO_CHEAP_SCREEN } from './methods/search.ts';
import { type Reason, reasonText } from './reasons.ts';

export type DearScreen = {
  valuations: number;
  /** Of the model, over all workers, if earlier batches tell. */
  seconds?: number;
} & (
  | { kind: 'sample in full' | 'reach'; why: NoCheapScreen }
  | { kind: 'closer look'; paths: number }
  /** `share` is the time of a valuation on so many paths, as a share of a full one's. */
  | { kind: 'fixed cost'; paths: number; share: number }
);

const SCREEN_REASONS: Reason[] = [
  { kind: 'trial' },
  { kind: 'screen', whole: true },
  { kind: 'screen', whole: false },
  { kind: 'closer look' },
  { kind: 'reach' },
  ...(Object.keys(NO_CHEAP_SCREEN) as NoCheapScreen[]).map((why) => ({ kind: 'sample in full', why }) as const),
];

/** A round stores its reason in words. This gives the reason itself, if the round is one of the screen's. */
export const screenReason = (words: string): Reason | undefined =>
  SCREEN_REASONS.find((reason) => reasonText(reason) === words);

/** The first sentence of that advice. A plan leaves out the second, on how to do without a screen. */
export const cheaperScreen = (why: NoCheapScreen): string => CHEAPER_SCREEN[why].replace(/(?<=\.) .*/, '');

function timeSentence({ seconds, valuations }: DearScreen, workers: number): string {
  if (seconds === undefined) return '';
  const atOnce = Math.min(workers, valuations);
  const shared =
    atOnce > 1 && seconds >= atOnce ? `, or ${duration(seconds / atOnce)} with ${grouped(atOnce)} at once` : '';
  return ` At the pace so far, which includes any start of the model, that takes about ${duration(seconds)} of the model's time${shared}.`;
}

export function dearScreenNotice(dear: DearScreen, workers = 1): string {
  const time = timeSentence(dear, workers);
  if (dear.kind === 'fixed cost') {
    const share = dear.share < 1 ? `${percent(dear.share, 2)} of the time of` : 'as long as';
    return (
      `The screen will make ${count(dear.valuations, 'more valuation')} on ${count(dear.paths, 'path')}, and each takes ${share} a full one.${time} ` +
      'To make it cheaper, have the model do its set-up once and not in every call, or give a "screen" with a "column" or a cheaper "model".'
    );
  }
  if (dear.kind === 'closer look')
    return `The screen will make ${count(dear.valuations, 'more valuation')} on ${count(dear.paths, 'path')}, as ${NO_CHEAP_SCREEN.blind}.${time} ${CHEAPER_SCREEN.blind}`;
  const made = count(dear.valuations, dear.kind === 'reach' ? 'more full valuation' : 'full valuation');
  return `The screen will make ${made}, as ${NO_CHEAP_SCREEN[dear.why]}.${time} ${CHEAPER_SCREEN[dear.why]}`;
}
