import * as z from 'zod';
import { mean } from '../math/statistics.ts';
import { type PathError, pathErrorSchema } from './path-error.ts';
import { rankReach } from './tail.ts';

/** Standard errors of the capital. Each is null where the run cannot tell it. */
export const errorsSchema = z.object({
  scenarios: z.number().nullable().describe('From the sampling of the scenarios.'),
  ...pathErrorSchema.shape,
  tooFewPaths: z
    .boolean()
    .describe('Whether the paths are known to add more error than the scenarios do. An upper limit cannot show that.'),
});

/**
 * Alpha over the density at the quantile. The gap after the i-th lowest value, times i, has that mean (Renyi 1953). Only
 * the gaps that another table could move the quantile across are averaged: two standard deviations of its rank each way,
 * as far as `lowest` goes. So a floor or a catastrophe further out does not count.
 */
function tailScale(lowest: readonly number[], rank: number): number | undefined {
  if (rank < 3 || lowest.length < rank) return undefined;
  const reach = rankReach(rank);
  const gaps = lowest.slice(1, rank + reach).map((value, at) => (at + 1) * (value - lowest[at]));
  return mean(gaps.slice(Math.max(0, rank - 1 - reach)));
}

/** `lowest` are the worst values in order, as deep as they are known. */
export function capitalErrors(
  lowest: readonly number[],
  { rank, alpha, discount }: { rank: number; alpha: number; discount: number },
  pathError: PathError,
): z.infer<typeof errorsSchema> {
  const scale = tailScale(lowest, rank);
  const scenarios = scale === undefined ? null : discount * scale * Math.sqrt((1 - alpha) / rank);
  const { paths, pathsBasis } = pathError;
  const tooFewPaths = scenarios !== null && paths !== null && pathsBasis !== 'upper limit' && paths > scenarios;
  return { scenarios, ...pathError, tooFewPaths };
}
