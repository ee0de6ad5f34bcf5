import type { ReadInput } from '../../tables/file-spec.ts';
import { readBuiltinFiles } from '../builtin-inputs.ts';
import type { Curve } from '../economy/curve.ts';
import { type Drivers, matchRisks } from '../economy/drivers.ts';
import type { ModelColumns } from '../kind.ts';
import type { ModelTraits } from '../model.ts';
import type { Mortality } from '../mortality.ts';
import { SAVINGS_RISKS, type SavingsSpec } from './assumptions.ts';
import { MODEL_POINT_COLUMNS, type ModelPoint, modelPointsFromTable, sampleModelPoints } from './model-points.ts';

/** Raise this with any change that moves a figure: a run cannot be resumed across two versions. */
export const SAVINGS_VERSION = '1';

/** All that the savings model needs, as plain data that a run stores and hands to its workers. */
export interface SavingsData {
  spec: SavingsSpec;
  curve: Curve;
  mortality: Mortality;
  /** In order of falling term. */
  points: ModelPoint[];
  drivers: Drivers;
}

export async function prepareSavings(
  spec: SavingsSpec,
  read: ReadInput,
  columns: ModelColumns,
): Promise<{ data: SavingsData; traits: ModelTraits }> {
  const drivers = matchRisks(columns, SAVINGS_RISKS, spec);
  const horizon = 1 + spec.years + spec.assets.bondMaturity;
  const { notes, ...inputs } = await readBuiltinFiles(spec, read, horizon, {
    columns: MODEL_POINT_COLUMNS,
    fromTable: modelPointsFromTable,
    sample: sampleModelPoints,
  });
  inputs.points.sort((a, b) => b.term - a.term);
  return {
    data: { spec, ...inputs, drivers },
    traits: { name: 'built-in savings model', version: SAVINGS_VERSION, discount: inputs.curve[1], notes },
  };
}
