// The square-root formula's part of a result. Every capital here is a fall from the central scenario, in today's money.

import * as z from 'zod';
import { polynomialSchema } from '../../models/adapters/proxy.ts';
import { countSchema, statisticSchema } from '../../record-schema.ts';

const figures = z.array(statisticSchema);
const matrix = z.array(figures);

const qqSchema = z.array(z.tuple([statisticSchema, statisticSchema]));
const testSchema = z.object({ statistic: statisticSchema, pValue: statisticSchema });

const riskSchema = z.object({
  factor: z.string(),
  direction: z.enum(['down', 'up']).describe('The way in which the factor moves to cause the loss.'),
  shockedTo: z.number(),
  shock: z.number().describe('Its capital by that shock.'),
  nested: statisticSchema.describe('Its capital by marginal nested simulation.'),
  instantaneous: z
    .object({ direction: z.enum(['down', 'up']), capital: z.number() })
    .optional()
    .describe("By the same shocks to today's balance sheet."),
  fit: z
    .object({ rSquared: statisticSchema, qq: qqSchema, kolmogorovSmirnov: testSchema })
    .optional()
    .describe('Of the form to the model, as this factor alone varies.'),
  turns: z.array(z.number()).describe("The factor's values near which own funds change direction."),
});

const formSchema = z.object({
  polynomial: polynomialSchema,
  points: countSchema,
  rSquared: statisticSchema,
  qq: qqSchema.describe('Pairs of the form and the model, on a sample of the whole table.'),
  kolmogorovSmirnov: testSchema.describe('On the same sample.'),
  capital: statisticSchema.describe('Of the whole form.'),
  marginal: figures.describe("The capital of each factor's own terms."),
  cross: statisticSchema.describe('The capital of the cross terms.'),
  correlations: matrix.describe("Between the factors' own terms, and last the cross terms."),
});

export const publishedFormulaSchema = z.object({
  marginal: z
    .record(z.string(), z.number())
    .describe('The capitals that the formula starts from: by shock, or your own.'),
  capital: statisticSchema,
  adjustedCapital: statisticSchema,
  capitalWithCrossTerm: statisticSchema,
  nestedCapital: z.number(),
  central: z.number().describe('Own funds in a year, with every factor at its mean.'),
  risks: z.array(riskSchema),
  correlations: matrix.describe("The table's, signed by the directions, in the order of the factors."),
  adjustedCorrelations: matrix,
  modules: z
    .array(z.object({ name: z.string(), undiversified: z.number(), capital: z.number() }))
    .optional()
    .describe("With the user's matrices."),
  form: z.object({ ...formSchema.shape, trusted: z.boolean() }),
  reconciliation: z
    .array(z.object({ step: z.string(), amount: statisticSchema, total: statisticSchema }))
    .describe('The amounts add up to the SCR. The first is `capital`.'),
  warnings: z.array(z.string()),
});

export type Risk = z.infer<typeof riskSchema>;
export type Form = z.infer<typeof formSchema>;
export type SquareRootFormula = z.infer<typeof publishedFormulaSchema>;
