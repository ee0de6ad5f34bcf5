// `model.economy`: the run supplies the risk-neutral paths of each valuation to a user's model.

import * as z from 'zod';
import { layoutShape, variablesShape } from '../../inputs/scenarios/layouts.ts';
import { fileSpec } from '../../inputs/tables/file-spec.ts';
import { countSchema } from '../../record-schema.ts';
import type { ShockSettings } from '../../regulation/shocks.ts';
import { economySchema, realWorldSchema } from '../builtin/economy/assumptions.ts';
import { driverShape, type Risks } from '../builtin/economy/drivers.ts';
import type { MarketModel } from '../builtin/economy/market.ts';
import { curveFile } from '../builtin/files/curve-file.ts';

export const MAIN_RISKS: Risks = { equity: 'index', rates: 'curve', property: 'index', volatility: 'multiplier' };
export const FURTHER_MARKET_RISKS: Risks = {
  slope: 'shock only',
  curvature: 'shock only',
  rateVolatility: 'multiplier',
};

export const USUAL = { years: 40, terms: [1, 10] };

const wholeYears = z.int().min(1).max(100);
const formatSchema = z.enum(['csv', 'arrow']);

const seriesOption = z.strictObject({
  column: z.string().optional().describe('The name of its column or variable. Default: that of the series.'),
  values: z
    .enum(['levels', 'factors', 'returns', 'log returns', 'spot rates', 'continuous spot rates'])
    .optional()
    .describe(
      'Levels, or the change in the step that ends at each time: 1.03 as a factor, and 0.03 as a return. A bond has its prices as levels, or spot rates.',
    ),
  unit: z.enum(['fraction', 'percent']).optional().describe('Of its numbers.'),
});

export type SeriesOption = z.infer<typeof seriesOption>;

const baseShape = {
  id: z.string().optional().describe("The column of the paths' ids."),
  columns: z
    .record(z.string(), z.union([z.string(), z.literal(false), seriesOption]))
    .refine(
      (columns) =>
        Object.keys(columns).every((name) => /^(deflator|cash|equity|property|zc[1-9]\d?|zc100)$/.test(name)),
      {
        error: 'its keys are deflator, cash, equity, property, and bonds such as zc10',
      },
    )
    .optional()
    .describe(
      'What holds `deflator` or `cash`, `equity`, `property`, `zc10` and so on. With false, a series is left out.',
    ),
  weights: z
    .union([z.string(), z.literal(false)])
    .optional()
    .describe("The column of the paths' weights. With false, the paths are equally likely."),
};

const baseOption = z.union([
  ...fileSpec({ ...layoutShape, ...baseShape }).options,
  z.strictObject({ ...variablesShape, ...baseShape }),
]);

export type BaseSpec = z.infer<typeof baseOption>;

export const economyOption = economySchema
  .unwrap()
  .safeExtend({
    curve: curveFile.optional().describe("Today's risk-free spot rates or zero-coupon prices, by maturity."),
    years: wholeYears.optional().describe(`The length of each path. Default: ${USUAL.years}, or that of the base set.`),
    terms: z
      .array(wholeYears)
      .refine((terms) => new Set(terms).size === terms.length, { error: 'it names a term twice' })
      .optional()
      .describe(`Of the zero-coupon bonds, in years. Default: ${USUAL.terms.join(' and ')}, or those of the base set.`),
    base: baseOption.optional().describe('Your own set of paths for today, which is rescaled to each scenario.'),
    format: formatSchema.default('csv').describe('Of the file of paths that a program gets.'),
    ...driverShape({ ...MAIN_RISKS, ...FURTHER_MARKET_RISKS }),
    realWorld: realWorldSchema,
  })
  .optional()
  .describe('The run supplies the risk-neutral paths of each valuation.');

export type EconomySpec = NonNullable<z.infer<typeof economyOption>>;

const baseSchema = z.object({
  /** Its files, for messages. */
  source: z.string().optional(),
  paths: countSchema,
  /** The run's own, whose valuations take the first paths of the set. */
  seed: z.number(),
  /** Little-endian doubles in base 64, indexed `year * paths + path`. */
  series: z.record(z.string(), z.string()),
});

/** All that it takes to make the paths, as plain data for a run to store and for a worker to read. */
export interface StoredEconomy extends MarketModel {
  years: number;
  terms: number[];
  format: z.infer<typeof formatSchema>;
  base?: z.infer<typeof baseSchema>;
  /** In a run with the regulation's analysis. */
  regulation?: ShockSettings;
}

export const storedEconomySchema = z.object({
  spec: z.object({ economy: z.looseObject({}), realWorld: z.looseObject({}) }),
  curve: z.array(z.number()),
  drivers: z.record(z.string(), z.looseObject({ kind: z.string() })),
  years: countSchema,
  terms: z.array(countSchema),
  format: formatSchema,
  base: baseSchema.optional(),
  regulation: z.looseObject({}).optional(),
}) as z.ZodType as z.ZodType<StoredEconomy>;
