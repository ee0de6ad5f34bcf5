// A table of scenarios as a fit sees it. Each factor is standardised alone and not whitened, because own funds often depend
// on few of the factors themselves, and would depend on all of their whitened mixtures.

import type { Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { standardised } from '../../inputs/scenarios/standardised.ts';
import type { Inputs } from '../../math/gaussian-process/inputs.ts';
import { SLOPE_DEVIATION } from '../../math/gaussian-process/kernels.ts';
import { remembered } from '../../math/remembered.ts';
import { standardScores } from '../../math/statistics.ts';

/** The inputs of every row of a table. */
export interface TableInputs extends Inputs {
  /** The inputs of any points, which are given in the table's own units. */
  inputsAt(points: readonly ArrayLike<number>[]): Inputs;
}

/** The factors alone. */
export const factorInputs: (scenarios: Scenarios) => TableInputs = remembered((scenarios) => {
  const { columns, at } = standardised(scenarios);
  const inputsOf = (factors: readonly Float64Array[]): Inputs => ({
    size: factors[0].length,
    factors,
    regressors: [],
    noiseSources: [],
  });
  return { ...inputsOf(columns), inputsAt: (points) => inputsOf(at(points)) };
});

/** Scales a column that is in standard deviations, so that its coefficient has the same prior as a factor's slope. */
export const asRegressor = (scores: Float64Array): Float64Array => scores.map((score) => SLOPE_DEVIATION * score);

/** A scenario's own discount need not follow from its factors, so it is a regressor. */
export const withDiscounts: (scenarios: Scenarios) => TableInputs = remembered((scenarios) => {
  const plain = factorInputs(scenarios);
  if (!scenarios.discounts) return plain;
  return {
    ...plain,
    regressors: [asRegressor(standardScores(scenarios.discounts))],
    inputsAt: (points) => ({ ...plain.inputsAt(points), regressors: [new Float64Array(points.length)] }),
  };
});

/** The inputs of one table, with the regressors and the noise sources of both. */
export function joined(a: TableInputs, b: TableInputs): TableInputs {
  const both = (first: Inputs, second: Inputs): Inputs => ({
    ...first,
    regressors: [...first.regressors, ...second.regressors],
    noiseSources: [...first.noiseSources, ...second.noiseSources],
  });
  return { ...both(a, b), inputsAt: (points) => both(a.inputsAt(points), b.inputsAt(points)) };
}
