// The models of Maume-Deschamps et al. (2013). Periods are independent of each other.

import * as z from 'zod';
import { MAX_ROWS } from '../../inputs/tables/table.ts';
import { range } from '../../math/order.ts';
import { type Random, STREAM, seededRandom } from '../../math/random.ts';
import { seedSchema } from '../../settings.ts';
import { grouped } from '../../wording.ts';
import type { Losses } from './losses.ts';

const MOST_CELLS = 100_000_000;

export const lossModelSchema = z
  .strictObject({
    model: z.enum(['exponential', 'conditional-exponential', 'pareto', 'mixed']),
    size: z.int().min(1).default(100_000),
    lines: z.int().min(2).max(1000).default(2),
    periods: z.int().min(1).default(1),
    /** Of the first line: the inverse of its rate, or of its mean rate. */
    scale: z.number().gt(0).max(1e15).default(20),
    /** How many times smaller the other lines are. */
    ratio: z.number().min(1e-6).max(1e6).default(5),
    /** Of the gamma law of the rate, which is also the index of the Pareto tail. */
    shape: z.number().min(1).max(1e6).default(3),
    seed: seedSchema,
  })
  .refine(
    ({ size, periods, lines }) => size * periods <= MAX_ROWS && size * periods * lines <= MOST_CELLS,
    `a table may have ${grouped(MAX_ROWS)} rows and ${grouped(MOST_CELLS)} cells at most`,
  );

export type LossModel = z.infer<typeof lossModelSchema>;

/** A gamma variable of rate 1 and a shape from 1, by the rejection method of Marsaglia and Tsang (2000). */
function gamma(shape: number, random: Random): number {
  const d = shape - 1 / 3;
  for (;;) {
    const normal = random.normal();
    const cube = (1 + normal / Math.sqrt(9 * d)) ** 3;
    if (cube > 0 && Math.log(random.uniform()) < (normal * normal) / 2 + d * (1 - cube + Math.log(cube)))
      return d * cube;
  }
}

/** The first lines are exponential with one random rate. Alone, each has the same generalised Pareto law as the rest. */
export function generateLosses({ model, size, lines, periods, scale, ratio, shape, seed }: LossModel): Losses {
  const random = seededRandom(seed, STREAM.outerScenarios);
  const sharing = { exponential: lines, 'conditional-exponential': lines, pareto: 0, mixed: Math.ceil(lines / 2) }[
    model
  ];
  const columns = range(lines).map(() => new Float64Array(size * periods));
  for (let row = 0; row < size * periods; row++) {
    const rate = model === 'exponential' || model === 'pareto' ? 1 : gamma(shape, random) / shape;
    for (let line = 0; line < lines; line++) {
      const exponential = -Math.log(random.uniform());
      const loss = line < sharing ? exponential / rate : shape * Math.expm1(exponential / shape);
      columns[line][row] = (line === 0 ? scale : scale / ratio) * loss;
    }
  }
  const names = range(lines).map((line) => `line_${line + 1}`);
  return { source: `The ${model} model`, lines: names, periods, columns, simulations: size, notes: [] };
}
