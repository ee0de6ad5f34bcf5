import * as z from 'zod';
import { nameSchema } from '../../../settings.ts';

export const columnsSchema = z
  .union([nameSchema, z.array(nameSchema).min(1)])
  .describe('A list of columns, or a pattern such as zc_*.');

const single = {
  column: nameSchema,
  name: nameSchema.optional().describe("The factor's name. Default: the column's."),
};
const initial = z
  .number()
  .gt(0)
  .default(1)
  .describe('The level of the index today. Only the reported drift depends on it.');

const extractionSpecSchema = z.discriminatedUnion('extract', [
  z.strictObject({ extract: z.literal('lognormal'), ...single, initial }),
  z.strictObject({ extract: z.literal('nig'), ...single, initial }),
  z.strictObject({ extract: z.literal('normal-scores'), ...single }),
  z.strictObject({ extract: z.literal('zero-coupon'), columns: columnsSchema, name: nameSchema }),
  z.strictObject({
    extract: z.literal('principal-components'),
    columns: columnsSchema,
    name: nameSchema.describe('The factors are named after it, with their number from 1.'),
    count: z.int().min(1).default(2),
    logarithm: z.boolean().default(false).describe('Work on the logarithms of the columns, as suits prices.'),
  }),
]);

export type ExtractionSpec = z.infer<typeof extractionSpecSchema>;

export const EXTRACTS = extractionSpecSchema.options.map((option) => option.shape.extract.value);

/** A column as it is, or an extraction. */
export const factorSchema = z.union([nameSchema, extractionSpecSchema]);

export type FactorSpec = z.infer<typeof factorSchema>;
