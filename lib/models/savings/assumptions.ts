import * as z from 'zod';
import { builtinFiles } from '../builtin-inputs.ts';
import { economySchema, realWorldSchema, share } from '../economy/assumptions.ts';
import { driverShape, type Risks } from '../economy/drivers.ts';
import { portfolioName } from '../model.ts';

export const SAVINGS_RISKS: Risks = {
  equity: 'index',
  rates: 'curve',
  property: 'index',
  volatility: 'multiplier',
  mortality: 'multiplier',
  lapse: 'multiplier',
};

const assets = z
  .strictObject({
    bonds: share(0.76).describe('Target share of market value. Cash takes what bonds, equity and property leave.'),
    equity: share(0.13),
    property: share(0.07),
    bondMaturity: z.int().min(1).max(30).default(15).describe('The length of the ladder, and the term of new bonds.'),
    bondCoupon: share(0.026, 0.3).describe('The coupon rate of the bonds held today.'),
    equityGain: share(0.12, 10, -0.99).describe('Market value over book value, less 1.'),
    propertyGain: share(0.15, 10, -0.99),
    dividendYield: share(0.025, 0.3),
    rentalYield: share(0.035, 0.3),
    turnover: share(0.1).describe('The share of unrealised equity and property gains that is realised each year.'),
    capital: share(0.09, 5).describe("Shareholders' book capital, as a share of the reserves."),
  })
  .refine(({ bonds, equity, property }) => bonds + equity + property <= 1 + 1e-12, {
    error: 'the shares of bonds, equity and property add up to more than 1',
  });

const profitSharing = z.strictObject({
  share: share(0.9).describe("The policyholders' share of the income on their funds."),
  smoothingReserve: share(0.02).describe('Today, as a share of the reserves.'),
  smoothingCap: share(0.06).describe('As a share of the reserves.'),
  minimumRelease: share(0.125).describe('The least share of the smoothing reserve that is credited each year.'),
});

const lapses = z
  .strictObject({
    structural: z
      .array(z.number().min(0).max(1))
      .min(1)
      .default([0.02, 0.025, 0.03, 0.03, 0.03, 0.03, 0.03, 0.03, 0.07, 0.045])
      .describe('By policy year. The last rate holds from then on.'),
    competitorSpread: share(0.003, 0.1, -0.1).describe('The competitor serves the market yield less this.'),
    riseFrom: share(0.005, 0.2).describe("The shortfall against the competitor's rate at which lapses start to rise."),
    riseTo: share(0.04, 0.2),
    maximumRise: share(0.3),
    fallFrom: share(0.01, 0.2).describe("The excess over the competitor's rate at which lapses start to fall."),
    fallTo: share(0.03, 0.2),
    maximumFall: share(0.03),
  })
  .refine(({ riseFrom, riseTo, fallFrom, fallTo }) => riseFrom < riseTo && fallFrom < fallTo, {
    error: '"riseFrom" must be below "riseTo", and "fallFrom" below "fallTo"',
  });

const expenses = z.strictObject({
  perPolicy: z.number().min(0).default(35).describe('A year, in the currency unit of the reserves.'),
  ofReserves: share(0.002, 0.1),
  inflation: share(0.02, 0.3, -0.1),
});

export const savingsSchema = z.strictObject({
  builtin: z.literal('savings'),
  name: portfolioName,
  ...builtinFiles.shape,
  ...driverShape(SAVINGS_RISKS),
  years: z.int().min(1).max(100).default(40).describe('The length of the inner paths.'),
  representativePaths: z
    .int()
    .min(20)
    .max(2000)
    .multipleOf(2)
    .optional()
    .describe('Value scenarios on this many weighted paths, chosen from all.'),
  economy: economySchema,
  realWorld: realWorldSchema,
  assets: assets.prefault({}),
  profitSharing: profitSharing.prefault({}),
  lapses: lapses.prefault({}),
  expenses: expenses.prefault({}),
});

export type SavingsSpec = z.infer<typeof savingsSchema>;
