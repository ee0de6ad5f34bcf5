import * as z from 'zod';
import { sum, weightedMean } from '../math/statistics.ts';
import type { Valuation } from '../methods/context.ts';
import { portfolioValue } from '../models/consolidated.ts';
import { isToday } from '../purposes.ts';
import { statisticSchema } from '../record-schema.ts';

export const portfolioShareSchema = z.object({
  name: z.string(),
  base: statisticSchema.describe('Its own funds today, or in the central scenario.'),
  atQuantile: statisticSchema.describe('Its value in the scenario at the quantile.'),
  inTail: statisticSchema.describe('Its mean value over the worst scenarios.'),
  share: statisticSchema.describe(
    'Its part of the mean loss in the tail. The shares add up to 1, and a hedge has a negative one.',
  ),
});

/** The Euler allocation of the expected shortfall, which is far steadier than that of the one scenario at the quantile. */
export function portfolioShares(
  names: readonly string[],
  base: Valuation,
  worst: readonly Valuation[],
  discount: number,
  shares?: readonly number[],
): z.infer<typeof portfolioShareSchema>[] {
  const parts = names.map((name) => {
    const partOf = (valuation: Valuation): number => portfolioValue(name, valuation);
    return {
      name,
      base: partOf(base),
      atQuantile: partOf(worst[worst.length - 1]),
      inTail: weightedMean(worst.map(partOf), shares),
    };
  });
  // The central scenario is a year from today, as the tail is.
  const losses = parts.map((part) => part.base - (isToday(base) ? discount : 1) * part.inTail);
  return parts.map((part, index) => ({ ...part, share: losses[index] / sum(losses) || 0 }));
}
