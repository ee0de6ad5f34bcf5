import { predictedTail } from '../lib/capital/predicted-tail.ts';
import type { Verdict } from '../lib/capital/verdict.ts';
import type { Scenarios } from '../lib/inputs/scenarios/scenarios.ts';
import { lowestIndices } from '../lib/math/order.ts';
import { median, sum } from '../lib/math/statistics.ts';
import type { Context, Request, Valuation } from '../lib/methods/context.ts';
import type { Attachments } from '../lib/methods/method.ts';
import type { AnyMethod } from '../lib/methods/registry.ts';
import { withValuations } from '../lib/methods/screening.ts';
import { capitalAt, quantileAmong, quantileRank } from '../lib/methods/tail.ts';
import { valuesByRow, worstValuations } from '../lib/methods/valued.ts';
import { isCheap } from '../lib/purposes.ts';
import { verdictOf } from '../lib/report/verdicts.ts';
import type { TestFunction } from './families.ts';

export type Driven = Verdict &
  Attachments & {
    context: Context;
    valuations: number;
    /** The screen's cheap valuations, and the whole cost in full valuations' worth of paths. */
    screened: number;
    worth: number;
    rounds: number;
    /** Whether its worst values are exactly those of the exhaustive run, and its worst scenarios too. */
    rightValues: boolean;
    rightScenarios: boolean;
    /** Whether what it claims is so: the tail, or with a quantile as its target, the interval of the capital. */
    rightClaim: boolean;
    /** Of the capital that it gives, as a share of the true one. */
    capitalError: number;
  };

/** Own funds at a point on other paths than the full valuation's, or with another seed. */
export type OnPaths = (point: readonly number[], paths: number, seed: number) => number;

export const FULL_PATHS = 1000;

/**
 * Runs a method in memory, without the state machine, and holds its answer against every scenario's true value. It has no
 * screen unless `more` gives it one. Without `onPaths`, the model ignores its paths and its seed. A true value may be NaN if
 * the scenario is known to be far from the tail.
 */
export function drive(
  method: AnyMethod,
  scenarios: Scenarios,
  model: TestFunction,
  truth: Float64Array,
  { onPaths, ...more }: Partial<Context> & { onPaths?: OnPaths } = {},
): Driven {
  const alpha = 0.005;
  const rank = quantileRank(alpha, truth.length);
  const basis = { ownFunds0: median(truth), discount: 1 };
  const settings = { rank, depth: rank, alpha, innerPaths: FULL_PATHS, seed: 1, basis };
  let context: Context = { scenarios, ...settings, ...more, ledger: [], memos: [] };
  const valuing = (request: Request): Valuation => {
    const { row, point, paths = FULL_PATHS, seed = context.seed } = request;
    const isUsual = !onPaths || (paths === FULL_PATHS && seed === context.seed);
    const value = !isUsual
      ? onPaths(point, paths, seed)
      : row < 0 || Number.isNaN(truth[row])
        ? model(point)
        : truth[row];
    const failure = Number.isFinite(value) ? undefined : 'not finite';
    return { ...request, round: context.memos.length + 1, value, failure };
  };
  const after = (valued: Valuation[], memo: unknown): Context => {
    const { screening, ledger, memos } = context;
    if (screening && isCheap(valued[0]))
      return {
        ...context,
        screening: { ...screening, valued: withValuations(screening.valued, valued, truth.length) },
      };
    const next = { ...context, ledger: ledger.concat(valued), memos: [...memos, memo] };
    return { ...next, ...next.weighted?.depthsAmong(valuesByRow(next)) };
  };
  for (let round = 1; ; round++) {
    const { requests, memo = {} } = method.rank(context);
    if (requests.length === 0) throw new Error(`Round ${round} asks for nothing.`);
    context = after(requests.map(valuing), memo);
    const conclusion = context.memos.length > 0 && method.converge(context);
    if (!conclusion) continue;
    const { claim, ...attachments } = conclusion;
    const verdict = verdictOf(claim);
    const found = worstValuations(context, context.depth);
    const right = lowestIndices(truth, context.depth);
    const rightValues = right.every((row, index) => found[index]?.value === truth[row]);
    const scr = capitalAt(context.basis ?? basis, truth[right[context.rank - 1]]);
    const [low, high] = verdict.status === 'probable' ? verdict.certificate.scrInterval : [];
    const cost = context.screening?.valued?.cost;
    return {
      ...attachments,
      ...verdict,
      context,
      valuations: context.ledger.length,
      screened: cost?.calls ?? 0,
      worth: (sum(context.ledger.map(({ paths = FULL_PATHS }) => paths)) + (cost?.paths ?? 0)) / FULL_PATHS,
      rounds: round,
      capitalError:
        capitalAt(
          context.basis ?? basis,
          quantileAmong(
            attachments.estimates ?? predictedTail(attachments.predictions) ?? valuesByRow(context),
            context.rank,
          ) ?? Number.NaN,
        ) /
          scr -
        1,
      rightValues,
      rightScenarios: right.every((row, index) => found[index]?.row === row),
      rightClaim:
        attachments.predictions?.target === 'quantile' ? Number(low) <= scr && scr <= Number(high) : rightValues,
    };
  }
}
