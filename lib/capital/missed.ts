import type { Context, Valuation } from '../methods/context.ts';
import { worstValuations } from '../methods/valued.ts';
import { PURPOSES } from '../purposes.ts';

/** A scenario that an analysis has valued inside the method's tail. It takes the method's claim away. */
export function missedScenario(context: Context): Valuation | undefined {
  const tests = context.ledger.filter(({ purpose }) => PURPOSES[purpose].testsClaim);
  if (tests.length === 0) return undefined;
  const last = worstValuations(context, context.depth).at(-1);
  return last && tests.find(({ value }) => value < last.value);
}
