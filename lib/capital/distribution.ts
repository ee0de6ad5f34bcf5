import * as z from 'zod';
import type { Scenarios } from '../inputs/scenarios/scenarios.ts';
import { range } from '../math/order.ts';
import { mean, skewnessAndKurtosis, standardDeviation, weightedMean } from '../math/statistics.ts';
import { atRank, ranksOf } from '../methods/tail.ts';
import { countSchema, statisticSchema } from '../record-schema.ts';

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
    .describe(
      'Equal bins from `from`. The first and the last also hold the thousandth of the scenarios beyond them. ' +
        'With weights, a count is the probability of its bin times the number of scenarios.',
    ),
});

function momentsOf(values: Float64Array, weights?: Float64Array) {
  if (!weights)
    return { mean: mean(values), standardDeviation: standardDeviation(values), ...skewnessAndKurtosis(values) };
  const centre = weightedMean(values, weights);
  const [second, third, fourth] = [2, 3, 4].map((power) =>
    weightedMean(
      values.map((value) => (value - centre) ** power),
      weights,
    ),
  );
  const deviation = Math.sqrt(second);
  return {
    mean: centre,
    standardDeviation: deviation,
    skewness: third / deviation ** 3 || 0,
    excessKurtosis: (fourth / deviation ** 4 || 0) - 3,
  };
}

export function distributionOf(
  values: Float64Array,
  table: Pick<Scenarios, 'ids' | 'weights'>,
): z.infer<typeof distributionSchema> {
  const { weights } = table;
  const sorted = values.toSorted();
  const { rankAt } = ranksOf(table, LEVELS[0], values);
  const at = (level: number): number => atRank(sorted, rankAt(level));
  const [from, width] = [at(0.0005), (at(0.9995) - at(0.0005)) / BINS];
  const counts = range(BINS).fill(0);
  values.forEach((value, row) => {
    counts[Math.max(0, Math.min(BINS - 1, Math.floor((value - from) / width) || 0))] += weights
      ? weights[row] * values.length
      : 1;
  });
  return {
    ...momentsOf(values, weights),
    quantiles: LEVELS.map((level) => ({ level, value: at(level) })),
    histogram: { from, width, counts: counts.map(Math.round) },
  };
}
