import type { Context, Valuation } from '../methods/context.ts';
import type { Plan } from '../methods/method.ts';
import type { Result } from './result.ts';
import type { Reconciled } from './standard-formula/reconciliation.ts';

/** A finished method's answer, with the ledger so far. */
export interface Answer {
  context: Context;
  result: Result;
  /** The worst scenarios, as deep as they are known, worst first. */
  tail: readonly { row: number; value: number }[];
}

export type AnalysisReason = { kind: 'refinement'; innerPaths: number } | { kind: 'standard formula' };

/** What the analyses add to a result, as data. */
export interface Findings {
  refinement?: Result['refinement'];
  standardFormula?: Reconciled;
  /** The shock on which the model failed, which leaves the run without a standard formula. */
  failedShock?: Valuation;
}

/** Further work that rides the same loop once the method has concluded. Like a method, it is pure. */
export interface Analysis {
  /** What to value next, or nothing once it has all that it needs. */
  rank(answer: Answer): Plan<AnalysisReason> | undefined;
  findings(answer: Answer): Findings;
}
