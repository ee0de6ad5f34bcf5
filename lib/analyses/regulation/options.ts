// The regulation's analysis in a run file, and which shocks follow from it for a model.

import * as z from 'zod';
import { repeatedName } from '../../inputs/tables/names.ts';
import { type ModelTraits, valuesToday } from '../../models/model.ts';
import { EQUITY_TYPES, isEquity, SHOCK_NAMES, type ShockName } from '../../regulation/charges.ts';
import { RULES, type RulesName } from '../../regulation/rules.ts';
import { longEndShape, rulesSchema } from '../../regulation/settings.ts';
import { extrapolatesAgain, type ShockSettings } from '../../regulation/shocks.ts';
import { quote, quoteAll } from '../../wording.ts';
import { checkRunOff, filingShape, givenCompany } from './inputs.ts';

/** The euro's first smoothing point, and its ultimate forward rate since 2024. */
const EURO = { lastLiquid: 20, ufr: 0.033 };

const optionsSchema = z.strictObject({
  name: z.literal('regulation'),
  ...filingShape,
  rules: rulesSchema
    .optional()
    .describe('Those until 29 January 2027, or those after. Default: those of `report.date`.'),
  company: givenCompany
    .safeExtend({
      riskMarginDeducted: z.boolean().optional().describe("Whether your model's own funds are after the risk margin."),
      riskMargin: z.number().min(0).optional().describe('If you have worked it out, in place of `runOff`.'),
    })
    .optional(),
  shocks: z
    .array(z.enum(SHOCK_NAMES))
    .optional()
    .describe('The charges that the model values. Default: all that a built-in model can, and that are not given.'),
  symmetricAdjustment: z.number().optional().describe('Of the equity shock on the valuation date, as in 0.05 for 5%.'),
  equityType: z
    .literal([1, 2])
    .optional()
    .describe('Of the equities that the shock `equity` hits. Type 1 are those listed in the EEA or the OECD.'),
  lastLiquid: longEndShape.lastLiquid.describe(
    "The first smoothing point of the model's curve, from 2027. For the euro it defaults to 20.",
  ),
  ufr: longEndShape.ufr.describe('Its ultimate forward rate. For the euro it defaults to 0.033.'),
  speed: longEndShape.speed.describe('Of its convergence. Default: 0.11.'),
});

export type RegulationOptions = z.infer<typeof optionsSchema>;

export const regulationSchema = optionsSchema.superRefine((options, context) => {
  const { shocks = [], charges = {}, company, runOff } = options;
  const refuse = (key: string, message?: string | false): void => {
    if (message) context.addIssue({ code: 'custom', path: [key], message });
  };
  const twice = repeatedName(shocks);
  refuse('shocks', twice && `it names ${quote(twice)} twice`);
  const both = shocks.find((name) => charges[name] !== undefined);
  refuse('shocks', both && `${quote(both)} is in "charges" too. Either the model values it, or you give it`);
  refuse(
    'shocks',
    shocks.some((name) => name !== 'equity' && isEquity(name)) &&
      (shocks.includes('equity') || charges.equity !== undefined) &&
      'it names a type of equity, and "equity" is the whole charge. Take the whole, or the two types',
  );
  refuse(
    'runOff',
    runOff &&
      company?.riskMargin !== undefined &&
      'it gives the risk margin, and so does "company.riskMargin". Give one',
  );
  checkRunOff(options, context);
});

/** A run that lacks its rules is asked for them, and values nothing. Until then any will do. */
export const rulesOf = ({ rules }: RegulationOptions): RulesName => rules ?? 'solvency2';

export function shockSettingsOf(options: RegulationOptions): ShockSettings {
  const { symmetricAdjustment = 0, equityType, lastLiquid = EURO.lastLiquid, ufr = EURO.ufr, speed } = options;
  return { rules: rulesOf(options), symmetricAdjustment, equityType, lastLiquid, ufr, speed };
}

/** The settings of the curve's long end that bear on the run's own shocks, and that it would take from the euro. */
export function takenFromEuro(options: RegulationOptions, model: ModelTraits): Partial<typeof EURO> {
  const movesLongEnd =
    model.shocksMarket &&
    extrapolatesAgain(RULES[rulesOf(options)]) &&
    shocksOf(options, model).some((name) => name.startsWith('rates'));
  const keys = (['lastLiquid', 'ufr'] as const).filter((key) => movesLongEnd && options[key] === undefined);
  return Object.fromEntries(keys.map((key) => [key, EURO[key]]));
}

/** Whether a model that can value this charge is to. */
export function asksFor({ shocks, charges = {} }: RegulationOptions, name: ShockName): boolean {
  const isGivenByType = name === 'equity' && EQUITY_TYPES.every((type) => charges[type] !== undefined);
  return shocks?.includes(name) ?? (charges[name] === undefined && !isGivenByType);
}

/** The charges that the model is asked to value. */
export function shocksOf(options: RegulationOptions, { builtinShocks }: ModelTraits): ShockName[] {
  const able: readonly ShockName[] = options.shocks ?? builtinShocks?.names ?? [];
  return SHOCK_NAMES.filter((name) => able.includes(name) && asksFor(options, name));
}

/** The charge that a shock's valuation gives. Beside a given type of equity, the model's `equity` is the other type. */
export function chargeValued({ charges = {} }: RegulationOptions, shock: ShockName): ShockName {
  const notGiven = EQUITY_TYPES.filter((name) => charges[name] === undefined);
  return shock === 'equity' && notGiven.length === 1 ? notGiven[0] : shock;
}

function equityProblem(options: RegulationOptions, shocks: readonly ShockName[]): string | undefined {
  const { symmetricAdjustment = 0, equityType, charges = {} } = options;
  const most = RULES[options.rules ?? 'solvency2-2027'].mostSymmetricAdjustment;
  if (Math.abs(symmetricAdjustment) > most)
    return `"symmetricAdjustment" is ${symmetricAdjustment}, and these rules hold it from -${most} to ${most}.`;
  const valuedTypes = equityType ? [EQUITY_TYPES[equityType - 1]] : EQUITY_TYPES;
  if (shocks.includes('equity') && valuedTypes.every((name) => charges[name] !== undefined))
    return `the model values "equity", and "charges" gives ${quoteAll(valuedTypes)} too. Give only the type that the model does not hold.`;
  return undefined;
}

/** What keeps the analysis from running on this model, if anything. `hasBuiltin` if any part of it is built in. */
export function regulationProblem(
  options: RegulationOptions,
  model: ModelTraits,
  hasBuiltin: boolean,
): string | undefined {
  const { shocks, company } = options;
  const { builtinShocks } = model;
  if (!valuesToday(model))
    return 'the analysis "regulation" shocks today\'s balance sheet, so every model must value that. Set "today" to true for your own.';
  if (shocks?.length && (model.fixedValues || model.estimated))
    return 'a table of values or a proxy cannot value "shocks". Give the charges under "charges".';
  const unable = builtinShocks && shocks?.find((name) => !builtinShocks.names.some((able) => able === name));
  if (unable)
    return `the built-in model cannot value the shock ${quote(unable)}. Give it under "charges". It values ${quoteAll(builtinShocks.names)}.`;
  if (hasBuiltin && company?.riskMarginDeducted && company.ownFunds === undefined)
    return '"company.riskMarginDeducted" is true, but the own funds of a built-in model are before the risk margin.';
  if (model.shocksMarket && EQUITY_TYPES.every((name) => shocks?.includes(name)))
    return 'the supplied paths have one equity index, which cannot be of both types. Have the model value "equity" with its "equityType", and give the other type under "charges".';
  return equityProblem(options, shocksOf(options, model));
}

/** Whether the run must take the risk margin off own funds. */
export const isBeforeMargin = ({ company }: RegulationOptions, model: ModelTraits): boolean =>
  company?.ownFunds === undefined && (Boolean(model.builtinShocks) || company?.riskMarginDeducted === false);

/** Otherwise the study gives the risk margin, or own funds that are already after it. */
export const worksOutMargin = (options: RegulationOptions, model: ModelTraits): boolean =>
  isBeforeMargin(options, model) &&
  options.company?.riskMargin === undefined &&
  (model.builtinShocks ?? options.runOff) !== undefined;
