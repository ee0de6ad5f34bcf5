import type { Result } from '../../capital/result.ts';
import type { Scenarios } from '../../scenarios/scenarios.ts';
import type { Entry } from '../ledger.ts';
import type { Lineage } from '../records.ts';

/** A run as it is stored. The checks in this folder work on it by plain arithmetic, and use no code of the methods. */
export interface StoredRun {
  lineage: Lineage;
  result: Result;
  scenarios: Scenarios;
  ledger: Entry[];
  /** The value by which each entry of the ledger ranks: discounted, if each scenario has its own discount. */
  values: number[];
}

/** Ends a check with what is wrong. */
export function demand(holds: unknown, problem: string | (() => string)): asserts holds {
  if (!holds) throw new Error(typeof problem === 'string' ? problem : problem());
}

/** The ledger's scenarios, worst first. */
export function rankedScenarios({ ledger, values }: StoredRun): { row: number; value: number }[] {
  const valued = ledger.flatMap(({ row }, position) => (row >= 0 ? [{ row, value: values[position] }] : []));
  return valued.sort((a, b) => a.value - b.value || a.row - b.row);
}
