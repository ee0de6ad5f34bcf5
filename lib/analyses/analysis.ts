import type { Result } from '../capital/result.ts';
import type { Context, Valuation } from '../methods/context.ts';
import type { Plan } from '../methods/method.ts';
import type { Filed, FilingDoubt } from './regulation/published.ts';
import type { Reconciled } from './square-root/reconciliation.ts';

/** A finished method's answer, with the ledger so far. */
export interface Answer {
  context: Context;
  result: Result;
  /** The worst scenarios, as deep as they are known, worst first. */
  tail: readonly { row: number; value: number }[];
  /** By which each scenario ranks: its value, its prediction or a proxy's estimate, or else Infinity. */
  values: Float64Array;
  /** Where a search ended with predictions: each scenario's value, or else its prediction. */
  predicted?: Float64Array;
}

export type AnalysisReason =
  { kind: 'refinement'; innerPaths: number } | { kind: 'standard formula' | 'attribution' | 'regulation' };

/** What the analyses add to a result, as data. */
export interface Findings {
  refinement?: Result['refinement'];
  attribution?: Result['attribution'];
  standardFormula?: Reconciled;
  /** The shock on which the model failed, which leaves the run without a standard formula. */
  failedShock?: Valuation;
  regulation?: { filed: Filed; internalModel?: Result['internalModel']; doubts: FilingDoubt[] };
}

/** Further work that rides the same loop once the method has concluded. Like a method, it is pure. */
export interface Analysis {
  /** What to value next, or nothing once it has all that it needs. */
  rank(answer: Answer): Plan<AnalysisReason> | undefined;
  findings(answer: Answer): Findings;
}
