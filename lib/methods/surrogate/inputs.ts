// The table as the surrogate sees it. Each factor is standardised alone: own funds depend on few of the factors themselves,
// but on all of their whitened mixtures.
import { remembered } from '../../math/remembered.ts';
import { mean, standardDeviation } from '../../math/statistics.ts';
import type { Scenarios } from '../../scenarios/scenarios.ts';
import { type Inputs, widthOf } from './prior.ts';

export interface TableInputs extends Inputs {
  /** The inputs of any points, which are given in the table's own units. */
  inputsAt(points: readonly ArrayLike<number>[]): Inputs;
}

export function inputsOfRow(inputs: Inputs, row: number): Float64Array {
  return inputs.numbers.subarray(row * widthOf(inputs), (row + 1) * widthOf(inputs));
}

/** Inputs of the same kind, from one list of numbers for each point. Numbers that a list lacks are 0. */
export function gathered(
  { factors, clues }: Pick<Inputs, 'factors' | 'clues'>,
  points: readonly ArrayLike<number>[],
): Inputs {
  const width = widthOf({ factors, clues });
  const numbers = new Float64Array(points.length * width);
  for (const [index, point] of points.entries()) numbers.set(point, index * width);
  return { size: points.length, factors, clues, numbers };
}

export function someRows(inputs: Inputs, rows: readonly number[]): Inputs {
  return gathered(
    inputs,
    rows.map((row) => inputsOfRow(inputs, row)),
  );
}

export const allRows: (inputs: Inputs) => Int32Array = remembered(({ size }) =>
  new Int32Array(size).map((_, row) => row),
);

/** The factors alone. */
export const factorInputs: (scenarios: Scenarios) => TableInputs = remembered(({ columns, ids }) => {
  const [centres, deviations] = [columns.map(mean), columns.map(standardDeviation)];
  const kind = { factors: columns.length, clues: 0 };
  const width = widthOf(kind);
  const numbers = new Float64Array(ids.length * width);
  columns.forEach((column, j) => {
    for (let row = 0; row < column.length; row++) numbers[row * width + j] = (column[row] - centres[j]) / deviations[j];
  });
  const standardised = (point: ArrayLike<number>): number[] =>
    centres.map((centre, j) => (point[j] - centre) / deviations[j]);
  return { ...kind, size: ids.length, numbers, inputsAt: (points) => gathered(kind, points.map(standardised)) };
});

/** Each scenario's squared distance from the centre, for each factor. It is 1 on average. */
export const remoteness: (scenarios: Scenarios) => Float64Array = remembered((scenarios) => {
  const inputs = factorInputs(scenarios);
  const width = widthOf(inputs);
  return new Float64Array(inputs.size).map((_, row) => {
    let total = 0;
    for (let at = row * width, end = at + inputs.factors; at < end; at++)
      total += inputs.numbers[at] * inputs.numbers[at];
    return total / inputs.factors;
  });
});

/** The same table with further columns: its clues, and each row's doubt. */
export function withClues(inputs: Inputs, clues: readonly Float64Array[], doubts?: Float64Array): Inputs {
  const { size, factors } = inputs;
  const [before, width] = [widthOf(inputs), widthOf({ factors, clues: clues.length })];
  const numbers = new Float64Array(size * width);
  for (let row = 0; row < size; row++) {
    for (let j = 0; j < factors; j++) numbers[row * width + j] = inputs.numbers[row * before + j];
    for (let j = 0; j < clues.length; j++) numbers[row * width + factors + j] = clues[j][row];
    numbers[(row + 1) * width - 1] = doubts?.[row] ?? 0;
  }
  return { size, factors, clues: clues.length, numbers };
}
