// The fields that every result.json has. A field that a release adds is optional, since earlier results must still be read.

import * as z from 'zod';
import { extractionSchema } from '../inputs/scenarios/scenarios.ts';
import { martingaleTestSchema } from '../models/model.ts';
import { PURPOSE_NAMES } from '../purposes.ts';
import { countSchema, statisticSchema, versioned } from '../record-schema.ts';
import { distributionSchema } from './distribution.ts';
import { errorsSchema } from './errors.ts';
import { portfolioShareSchema } from './portfolios.ts';
import { screenFiguresSchema } from './screen.ts';
import type { Verdict } from './verdict.ts';

const byName = z.record(z.string(), statisticSchema);
const bound = z.number().nullable();

const worstScenarioSchema = z.object({
  id: z.string(),
  value: z.number().describe('Own funds in one year, discounted if each scenario has its own discount.'),
  estimated: z.literal(true).optional().describe('The scenario was not valued, and its value is a prediction.'),
  standardError: z.number().optional(),
  weight: z.number().optional().describe('Its probability, in a weighted table.'),
  factors: z.record(z.string(), z.number()),
  columns: byName.optional().describe('The row that the model got, if the factors are extracted from other columns.'),
  figures: byName.optional().describe("The model's further figures, such as assets and best estimate."),
});

const confidenceSchema = z
  .object({
    level: z.number(),
    lower: bound,
    lowerRank: bound,
    scrAtLower: bound,
    upper: bound,
    upperRank: bound,
    scrAtUpper: bound,
    coverage: z
      .object({ lower: bound, upper: bound })
      .optional()
      .describe(
        'The exact confidence of each bound, which is `level` or more. With weights the bounds are approximate, and it is null. Results of release 0.1 lack it.',
      ),
  })
  .describe(
    'One-sided bounds on the quantile, for the sampling error of the scenarios. A bound and its rank are null if the ' +
      'table is too small for it or the run is incomplete, and the upper one also if the run did not go that deep.',
  );

export const roundIntervalSchema = z
  .tuple([z.number(), z.number()])
  .optional()
  .describe("With `targeted`: where the capital lies by the predictions' errors, once those have passed their tests.");

const roundSummarySchema = z.object({
  round: countSchema,
  reason: z.string(),
  valuations: countSchema,
  quantile: bound.describe(
    'Among the scenarios valued so far, or null while there are too few. `targeted` predicts it.',
  ),
  scrInterval: roundIntervalSchema,
});

export const purposeCountsSchema = z.partialRecord(z.enum(PURPOSE_NAMES), countSchema);

export const capitalSchema = z.object({
  ...versioned,
  method: z.string(),
  scr: z
    .number()
    .describe('The capital for the modelled risks, which is the nested loss: `ownFunds0 - discount * quantile`.'),
  quantile: z.number(),
  rank: z.int().min(1).describe('Of the quantile, from the worst scenario.'),
  alpha: z.number(),
  expectedShortfall: statisticSchema.describe(
    'The mean of the `rank` worst values, by their weights if they have any.',
  ),
  ownFunds0: z.number(),
  discount: z.number(),
  basis: z
    .object({
      ownFunds0: z.enum(['run file', 'model', 'central scenario']),
      discount: z.enum(['run file', 'model', 'default', 'scenario']),
      centreDiscounted: z
        .literal(true)
        .optional()
        .describe("`ownFunds0` is the central scenario's own funds times `discount`."),
    })
    .describe('Where `ownFunds0` and `discount` came from.'),
  confidence: confidenceSchema,
  levels: z
    .array(z.object({ alpha: z.number(), rank: countSchema, quantile: z.number(), scr: z.number() }))
    .describe("The capital at the run file's further `levels`."),
  errors: errorsSchema.describe('Standard errors of the capital. Each is null where the run cannot tell it.'),
  estimated: z
    .array(z.string())
    .optional()
    .describe('The fields that rest in part on predictions, with the target `quantile`.'),
  scenarios: countSchema,
  effectiveScenarios: countSchema
    .optional()
    .describe(
      'With weights: how many equally likely scenarios would give the quantile as precisely. It is never stated under 1 / alpha.',
    ),
  factors: z.array(z.string()).readonly(),
  labels: z
    .record(z.string(), z.string())
    .optional()
    .describe('The names in words that the run file gives to factors.'),
  valuations: countSchema.describe(
    'The full valuations, with any trials of fewer paths. The cheap valuations of a screen are counted apart.',
  ),
  paths: z.number().describe("The inner paths of all the model's valuations, those for a screen too."),
  screen: screenFiguresSchema.optional(),
  equivalentValuations: z.number().optional().describe("The whole cost: `paths`, in full valuations' worth."),
  valuationsByPurpose: purposeCountsSchema,
  rounds: countSchema,
  convergence: z.array(roundSummarySchema),
  model: z.object({
    name: z.string(),
    version: z.string(),
    innerPaths: countSchema,
    seed: countSchema,
    today: z
      .object({ ownFunds: z.number(), standardError: statisticSchema.optional(), figures: byName.optional() })
      .optional(),
    martingaleTests: z.array(martingaleTestSchema).optional(),
  }),
  extractions: z
    .array(extractionSchema.omit({ mapping: true }))
    .optional()
    .describe('Of each factor that is extracted.'),
  portfolios: z.array(portfolioShareSchema).optional().describe('Of a list of models.'),
  distribution: distributionSchema.optional().describe('Of own funds in one year, if every scenario has a value.'),
  notes: z.array(z.string()).describe('What a person should know before signing.'),
  worst: z.array(worstScenarioSchema).min(1).describe('The `rank` worst scenarios, worst first.'),
});

/** A result before any analysis has added to it. Its `status` tells which `certificate` it has. */
export type Capital = z.infer<typeof capitalSchema> & Verdict;
