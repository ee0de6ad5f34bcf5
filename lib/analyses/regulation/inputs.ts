// What a user gives for the regulation's formula: in a file for `tailbound aggregate`, or in a run file.

import * as z from 'zod';
import type { ReadInput } from '../../inputs/tables/file-spec.ts';
import { looseKey } from '../../inputs/tables/names.ts';
import { curveFile, readCurve } from '../../models/builtin/files/curve-file.ts';
import { CHARGE_NAMES, EQUITY_TYPES, isMarket, SHOCK_NAMES, type ShockName } from '../../regulation/charges.ts';
import { ratesOfPrices } from '../../regulation/extrapolation.ts';
import { decimalRate, LAST_YEAR, rulesSchema } from '../../regulation/settings.ts';
import { count, quote } from '../../wording.ts';

const size = z.number().min(0);

const givenCharge = z.union([size, z.strictObject({ gross: size, net: size })]).optional();

const MODULE = /^(market|life|counterparty|r00[123]0)(underwriting|default)?(risks?)?(module|total)?$/;
const OTHER_MODULE = /^(health|nonlife|intangibles?(assets?)?|r00[457]0)(underwriting)?(risks?)?(module|total)?$/;
const WORKED_OUT = /^(operational(risk)?|diversification|(net)?(b|basic)?scr|r0(060|100|130))$/;

/** The lines of a published filing are not charges. Its template is S.25.01, whose rows have codes such as R0010. */
const publishedLine: z.core.$ZodErrorMap = (issue) => {
  if (issue.code !== 'unrecognized_keys') return undefined;
  const key = looseKey(issue.keys[0]).replace(/^(scr|total)(?=.{4})|(?<=.{6}|life)scr$/, '');
  if (MODULE.test(key))
    return 'names the total of a module, as in S.25.01, and not a charge. Only "aggregate" takes totals, as "modules": {"market": ..., "default": ..., "life": ...}.';
  if (OTHER_MODULE.test(key)) return 'is out of scope. The modules here are "market", "default" and "life".';
  return WORKED_OUT.test(key) ? 'is worked out from the charges and "company", and cannot be given.' : undefined;
};

const givenCharges = z
  .strictObject(
    {
      ...(Object.fromEntries(SHOCK_NAMES.map((name) => [name, givenCharge])) as Record<ShockName, typeof givenCharge>),
      others: z.literal(0).optional().describe('With 0, no charge applies but those that are valued or given.'),
    },
    { error: publishedLine },
  )
  .refine((charges) => charges.equity === undefined || EQUITY_TYPES.every((name) => charges[name] === undefined), {
    error: 'it has "equity", which is the whole charge, and a type of equity too. Give the whole, or the two types',
  })
  .describe('Each is gross and net of the change in future discretionary benefits, or one number for both.');

const companyShape = {
  ownFunds: z.number().describe('Eligible to cover the SCR, with the risk margin deducted.'),
  futureDiscretionaryBenefits: size.describe('The value of the bonuses that are not yet granted.'),
  guaranteedProvisions: z.number().describe('Of with-profit policies, without future discretionary benefits.'),
  linkedProvisions: z.number().describe('Of unit-linked policies.'),
  otherProvisions: z.number(),
  capitalAtRisk: z.number(),
  premiums: size.describe('Earned in the last 12 months, with the unit-linked ones.'),
  linkedPremiums: size,
  previousPremiums: size.describe('Earned in the 12 months before those, with the unit-linked ones.'),
  previousLinkedPremiums: size,
  linkedExpenses: size.describe('Of unit-linked policies, in the last 12 months.'),
  taxRate: decimalRate(0, 1, '0.25 for 25%'),
  taxLimit: size.describe('The most tax relief that can be justified.'),
  minimumCapitalFloor: size.describe("The MCR's absolute floor, in the unit of the other amounts."),
};

export type Company = Record<keyof typeof companyShape, number>;

export const COMPANY_KEYS = Object.keys(companyShape) as (keyof Company)[];

export const PROVISIONS = ['guaranteedProvisions', 'linkedProvisions', 'otherProvisions'] as const;

export const givenCompany = z
  .strictObject(companyShape)
  .partial()
  .superRefine((company, context) => {
    for (const [part, whole] of [
      ['linkedPremiums', 'premiums'],
      ['previousLinkedPremiums', 'previousPremiums'],
    ] as const)
      if ((company[part] ?? 0) > (company[whole] ?? Infinity))
        context.addIssue({
          code: 'custom',
          path: [part],
          message: `it is more than "${whole}", which must include it`,
        });
  });

/** Operational risk would be wrong if a figure on the right were taken as zero, while the one on the left is not. */
const GOES_WITH: [keyof Company, keyof Company][] = [
  ['premiums', 'previousPremiums'],
  ['previousPremiums', 'premiums'],
  ['linkedPremiums', 'premiums'],
  ['linkedPremiums', 'previousLinkedPremiums'],
  ['previousLinkedPremiums', 'linkedPremiums'],
];

export const missingCompanions = (company: Partial<Company> = {}): [keyof Company, keyof Company][] =>
  GOES_WITH.filter(([given, needed]) => company[given] && company[needed] === undefined);

export const filingShape = {
  rules: rulesSchema,
  charges: givenCharges.optional(),
  company: givenCompany.optional(),
  runOff: z
    .array(size)
    .min(1)
    .max(LAST_YEAR)
    .optional()
    .describe("For the risk margin: the reference undertaking's SCR at the start of the years 0, 1, 2 and so on."),
  curve: z
    .union([z.array(decimalRate(-0.1, 0.4, '0.02 for 2%')), ...curveFile.options])
    .optional()
    .describe('For `runOff`: the basic spot rates for the years 1, 2 and so on, or a curve file.'),
};

export type Given = z.infer<z.ZodObject<typeof filingShape>>;

export function checkRunOff({ runOff, curve }: Pick<Given, 'runOff' | 'curve'>, context: z.RefinementCtx): void {
  const refuse = (key: string, message: string): void => context.addIssue({ code: 'custom', path: [key], message });
  if (runOff && !curve) refuse('runOff', 'it needs "curve", the basic spot rates by which it is discounted');
  if (runOff && Array.isArray(curve) && curve.length < runOff.length)
    refuse(
      'curve',
      `it has ${count(curve.length, 'rate')}, and "runOff" needs one for each of its ${runOff.length} years`,
    );
}

const givenModules = z
  .strictObject({ market: givenCharge, default: givenCharge, life: givenCharge }, { error: publishedLine })
  .describe("The modules' totals, as a published filing gives them. Each takes the place of its charges.");

export type GivenModules = z.infer<typeof givenModules>;

const moduleOf = (name: ShockName): keyof GivenModules =>
  isMarket(name) ? 'market' : name === 'default' ? name : 'life';

export const filingFileSchema = z
  .strictObject({ ...filingShape, modules: givenModules.optional() }, { error: publishedLine })
  .superRefine((given, context) => {
    const { charges = {}, modules = {}, company } = given;
    checkRunOff(given, context);
    for (const [key, needed] of missingCompanions(company))
      context.addIssue({
        code: 'custom',
        path: ['company', key],
        message: `operational risk needs ${quote(needed)} beside it. Give that too, even if it is 0`,
      });
    for (const name of SHOCK_NAMES)
      if (charges[name] !== undefined && modules[moduleOf(name)] !== undefined)
        context.addIssue({
          code: 'custom',
          path: ['charges', name],
          message: `it is a part of "modules.${moduleOf(name)}". Give the module's total or its charges, and not both`,
        });
  });

/** The charges that a file leaves at zero without saying so. */
export function omittedCharges({ charges = {}, modules = {} }: z.infer<typeof filingFileSchema>): ShockName[] {
  const byType = EQUITY_TYPES.some((name) => charges[name] !== undefined);
  const names = byType ? SHOCK_NAMES.filter((name) => name !== 'equity') : CHARGE_NAMES;
  return names.filter((name) => (charges[name] ?? modules[moduleOf(name)] ?? charges.others) === undefined);
}

/** A rate for each year of the run-off, if there is one. */
export async function readRunOffCurve(
  { runOff, curve }: Pick<Given, 'runOff' | 'curve'>,
  read: ReadInput,
): Promise<{ rates: number[]; notes: string[]; source?: string } | undefined> {
  if (!runOff || !curve) return undefined;
  if (Array.isArray(curve)) return { rates: curve.slice(0, runOff.length), notes: [] };
  const { curve: prices, notes, reading } = await readCurve(read, curve, runOff.length);
  return { rates: ratesOfPrices(prices), notes, source: reading.source };
}
