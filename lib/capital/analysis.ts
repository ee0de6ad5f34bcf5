import type { Context, Plan } from '../methods/method.ts';
import type { Result } from './result.ts';

/** A finished method's answer, with the ledger so far. */
export interface Answer {
  context: Context;
  result: Result;
  /** The worst scenarios, as deep as they are known, worst first. */
  tail: readonly { row: number; value: number }[];
}

/** Further work that rides the same loop once the method has concluded. Like a method, it is pure. */
export interface Analysis {
  /** What to value next, or nothing once it has all that it needs. */
  rank(answer: Answer): Plan | undefined;
  findings(answer: Answer): Partial<Result>;
}
