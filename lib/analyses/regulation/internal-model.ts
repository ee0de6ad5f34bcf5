// The SCR that an internal model files. The nested loss takes the place of the basic SCR in the regulation's formulas.

import * as z from 'zod';
import { filingSchema, requirementsOf } from './filing.ts';
import type { Filed } from './published.ts';

export const internalModelSchema = z.object({
  scr: z.number().describe("The result's own `scr`, which is the nested loss, with operational risk and less tax."),
  operational: z.number(),
  adjustmentTax: filingSchema.shape.adjustmentTax,
  riskMargin: filingSchema.shape.riskMargin,
  ownFunds: z.number().describe('After the risk margin.'),
  ratio: z.number().nullable().describe('Those own funds over this SCR. Null if the SCR is zero.'),
  mcr: z.number(),
});

export type InternalModel = z.infer<typeof internalModelSchema>;

/** There is no adjustment for provisions, as the model has already lowered the bonuses in each scenario. */
export function internalModelOf(
  { filing: { riskMargin }, filingBasis: { company } }: Filed,
  loss: number,
): InternalModel {
  const { scr, operational, adjustmentTax, ratio, mcr } = requirementsOf(company, Math.max(0, loss));
  return { scr, operational, adjustmentTax, riskMargin, ownFunds: company.ownFunds, ratio, mcr };
}
