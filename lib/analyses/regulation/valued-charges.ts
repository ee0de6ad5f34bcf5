// A charge from two valuations of today's balance sheet: without a shock, and with it.

import { looseKey } from '../../inputs/tables/names.ts';
import { sum } from '../../math/statistics.ts';
import { portfolioValue } from '../../models/consolidated.ts';
import { errorOfGroups } from '../../models/group-means.ts';
import type { Valued } from '../../models/model.ts';
import { DISCRETIONARY, isMarket, isSelective, type ShockName } from '../../regulation/charges.ts';
import { quote } from '../../wording.ts';
import type { Charge } from './filing.ts';

/** One portfolio of a list of models, or else the whole. A figure may be spelt in any case, and with underscores. */
export interface Part {
  name?: string;
  value: number;
  figure(name: string): number | undefined;
}

export function portfoliosOf(valued: Valued, names?: readonly string[]): Part[] {
  const figureAfter = (prefix: string): Part['figure'] => {
    const own = Object.entries(valued.figures ?? {}).filter(([key]) => key.startsWith(prefix));
    const figures = new Map(own.map(([key, each]) => [looseKey(key.slice(prefix.length)), each]));
    return (key) => figures.get(looseKey(key));
  };
  if (!names) return [{ value: valued.value, figure: figureAfter('') }];
  return names.map((name) => ({ name, value: portfolioValue(name, valued), figure: figureAfter(`${name}: `) }));
}

export const totalOf = (parts: readonly Part[], name: string): number =>
  sum(parts.map(({ figure }) => figure(name) ?? 0));

/** A user's model that does not know a shock, or reads no shocked price, answers with today's value. */
export function unmovedProblem(shock: ShockName, today: Valued, shocked: Valued): string | undefined {
  if (!isMarket(shock) || shocked.value !== today.value) return undefined;
  return (
    `its own funds are ${today.value} with and without the shock, so it has not applied it. With supplied paths, it must revalue ` +
    `today's assets at the prices of their year 0. If the company has no such risk, take ${quote(shock)} out of "shocks", give it as 0 under "charges", and start a new run`
  );
}

/** Why these two valuations give no gross charge, if they don't. It completes "The model failed on the shock: ". */
export function benefitsProblem(today: Valued, shocked: Valued, names?: readonly string[]): string | undefined {
  const after = portfoliosOf(shocked, names);
  for (const [at, { name, figure }] of portfoliosOf(today, names).entries()) {
    const [before, now] = [figure(DISCRETIONARY), after[at].figure(DISCRETIONARY)];
    const subject = name === undefined ? 'it' : `in ${name}, it`;
    if (before !== undefined && before < 0)
      return `${subject} returned ${before} as today's ${DISCRETIONARY}, which cannot be negative. Mend that, and start a new run`;
    if (before !== undefined && now === undefined)
      return `${subject} returned no ${DISCRETIONARY}, as it did without the shock. The gross charge needs both`;
    if (before === undefined && now !== undefined)
      return `${subject} returned ${DISCRETIONARY} here, and none without a shock. Return both, and start a new run`;
  }
  return undefined;
}

/**
 * The net charge is the fall in own funds, and the gross one adds the fall in discretionary benefits. Each is floored at zero
 * only then. Under a shock that applies to the policies that it hurts, one portfolio's gain offsets no other's loss.
 */
export function chargeOf(shock: ShockName, today: Valued, shocked: Valued, names?: readonly string[]): Charge {
  const after = portfoliosOf(shocked, names);
  const falls = portfoliosOf(today, names).map(({ value, figure }, at): Charge => {
    const net = value - after[at].value;
    return { net, gross: net + ((figure(DISCRETIONARY) ?? 0) - (after[at].figure(DISCRETIONARY) ?? 0)) };
  });
  const total = (side: keyof Charge): number =>
    Math.max(0, sum(falls.map((fall) => (isSelective(shock) ? Math.max(0, fall[side]) : fall[side]))));
  return { gross: total('gross'), net: total('net') };
}

/** Of the fall in own funds. The two valuations share their paths, so their errors largely cancel. */
export function errorOfFall({ groupMeans: before }: Valued, { groupMeans: after }: Valued): number | undefined {
  if (!before || !after || before.length !== after.length) return undefined;
  return errorOfGroups(Array.from(before, (mean, group) => mean - after[group]));
}
