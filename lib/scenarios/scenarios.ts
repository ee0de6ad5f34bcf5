import { mean } from '../math/statistics.ts';

/** The outer scenarios of a run, checked and in the table's own units. */
export interface Scenarios {
  ids: readonly string[];
  /** The factors' names, as the model receives them. */
  factors: readonly string[];
  /** One column for each factor. */
  columns: readonly Float64Array[];
  /** Each scenario's own discount factor over the first year, if the run file takes it from a column. */
  discounts?: Float64Array;
}

export function pointAt(scenarios: Scenarios, row: number): number[] {
  return scenarios.columns.map((column) => column[row]);
}

/** The central scenario: every factor at its mean. */
export function centreOf(scenarios: Scenarios): number[] {
  return scenarios.columns.map(mean);
}
