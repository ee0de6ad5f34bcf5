// Points as the surrogate sees them. Each factor is standardised alone: own funds depend on few of the factors themselves,
// but on all of their whitened mixtures.

import type { Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { standardised } from '../../inputs/scenarios/standardised.ts';
import { pickRows } from '../../math/points.ts';
import { remembered } from '../../math/remembered.ts';

/** Each array has one number for each point. */
export interface Inputs {
  size: number;
  factors: readonly Float64Array[];
  /** Further numbers that own funds may follow, such as a screen. The coefficient of each is a standard normal variable. */
  regressors: readonly Float64Array[];
  /** Sources of noise: each gives its size at every point, up to a multiple that the likelihood settles. */
  doubts: readonly Float64Array[];
}

export interface TableInputs extends Inputs {
  /** The inputs of any points, which are given in the table's own units. */
  inputsAt(points: readonly ArrayLike<number>[]): Inputs;
}

type Columns = readonly Float64Array[];

const mapped = (
  { factors, regressors, doubts }: Inputs,
  size: number,
  change: (columns: Columns) => Columns,
): Inputs => ({
  size,
  factors: change(factors),
  regressors: change(regressors),
  doubts: change(doubts),
});

export const someRows = (inputs: Inputs, rows: ArrayLike<number>): Inputs =>
  mapped(inputs, rows.length, (columns) => pickRows(columns, rows));

/** The points in consecutive parts of this size, each with the position of its first. */
export function* inParts(inputs: Inputs, size: number): Generator<[first: number, part: Inputs]> {
  for (let first = 0; first < inputs.size; first += size) {
    const end = Math.min(inputs.size, first + size);
    yield [first, mapped(inputs, end - first, (columns) => columns.map((column) => column.subarray(first, end)))];
  }
}

/** The regressors and doubts of both. */
export function beside(a: TableInputs, b: TableInputs): TableInputs {
  const both = (first: Inputs, second: Inputs): Inputs => ({
    ...first,
    regressors: [...first.regressors, ...second.regressors],
    doubts: [...first.doubts, ...second.doubts],
  });
  return { ...both(a, b), inputsAt: (points) => both(a.inputsAt(points), b.inputsAt(points)) };
}

/** The factors alone. */
export const factorInputs: (scenarios: Scenarios) => TableInputs = remembered((scenarios) => {
  const { columns, at } = standardised(scenarios);
  const inputsOf = (factors: Columns): Inputs => ({ size: factors[0].length, factors, regressors: [], doubts: [] });
  return { ...inputsOf(columns), inputsAt: (points) => inputsOf(at(points)) };
});
