// The points at which a Gaussian process is fitted or asked, as columns.

import { pickRows } from '../points.ts';

/** Each array has one number for each point. */
export interface Inputs {
  size: number;
  /** The variables, each with a mean of about 0 and a standard deviation of about 1. */
  factors: readonly Float64Array[];
  /** Further numbers that the function may follow in a straight line. The coefficient of each is a standard normal variable. */
  regressors: readonly Float64Array[];
  /** Each gives the size of one kind of noise at every point, up to a multiple that the likelihood settles. */
  noiseSources: readonly Float64Array[];
}

type Columns = readonly Float64Array[];

const mapped = (
  { factors, regressors, noiseSources }: Inputs,
  size: number,
  change: (columns: Columns) => Columns,
): Inputs => ({
  size,
  factors: change(factors),
  regressors: change(regressors),
  noiseSources: change(noiseSources),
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
