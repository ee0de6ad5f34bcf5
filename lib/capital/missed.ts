import { median } from '../math/statistics.ts';
import { type Context, depthsAmong, type Valuation } from '../methods/context.ts';
import type { Predictions } from '../methods/method.ts';
import { capitalAt, quantileAmong } from '../methods/tail.ts';
import { RULES } from '../methods/tuning.ts';
import { worstValuations } from '../methods/valued.ts';
import { PURPOSES } from '../purposes.ts';
import { predictedTail } from './predicted-tail.ts';
import type { Verdict } from './verdict.ts';

const quantileOf = (context: Context, values: Float64Array): number =>
  quantileAmong(values, depthsAmong(context, values).rank) as number;

/** Where the tail is predicted, a scenario may well lie in it. Together, their values must keep the capital in its interval. */
function movesCapital(
  context: Context,
  verdict: Verdict,
  predicted: Float64Array,
  tests: Valuation[],
): Valuation | undefined {
  if (verdict.status !== 'probable' || !context.basis) return undefined;
  const values = predicted.slice();
  for (const { row, value } of tests) values[row] = value;
  const capital = capitalAt(context.basis, quantileOf(context, values));
  const [low, high] = verdict.certificate.scrInterval;
  if (capital >= low && capital <= high) return undefined;
  const quantile = quantileOf(context, predicted);
  return tests.find(({ row, value }) => value < quantile !== predicted[row] < quantile) ?? tests[0];
}

/** A value far under its prediction is a sudden loss, of which the table may hold many more. */
function beliesPrediction(
  context: Context,
  { values, errors }: Predictions,
  tests: Valuation[],
): Valuation | undefined {
  const depth = median(values) - quantileOf(context, values);
  return tests.find(
    ({ row, value }) =>
      values[row] - value > Math.max(RULES.laterLoss.errors * errors[row], RULES.laterLoss.ofDepth * depth),
  );
}

/** A scenario that an analysis has valued where the method's claim allows no such value. It takes that claim away. */
export function missedScenario(context: Context, verdict: Verdict, predictions?: Predictions): Valuation | undefined {
  const tests = context.ledger.filter(({ purpose }) => PURPOSES[purpose].testsClaim);
  if (tests.length === 0) return undefined;
  const belying = verdict.status === 'probable' && predictions && beliesPrediction(context, predictions, tests);
  if (belying) return belying;
  const predicted = predictedTail(predictions);
  if (predicted) return movesCapital(context, verdict, predicted, tests);
  const last = worstValuations(context, context.depth).at(-1);
  return last && tests.find(({ value }) => value < last.value);
}
