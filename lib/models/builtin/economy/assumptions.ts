import * as z from 'zod';
import { cholesky } from '../../../math/cholesky.ts';

/** A rate or a share, written as 0.03 for 3%. The limit catches a figure written in percent. */
export function share(byDefault: number, most = 1, least = 0): z.ZodDefault<z.ZodNumber> {
  return z.number().min(least).max(most).default(byDefault);
}

export function driverCorrelations(economy: Economy): number[][] {
  const { equityRates, propertyRates, equityProperty } = economy.correlations;
  return [
    [1, equityRates, propertyRates],
    [equityRates, 1, equityProperty],
    [propertyRates, equityProperty, 1],
  ];
}

const economyShape = z.strictObject({
  meanReversion: share(0.05, 2),
  rateVolatility: share(0.006, 0.1).describe('Of the short rate, absolute.'),
  equityVolatility: share(0.17),
  propertyVolatility: share(0.09),
  correlations: z
    .strictObject({ equityRates: share(0.1, 1, -1), propertyRates: share(0, 1, -1), equityProperty: share(0.4, 1, -1) })
    .prefault({}),
  sampling: z.enum(['pseudo-random', 'sobol']).default('pseudo-random'),
});

export type Economy = z.infer<typeof economyShape>;

export const economySchema = economyShape
  .refine((economy) => 'lower' in cholesky(driverCorrelations(economy), 1e-9), {
    path: ['correlations'],
    error: 'these three correlations do not form a positive definite matrix',
  })
  .prefault({})
  .describe('The risk-neutral economy of the inner paths.');

export const realWorldSchema = z
  .strictObject({
    equityPremium: share(0.04, 1, -1),
    equityVolatility: share(0.19),
    propertyPremium: share(0.02, 1, -1),
    propertyVolatility: share(0.11),
    rateVolatility: share(0.0075, 0.1),
    impliedVolatilityVolatility: share(0.15),
    mortalityVolatility: share(0.055),
    lapseVolatility: share(0.16),
    slopeVolatility: share(0.003, 0.1).describe('The rise of the longest spot rates, and the fall of the shortest.'),
    curvatureVolatility: share(0.0015, 0.1).describe('The rise of the spot rate at seven years.'),
    spreadVolatility: share(0.3),
    impliedRateVolatilityVolatility: share(0.15),
    expenseVolatility: share(0.05),
    massLapse: share(0.2, 0.99).describe('The share of policies that leave at once in the one-in-200 shock.'),
  })
  .prefault({})
  .describe('What one standard deviation of each factor does in the first year.');
