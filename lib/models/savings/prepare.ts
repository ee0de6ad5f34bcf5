import type { Scenarios } from '../../scenarios/scenarios.ts';
import { openTable, type ReadInput } from '../../tables/file-spec.ts';
import { type Curve, readCurve, sampleCurve } from '../economy/curve.ts';
import { matchRisks } from '../economy/first-year.ts';
import type { ModelTraits } from '../model.ts';
import { type Mortality, readMortality, sampleMortality } from '../mortality.ts';
import { SAVINGS_RISKS, type SavingsRisk, type SavingsSpec } from './assumptions.ts';
import { type ModelPoint, modelPointsFromTable, sampleModelPoints } from './model-points.ts';

/** Raise this with any change that moves a figure: a run cannot be resumed across two versions. */
export const SAVINGS_VERSION = '1';

/** All that the savings model needs, as plain data that a run stores and hands to its workers. */
export interface SavingsData {
  spec: SavingsSpec;
  curve: Curve;
  mortality: Mortality;
  /** In order of falling term. */
  points: ModelPoint[];
  /** The position among the factors of each risk that the table drives. */
  positions: Partial<Record<SavingsRisk, number>>;
}

export async function prepareSavings(
  spec: SavingsSpec,
  read: ReadInput,
  source: string,
  scenarios: Scenarios,
): Promise<{ data: SavingsData; traits: ModelTraits }> {
  const positions = matchRisks(source, scenarios, SAVINGS_RISKS, spec);
  const horizon = 1 + spec.years + spec.assets.bondMaturity;
  const { curve, notes } = spec.curve
    ? await readCurve(read, spec.curve, horizon)
    : { curve: sampleCurve(horizon), notes: [] };
  const mortality = spec.mortality ? await readMortality(read, spec.mortality) : sampleMortality();
  const points = spec.modelPoints
    ? modelPointsFromTable(await openTable(read, 'modelPoints', spec.modelPoints), mortality.firstAge)
    : sampleModelPoints();
  points.sort((a, b) => b.term - a.term);

  const samples = (['curve', 'mortality', 'modelPoints'] as const).filter((key) => !spec[key]);
  if (samples.length > 0) {
    notes.push(
      `The model used made-up sample data for ${samples.map((key) => `"${key}"`).join(', ')}: no file was given.`,
    );
  }
  return {
    data: { spec, curve, mortality, points, positions },
    traits: { name: 'built-in savings model', version: SAVINGS_VERSION, discount: curve[1], notes },
  };
}
