// What a result says of its screen.

import * as z from 'zod';
import { correlationMatrix } from '../math/statistics.ts';
import { type Context, isRanked } from '../methods/context.ts';
import { countSchema } from '../record-schema.ts';

export const screenFiguresSchema = z.object({
  source: z.enum(['paths', 'column', 'model', 'run']),
  name: z.string().optional().describe('Of the column, the model or the earlier run.'),
  valuations: countSchema.describe('The cheap valuations that the run made for it.'),
  paths: z.number().describe('Their inner paths together.'),
  correlation: z.number().describe('With the full values, over the scenarios that have one. A constant screen has 0.'),
  identical: z.boolean().describe('Whether it has the very value of the full model in all of those.'),
});

type ScreenFigures = z.infer<typeof screenFiguresSchema>;

/** `paths` are those of one cheap valuation, if the run makes any. */
export type ScreenSource = Pick<ScreenFigures, 'source' | 'name'> & { paths?: number };

export function screenFigures(
  { source, name, paths }: ScreenSource,
  { scenarios, ledger, screen }: Context,
): ScreenFigures {
  const valued = ledger.filter(isRanked);
  const full = Float64Array.from(valued, ({ value }) => value);
  const cheap = Float64Array.from(valued, ({ row }) => Number(screen?.values[row]));
  const valuations = paths === undefined ? 0 : scenarios.ids.length;
  const varies = cheap.some((value) => value !== cheap[0]);
  return {
    source,
    name,
    valuations,
    paths: valuations * (paths ?? 0),
    correlation: (varies && correlationMatrix([full, cheap])[0][1]) || 0,
    identical: full.every((value, at) => value === cheap[at]),
  };
}
