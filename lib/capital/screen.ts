// What a result says of its screen.

import * as z from 'zod';
import { unseenShareOf } from '../inputs/scenarios/sample.ts';
import { correlationMatrix } from '../math/statistics.ts';
import { type Context, isRanked, type Screening } from '../methods/context.ts';
import { isInFull, screenOf } from '../methods/screening.ts';
import { valuesByRow } from '../methods/valued.ts';
import { countSchema } from '../record-schema.ts';

export const screenFiguresSchema = z.object({
  source: z.enum(['paths', 'column', 'model', 'run']),
  name: z.string().optional().describe('Of the column, the model or the earlier run.'),
  valuations: countSchema.describe('The cheap valuations that the run made for it.'),
  paths: z.number().describe('Their inner paths together.'),
  pathsEach: countSchema.optional().describe('The paths of each cheap value that the search went by.'),
  inFull: z.literal(true).optional().describe('No cheap screen would serve, so a random sample was valued in full.'),
  correlation: z.number().describe('With the full values, over the scenarios that have one. A constant screen has 0.'),
  identical: z.boolean().describe('Whether it has the very value of the full model in all of those.'),
  scenarios: countSchema.optional().describe('How many were screened. It is 0 if the budget could not pay for any.'),
  unseenShare: z
    .number()
    .optional()
    .describe('The largest share of the table that its sample could have missed altogether, but for a chance of 1%.'),
  scrIfUnseen: z
    .number()
    .nullable()
    .optional()
    .describe(
      'The capital if that whole share were worse than every other scenario. It is null if the share could fill the tail, or the run is incomplete.',
    ),
});

type ScreenFigures = z.infer<typeof screenFiguresSchema>;

/** `capitalWithout` gives the capital if a share of the table were worse than all the rest. */
export function screenFigures(
  context: Context,
  { source, name, given, valued, sample, fullSample, hasOwnSample }: Screening,
  capitalWithout: (share: number) => number | null,
): ScreenFigures {
  const [inFull, screen, full] = [isInFull(context), screenOf(context), valuesByRow(context)];
  const values = inFull ? full : (screen?.values ?? new Float64Array());
  const both = context.ledger.filter((each) => isRanked(each) && Number.isFinite(values[each.row]));
  const [dear, cheap] = [full, values].map((some) => Float64Array.from(both, ({ row }) => some[row]));
  const scenarios = values.filter((value, row) => Number.isFinite(value) || screen?.failed?.includes(row)).length;
  const drawn = scenarios < full.length && (inFull ? fullSample : sample);
  const unseenShare = drawn ? unseenShareOf(context.scenarios, drawn, !hasOwnSample) : 0;
  return {
    source,
    name,
    valuations: valued?.cost?.calls ?? 0,
    paths: valued?.cost?.paths ?? 0,
    pathsEach: screen?.cost?.pathsEach,
    inFull: inFull || undefined,
    correlation: (cheap.some((value) => value !== cheap[0]) && correlationMatrix([dear, cheap])[0][1]) || 0,
    identical: both.length > 0 && dear.every((value, at) => value === cheap[at]),
    scenarios,
    // A fit to an earlier run has a value for every scenario, and has seen few of them.
    ...(scenarios > 0 &&
      (source !== 'run' || screen !== given) && { unseenShare, scrIfUnseen: capitalWithout(unseenShare) }),
  };
}
