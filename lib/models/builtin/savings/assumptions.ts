import * as z from 'zod';
import { QUALITY_STEPS } from '../../../regulation/tables.ts';
import { portfolioName } from '../../model.ts';
import { economySchema, realWorldSchema, share } from '../economy/assumptions.ts';
import { driverShape, type Risks } from '../economy/drivers.ts';
import { builtinFiles } from '../inputs.ts';

export const BASIC_RISKS: Risks = {
  equity: 'index',
  rates: 'curve',
  property: 'index',
  volatility: 'multiplier',
  mortality: 'multiplier',
  lapse: 'multiplier',
};

export const FURTHER_RISKS: Risks = {
  slope: 'shock only',
  curvature: 'shock only',
  spread: 'multiplier',
  rateVolatility: 'multiplier',
  expenses: 'multiplier',
  massLapse: 'shock only',
};

export const SAVINGS_RISKS: Risks = { ...BASIC_RISKS, ...FURTHER_RISKS };

const assets = z
  .strictObject({
    bonds: share(0.76).describe('Target share of market value. Cash takes what bonds, equity and property leave.'),
    equity: share(0.13),
    property: share(0.07),
    bondMaturity: z.int().min(1).max(30).default(15).describe('The length of the ladder, and the term of new bonds.'),
    bondCoupon: share(0.026, 0.3).describe('The coupon rate of the bonds held today, less any credit spread.'),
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

export const creditSchema = z.strictObject({
  share: share(0.35).describe('Of the bonds, that are corporate.'),
  spread: share(0.012, 0.2).describe('Of corporate bonds today, continuously compounded.'),
  qualityStep: z
    .literal(QUALITY_STEPS)
    .optional()
    .describe("Their credit quality step, for the regulation's spread shock."),
});

const premiums = z.strictObject({
  ofReserves: z.number().min(0).max(1).describe("A year's premiums, as a share of each model point's reserve today."),
});

const profitSharing = z.strictObject({
  share: share(0.9).describe("The policyholders' share of the income on their funds."),
  smoothingReserve: share(0.02).describe('Today, as a share of the reserves.'),
  smoothingCap: share(0.06).describe('As a share of the reserves.'),
  minimumRelease: share(0.125).describe('The least share of the smoothing reserve that is credited each year.'),
  fundsGuarantees: z
    .boolean()
    .default(false)
    .describe("French practice: guarantees are met from the policyholders' share and the smoothing reserve first."),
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

/** The yearly expenses of a policy of the sample book. */
export const SAMPLE_PER_POLICY = 35;

const expenses = z.strictObject({
  perPolicy: z
    .number()
    .min(0)
    .optional()
    .describe(`A year, in the currency unit of the reserves. The sample model points have ${SAMPLE_PER_POLICY}.`),
  ofReserves: share(0.002, 0.1),
  inflation: share(0.02, 0.3, -0.1),
});

export const savingsSchema = z.strictObject({
  builtin: z.literal('savings'),
  name: portfolioName,
  ...builtinFiles.shape,
  ...driverShape(SAVINGS_RISKS),
  years: z.int().min(1).max(100).default(40).describe('The horizon, in years from today.'),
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
  credit: creditSchema.optional().describe('Corporate bonds. A table with a spread factor turns them on too.'),
  premiums: premiums.optional().describe('Future premiums, unless the model points have their own.'),
  profitSharing: profitSharing.prefault({}),
  lapses: lapses.prefault({}),
  expenses: expenses.prefault({}),
});

export type SavingsSpec = z.infer<typeof savingsSchema>;
