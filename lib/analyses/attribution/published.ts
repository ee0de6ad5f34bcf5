// The attribution's part of a result. Every amount is a loss in today's money, so a hedge has a negative one.

import * as z from 'zod';
import { countSchema } from '../../record-schema.ts';

const byName = z.record(z.string(), z.number());

const splitShape = {
  contributions: byName.describe('The mean loss from each, in the scenarios around the quantile.'),
  standAlone: byName.describe(
    "The smoothed capital that each would need alone. A factor's leaves out the average year's result.",
  ),
  diversification: z.number().describe('By how much those add up to more than the capital that they need together.'),
};

const portfoliosSchema = z.object({
  ...splitShape,
  remainder: z
    .number()
    .describe("The run file's own funds today less the portfolios'. With the contributions, it adds up to `scr`."),
  errors: z.object(splitShape),
});

const sideSchema = z.object({
  share: z.number(),
  scenario: byName,
  nearest: z.string().describe('The id of the scenario of this side that is most like it.'),
});

export const attributionSchema = z.object({
  scr: z.number().describe('The capital by the smoothed quantile of Harrell and Davis (1982).'),
  scenarios: countSchema.describe('How many of the worst scenarios it is a mean of.'),
  criticalScenario: byName.describe("The same mean of the table's own columns."),
  sides: z.array(sideSchema).describe('The critical scenario of each side of the tail, the largest first.'),
  ...splitShape,
  interaction: z.number().describe('What the contributions leave of `scr`: `crossEffects` and `centralResult`.'),
  crossEffects: z.number().describe('The further loss from factors that move together.'),
  centralResult: z.number().describe('The loss if every factor is at its mean. An expected profit makes it negative.'),
  errors: z
    .object({ scr: z.number(), criticalScenario: byName, ...splitShape, interaction: z.number() })
    .describe('Standard errors from the sampling of the scenarios.'),
  portfolios: portfoliosSchema.optional(),
  central: z.number().describe('Own funds in a year, with every factor at its mean.'),
  curves: z
    .record(z.string(), z.array(z.tuple([z.number(), z.number()])))
    .describe('For each factor: some of its values, with own funds in a year if it alone moves there.'),
  interpolationErrors: byName.describe('How far each contribution may be off, as its curve is known at a few points.'),
  estimated: z.object({
    share: z.number().describe("Of `scr`, the part that rests on predictions or a proxy's values."),
    curves: z.array(z.string()).describe('The factors whose curves come from a fit, and not from the model.'),
    portfolios: z.boolean().describe("Whether the portfolios' figures rest in part on fits."),
  }),
});

export type Attribution = z.infer<typeof attributionSchema>;
export type Side = z.infer<typeof sideSchema>;
