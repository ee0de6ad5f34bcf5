import { quantileRank } from '../lib/capital/tail.ts';
import { lowestIndices } from '../lib/math/order.ts';
import type { Conclusion, Context, Memo, Method, Valuation } from '../lib/methods/method.ts';
import { worstValuations } from '../lib/methods/valued.ts';
import type { Scenarios } from '../lib/scenarios/scenarios.ts';
import type { TestFunction } from './families.ts';

export interface Driven extends Conclusion {
  context: Context;
  valuations: number;
  rounds: number;
  /** Whether its worst values are exactly those of the exhaustive run, and its worst scenarios too. */
  rightValues: boolean;
  rightScenarios: boolean;
}

/** Runs a method in memory, without the state machine, and holds its answer against every scenario's true value. */
export function drive(
  method: Method,
  scenarios: Scenarios,
  model: TestFunction,
  truth: Float64Array,
  more: Partial<Context> = {},
): Driven {
  const rank = quantileRank(0.005, truth.length);
  const ledger: Valuation[] = [];
  const memos: Memo[] = [];
  const context: Context = { scenarios, rank, depth: rank, seed: 1, ...more, ledger, memos };
  for (;;) {
    const { requests, memo = {} } = method.rank(context);
    if (requests.length === 0) throw new Error(`Round ${memos.length + 1} asks for nothing.`);
    const round = memos.push(memo);
    for (const request of requests) {
      const value = request.row < 0 ? model(request.point) : truth[request.row];
      ledger.push({ ...request, round, value, failure: Number.isFinite(value) ? undefined : 'not finite' });
    }
    const conclusion = method.converge(context);
    if (!conclusion) continue;
    const found = worstValuations(context, context.depth);
    const right = lowestIndices(truth, context.depth);
    return {
      ...conclusion,
      context,
      valuations: ledger.length,
      rounds: memos.length,
      rightValues: right.every((row, index) => found[index]?.value === truth[row]),
      rightScenarios: right.every((row, index) => found[index]?.row === row),
    };
  }
}
