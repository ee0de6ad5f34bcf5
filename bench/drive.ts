import { quantileRank } from '../lib/capital/tail.ts';
import type { Verdict } from '../lib/capital/verdict.ts';
import { lowestIndices } from '../lib/math/order.ts';
import type { Context, Valuation } from '../lib/methods/context.ts';
import type { Attachments } from '../lib/methods/method.ts';
import type { AnyMethod } from '../lib/methods/registry.ts';
import { worstValuations } from '../lib/methods/valued.ts';
import { verdictOf } from '../lib/report/verdicts.ts';
import type { Scenarios } from '../lib/scenarios/scenarios.ts';
import type { TestFunction } from './families.ts';

export type Driven = Verdict &
  Attachments & {
    context: Context;
    valuations: number;
    rounds: number;
    /** Whether its worst values are exactly those of the exhaustive run, and its worst scenarios too. */
    rightValues: boolean;
    rightScenarios: boolean;
  };

/** Runs a method in memory, without the state machine, and holds its answer against every scenario's true value. */
export function drive(
  method: AnyMethod,
  scenarios: Scenarios,
  model: TestFunction,
  truth: Float64Array,
  more: Partial<Context> = {},
): Driven {
  const rank = quantileRank(0.005, truth.length);
  const ledger: Valuation[] = [];
  const memos: unknown[] = [];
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
    const { claim, ...attachments } = conclusion;
    const found = worstValuations(context, context.depth);
    const right = lowestIndices(truth, context.depth);
    return {
      ...attachments,
      ...verdictOf(claim),
      context,
      valuations: ledger.length,
      rounds: memos.length,
      rightValues: right.every((row, index) => found[index]?.value === truth[row]),
      rightScenarios: right.every((row, index) => found[index]?.row === row),
    };
  }
}
