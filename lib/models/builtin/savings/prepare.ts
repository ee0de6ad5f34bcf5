import { InputError } from '../../../errors.ts';
import { optionsOf, type ReadInput } from '../../../inputs/tables/file-spec.ts';
import { askFor } from '../../../questions.ts';
import { CHARGE_NAMES, isSelective } from '../../../regulation/charges.ts';
import { percent, type Remark } from '../../../wording.ts';
import type { ModelColumns } from '../../model.ts';
import type { Move } from '../../move.ts';
import type { BuiltinData, PreparedBuiltin, ShockQuestions } from '../builtin-kind.ts';
import { type Drivers, matchFurtherRisks, matchRisks } from '../economy/drivers.ts';
import { withMovedRates } from '../economy/market.ts';
import { readBuiltinFiles } from '../inputs.ts';
import { BASIC_RISKS, creditSchema, FURTHER_RISKS, type SavingsSpec } from './assumptions.ts';
import {
  MODEL_POINT_COLUMNS,
  type ModelPoint,
  modelPointsFromTable,
  PREMIUM_COLUMN,
  sampleModelPoints,
} from './model-points.ts';

/** Raise this with any change that moves a figure: a run cannot be resumed across two versions. */
export const SAVINGS_VERSION = '2';

/** The points are in order of falling term, and `spec.credit` is filled in if the table's factors call for it. */
export interface SavingsData extends BuiltinData<SavingsSpec, ModelPoint> {
  /** After a move of the market: the assumptions on which the fund bought its assets, and the changes in their prices since. */
  moved?: { bought: SavingsSpec; equity: number; property: number };
}

/** A spread never falls below zero. */
export function movedSavings(data: SavingsData, { equity = 0, property = 0, rates, spread = 0 }: Move): SavingsData {
  const { spec } = data;
  const credit = spec.credit && { ...spec.credit, spread: Math.max(0, spec.credit.spread + spread) };
  return { ...withMovedRates(data, rates), spec: { ...spec, credit }, moved: { bought: spec, equity, property } };
}

/** Gives the run file's premiums to model points that have none of their own. */
function withPremiums({ premiums, modelPoints }: SavingsSpec, points: ModelPoint[], notes: Remark[]): ModelPoint[] {
  if (!premiums) return points;
  const file = modelPoints ? optionsOf(modelPoints).file : 'The sample data';
  if (points[0].premium !== undefined) {
    notes.push(`The model took its premiums from "${PREMIUM_COLUMN}" in ${file}, and not from "premiums".`);
    return points;
  }
  const unpaid = points.findIndex(({ policies, reserve }) => premiums.ofReserves * reserve > 0 && policies === 0);
  if (unpaid >= 0) throw new InputError(`${file}: model point ${unpaid + 1} has no policies to pay the "premiums".`);
  return points.map((point) => ({ ...point, premium: premiums.ofReserves * point.reserve }));
}

/** A spread factor with no corporate bonds would be a risk left out without a word. */
function withCredit(spec: SavingsSpec, drivers: Drivers, notes: Remark[]): SavingsSpec {
  if (spec.credit || !drivers.spread) return spec;
  const credit = creditSchema.parse({});
  notes.push({
    bearing: 'assumption',
    finding: `The table has a spread factor, so ${percent(credit.share)} of the bonds were taken to be corporate, at a spread of ${percent(credit.spread)}.`,
    advice: `Set "credit" to the fund's own figures.`,
  });
  return { ...spec, credit };
}

export async function prepareSavings(
  spec: SavingsSpec,
  read: ReadInput,
  columns: ModelColumns,
): Promise<PreparedBuiltin<SavingsData>> {
  const basic = matchRisks(columns, BASIC_RISKS, spec);
  const { drivers, notes: driverNotes } = matchFurtherRisks(columns, FURTHER_RISKS, spec, basic);
  const horizon = 1 + spec.years + spec.assets.bondMaturity;
  const { notes, readings, questions, ...inputs } = await readBuiltinFiles(spec, read, horizon, {
    columns: MODEL_POINT_COLUMNS,
    amounts: ['policies', 'reserve', PREMIUM_COLUMN],
    fromTable: modelPointsFromTable,
    sample: sampleModelPoints,
    oldestAge: ({ age, term }) => age + Math.min(term, spec.years) - 1,
  });
  if (spec.modelPoints && spec.expenses.perPolicy === undefined)
    questions.push(askFor('expenses.perPolicy', "a policy's expenses for a year, in the unit of your reserves."));
  notes.push(...driverNotes);
  const points = withPremiums(spec, inputs.points, notes).sort((a, b) => b.term - a.term);
  const traits = {
    name: 'built-in savings model',
    version: SAVINGS_VERSION,
    discount: inputs.curve[1],
    notes,
    readings,
  };
  return {
    data: { spec: withCredit(spec, drivers, notes), ...inputs, points, drivers },
    questions,
    traits: spec.representativePaths ? { ...traits, representativePaths: true } : traits,
  };
}

export function savingsShocks({ spec: { credit } }: SavingsData): ShockQuestions {
  const rating = askFor(
    'credit.qualityStep',
    'the credit quality step of the corporate bonds, for the spread shock. It is 0 for AAA, 1 for AA, 2 for A, 3 for BBB and so on to 6, or unrated.',
  );
  return {
    ratesUp: [],
    ratesDown: [],
    equity: [],
    property: [],
    spread: credit && (credit.qualityStep === undefined ? [rating] : []),
    expense: [],
    ...Object.fromEntries(CHARGE_NAMES.filter(isSelective).map((name) => [name, []])),
  };
}
