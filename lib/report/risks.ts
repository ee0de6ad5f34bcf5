// A factor in the user's words.

import type { Result } from '../analyses/registry.ts';
import type { Scenarios } from '../inputs/scenarios/scenarios.ts';
import type { Driver } from './drivers.ts';

export const labelOf = ({ labels = {} }: Pick<Result, 'labels'>, factor: string): string =>
  Object.hasOwn(labels, factor) ? labels[factor] : factor;

const MOVES = { fall: 'fall', rise: 'rise', either: 'rise or a fall' };
const OPPOSITE = { fall: 'rise', rise: 'fall', either: 'either' } as const;

/** Such as "A fall in European equity". A factor that is drawn from several columns has a sign of the run's own choosing. */
export function moveInWords(result: Result, { factors, extracted }: Scenarios, { position, move }: Driver): string {
  const label = labelOf(result, factors[position]);
  const extraction = extracted?.extractions.find((each) => each.factors.includes(factors[position]));
  if (extraction?.extract === 'zero-coupon') return `${label}: a ${MOVES[OPPOSITE[move]]} in yields`;
  if (extraction?.extract !== 'principal-components' || extraction.mapping.kind !== 'linear')
    return `A ${MOVES[move]} in ${label}`;
  const loadings = extraction.mapping.loadings[extraction.factors.indexOf(factors[position])];
  const most = loadings.reduce((best, each, at) => (Math.abs(each) > Math.abs(loadings[best]) ? at : best), 0);
  return `${label}: most of all a ${MOVES[loadings[most] < 0 ? OPPOSITE[move] : move]} in ${extraction.columns[most]}`;
}
