// The regulation's part of a result.

import * as z from 'zod';
import { CHARGE_NAMES, SHOCK_NAMES } from '../../regulation/charges.ts';
import { RULES_NAMES } from '../../regulation/rules.ts';
import { chargeSchema, filingSchema, type Position } from './filing.ts';
import { COMPANY_KEYS } from './inputs.ts';

const chargeName = z.enum(CHARGE_NAMES);

const runFilingSchema = z.object({
  ...filingSchema.shape,
  charges: z.record(chargeName, chargeSchema),
  equityTypes: z
    .array(chargeSchema)
    .optional()
    .describe('The charges for equity of types 1 and 2, if they are known apart.'),
});

const filingBasisSchema = z.object({
  rules: z.enum(RULES_NAMES),
  sources: z
    .record(chargeName, z.enum(['valued', 'given', 'does not apply', 'left at zero']))
    .describe('Only a run that began before release 0.3 leaves a charge at zero without being told to.'),
  standardErrors: z
    .partialRecord(z.enum(SHOCK_NAMES), z.number())
    .describe('Of the net charges, from the inner paths, if the model gives its means over groups of them.'),
  company: z
    .record(z.enum(COMPANY_KEYS), z.number())
    .describe('As the formula took it: given, from the model, or zero.'),
  marginDeducted: z.boolean().describe("Whether the run took the risk margin off the model's own funds."),
  runOffFrom: z.enum(['run file', 'provisions']).optional(),
  runOff: z.array(z.number()).optional().describe("The reference undertaking's SCR at the start of each year."),
  curve: z.array(z.number()).optional().describe('The spot rates by which it is discounted.'),
});

const internalModelSchema = z.object({
  scr: z.number().describe("The result's own `scr`, which is the nested loss, with operational risk and less tax."),
  operational: z.number(),
  adjustmentTax: filingSchema.shape.adjustmentTax,
  riskMargin: filingSchema.shape.riskMargin,
  ownFunds: z.number().describe('After the risk margin.'),
  ratio: z.number().nullable().describe('Those own funds over this SCR. Null if the SCR is zero.'),
  mcr: z.number(),
});

export type InternalModel = z.infer<typeof internalModelSchema>;

export interface Filed {
  filing: z.infer<typeof runFilingSchema>;
  filingBasis: z.infer<typeof filingBasisSchema>;
}

export const regulationFields = {
  internalModel: internalModelSchema
    .optional()
    .describe(
      'With the analysis `regulation`: the SCR, the MCR and the solvency ratio that follow from the nested loss.',
    ),
  filing: runFilingSchema.optional().describe("With the analysis `regulation`: the regulation's standard formula."),
  filingBasis: filingBasisSchema.optional().describe('What the filing was worked out from, beside its charges.'),
};

export type RegulationFields = z.infer<z.ZodObject<typeof regulationFields>>;

export const positionFiled = ({ filing: { charges }, filingBasis }: Filed): Position => ({ ...filingBasis, charges });
