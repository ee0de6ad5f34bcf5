import type { RatesAsRead } from '../models/model.ts';
import { count, percent } from '../wording.ts';

/** How a curve or a life table was understood, with a few rates to hold against its source. */
export function readingText({ role, source, how, rates }: RatesAsRead): { title: string; text: string } {
  const isCurve = role === 'curve';
  const shown = rates.map(({ at, rate }) => `${percent(rate, 4)} at ${isCurve ? count(at, 'year') : `age ${at}`}`);
  return {
    title: `${isCurve ? 'The curve' : 'The life table'} in ${source}`,
    text: `${how} So the ${isCurve ? 'annually compounded spot rate' : 'yearly death rate'} is ${shown.join(', ')}.`,
  };
}
