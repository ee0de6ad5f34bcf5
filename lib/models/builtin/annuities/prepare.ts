import * as z from 'zod';
import { InputError } from '../../../errors.ts';
import { optionsOf, type ReadInput } from '../../../inputs/tables/file-spec.ts';
import { range } from '../../../math/order.ts';
import { seededRandom } from '../../../math/random.ts';
import { type ModelColumns, portfolioName } from '../../model.ts';
import type { BuiltinData, PreparedBuiltin } from '../builtin-kind.ts';
import { share } from '../economy/assumptions.ts';
import { driverShape, matchRisks, type Risks } from '../economy/drivers.ts';
import type { PointColumns } from '../files/point-columns.ts';
import { builtinFiles, readBuiltinFiles } from '../inputs.ts';
import { deathRate, type Mortality } from '../mortality.ts';

/** Raise this with any change that moves a figure: a run cannot be resumed across two versions. */
export const ANNUITIES_VERSION = '1';
export const ANNUITY_RISKS: Risks = { inflation: 'index', longevity: 'multiplier', rates: 'curve', equity: 'index' };
/** Payments are projected for this many years from today. */
export const HORIZON = 80;
/** Annuitants are taken to be past any select period. */
export const ULTIMATE = Infinity;

export const annuitiesSchema = z.strictObject({
  builtin: z.literal('annuities'),
  name: portfolioName,
  ...builtinFiles.shape,
  ...driverShape(ANNUITY_RISKS),
  improvement: z
    .number()
    .min(-0.1)
    .max(0.1)
    .optional()
    .describe('The yearly fall of death rates. Default: 0 for your own life table, and 0.01 for the sample.'),
  expenses: share(0.015).describe('As a share of the payments.'),
  indexation: z
    .strictObject({ floor: share(0, 1, -1), cap: share(0.05, 10, -1) })
    .refine(({ floor, cap }) => floor <= cap, { error: '"floor" must not be above "cap"' })
    .prefault({})
    .describe("The limits on a year's increase."),
  inflation: z
    .strictObject({ breakeven: share(0.021, 0.3, -0.1), volatility: share(0.009, 0.1), meanReversion: share(0.2, 2) })
    .prefault({})
    .describe('The risk-neutral law of inflation.'),
  assets: z
    .strictObject({
      surplus: share(0.15, 10, -1).describe('Over the best estimate with no options.'),
      equity: share(0.1),
      indexLinked: share(0.5).describe('Nominal bonds take what equity and index-linked bonds leave.'),
      bondMaturity: z.int().min(1).max(HORIZON).default(30),
    })
    .refine(({ equity, indexLinked }) => equity + indexLinked <= 1, { error: 'the shares add up to more than 1' })
    .prefault({}),
  realWorld: z
    .strictObject({
      inflationVolatility: share(0.012, 0.1),
      longevityVolatility: share(0.08),
      equityPremium: share(0.04, 1, -1),
      equityVolatility: share(0.19),
      rateVolatility: share(0.0075, 0.1),
      meanReversion: share(0.05, 2),
    })
    .prefault({})
    .describe('What one standard deviation of each factor does in the first year.'),
});

export type AnnuitiesSpec = z.infer<typeof annuitiesSchema>;

/** A user's life table is taken as it is. */
export const improvementOf = ({ improvement, mortality }: AnnuitiesSpec): number =>
  improvement ?? (mortality ? 0 : 0.01);

export interface Annuitants {
  age: number;
  /** What the whole group would be paid this year, before indexation. */
  annuity: number;
  /** Whole years in which nothing is paid yet. */
  deferral: number;
}

export type AnnuitiesData = BuiltinData<AnnuitiesSpec, Annuitants>;

function annuitantsFromTable(columns: PointColumns, youngestAge: number): Annuitants[] {
  const age = columns.numbers('age', 'whole', youngestAge, 130);
  const annuity = columns.numbers('annuity', 'payment', 0);
  const deferral = columns.numbers('deferral', 'whole', 0, 60);
  if (annuity.every((value) => value === 0)) throw new InputError(`${columns.table.source}: every annuity is zero.`);
  return Array.from({ length: columns.table.rows }, (_, row) => ({
    age: age[row],
    annuity: annuity[row],
    deferral: deferral[row],
  }));
}

/** A made-up book, from deferred members of 52 to pensioners of 90. */
export function sampleAnnuitants(): Annuitants[] {
  const random = seededRandom(2016);
  return Array.from({ length: 20 }, (_, index) => {
    const age = 52 + 2 * index;
    return {
      age,
      annuity: 1000 * Math.round((1500 - 40 * Math.abs(age - 68)) * (0.8 + 0.4 * random.uniform())),
      deferral: Math.max(0, 65 - age),
    };
  });
}

/** Whether any of the group live to their first payment. */
function isEverPaid({ age, annuity, deferral }: Annuitants, mortality: Mortality): boolean {
  return annuity > 0 && range(deferral + 1).every((year) => deathRate(mortality, age + year, ULTIMATE) < 1);
}

export async function prepareAnnuities(
  spec: AnnuitiesSpec,
  read: ReadInput,
  columns: ModelColumns,
): Promise<PreparedBuiltin<AnnuitiesData>> {
  const drivers = matchRisks(columns, ANNUITY_RISKS, spec);
  const { notes, readings, questions, ...inputs } = await readBuiltinFiles(spec, read, HORIZON, {
    columns: ['age', 'annuity', 'deferral'],
    amounts: ['annuity'],
    fromTable: annuitantsFromTable,
    sample: sampleAnnuitants,
    oldestAge: ({ age }) => age + HORIZON - 1,
  });
  if (!inputs.points.some((point) => isEverPaid(point, inputs.mortality))) {
    const file = spec.modelPoints ?? spec.mortality;
    throw new InputError(
      `${file ? optionsOf(file).file : 'The sample data'}: no annuity is ever paid, as the mortality table ends before every first payment.`,
    );
  }
  return {
    data: { spec, ...inputs, drivers },
    questions,
    traits: {
      name: 'built-in annuities model',
      version: ANNUITIES_VERSION,
      discount: inputs.curve[1],
      notes,
      readings,
    },
  };
}
