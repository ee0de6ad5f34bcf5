import * as z from 'zod';
import { range } from '../math/order.ts';
import { mean, skewnessAndKurtosis, standardDeviation } from '../math/statistics.ts';
import { countSchema, statisticSchema } from '../record-schema.ts';
import { atRank, quantileRank } from './tail.ts';

const LEVELS = [0.001, 0.005, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.995];
const BINS = 60;

/** Of own funds in one year, over all the scenarios. */
export const distributionSchema = z.object({
  mean: statisticSchema,
  standardDeviation: statisticSchema,
  skewness: statisticSchema,
  excessKurtosis: statisticSchema,
  quantiles: z.array(z.object({ level: z.number(), value: z.number() })),
  histogram: z
    .object({ from: z.number(), width: z.number(), counts: z.array(countSchema) })
    .describe('Equal bins from `from`. The first and the last also hold the thousandth of the scenarios beyond them.'),
});

export function distributionOf(values: Float64Array): z.infer<typeof distributionSchema> {
  const sorted = values.toSorted();
  const at = (level: number): number => atRank(sorted, quantileRank(level, sorted.length));
  const [from, width] = [at(0.0005), (at(0.9995) - at(0.0005)) / BINS];
  const counts = range(BINS).fill(0);
  for (const value of values) counts[Math.max(0, Math.min(BINS - 1, Math.floor((value - from) / width) || 0))]++;
  return {
    mean: mean(values),
    standardDeviation: standardDeviation(values),
    ...skewnessAndKurtosis(values),
    quantiles: LEVELS.map((level) => ({ level, value: at(level) })),
    histogram: { from, width, counts },
  };
}
