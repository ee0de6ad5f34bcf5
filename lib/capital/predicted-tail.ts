// With the quantile as its target, a run values only part of the tail, and its predictions stand in for the rest.

import { lowestIndices } from '../math/order.ts';
import { evenSample } from '../math/points.ts';
import { sum } from '../math/statistics.ts';
import { type Context, isRanked, requestScenario, type Valuation } from '../methods/context.ts';
import type { Predictions } from '../methods/method.ts';
import { fitRows } from '../methods/surrogate/fit.ts';
import { factorInputs } from '../methods/surrogate/inputs.ts';
import { portfolioFigure, portfolioValue } from '../models/consolidated.ts';
import type { Verdict } from './verdict.ts';

export interface InTail extends Valuation {
  /** It was never valued, and its value is a prediction. */
  estimated?: true;
}

/** The valuations to which each portfolio is fitted. */
const MOST_FITTED = 400;

/** The values from which a result takes its tail, if they are not the ledger's alone. */
export const predictedTail = (predictions?: Predictions): Float64Array | undefined =>
  predictions?.target === 'quantile' ? predictions.values : undefined;

/** The worst scenarios by a value for each. One that the ledger lacks gets the `mark`. */
export function worstBy(
  { scenarios, ledger }: Context,
  values: Float64Array,
  count: number,
  mark?: Pick<InTail, 'estimated'>,
): InTail[] {
  const valued = new Map(ledger.filter(isRanked).map((each) => [each.row, each]));
  return lowestIndices(values, count).map((row) => ({
    ...(valued.get(row) ?? { ...requestScenario(scenarios, row), round: 0, ...mark }),
    value: values[row],
  }));
}

/** The fields of such a result that rest on predictions. */
export function estimatedFields({ status, certificate }: Verdict, hasPortfolios: boolean): string[] {
  const isExact = status === 'probable' && certificate.scrInterval[0] === certificate.scrInterval[1];
  return [
    ...(isExact ? [] : ['scr', 'quantile', 'levels']),
    ...['expectedShortfall', 'confidence', 'errors', 'worst'],
    ...(hasPortfolios ? ['portfolios'] : []),
  ];
}

/** Splits each predicted value among the portfolios, by a fit to each. What those miss of the total is shared evenly. */
export function withPortfolios(
  { scenarios, ledger }: Context,
  names: readonly string[],
  tail: readonly InTail[],
): readonly Valuation[] {
  if (!tail.some(({ estimated }) => estimated)) return tail;
  const fitted = evenSample(ledger.filter(isRanked), MOST_FITTED);
  const fittedRows = fitted.map(({ row }) => row);
  const rows = Int32Array.from(tail, ({ row }) => row);
  const keys = names.map(portfolioFigure);
  const parts = names.map((name) => {
    const values = fitted.map((each) => portfolioValue(name, each));
    return fitRows(factorInputs(scenarios), fittedRows, values).means(rows);
  });
  return tail.map((each, at) => {
    if (!each.estimated) return each;
    const rest = (each.value - sum(parts.map((part) => part[at]))) / parts.length;
    return { ...each, figures: Object.fromEntries(keys.map((key, index) => [key, parts[index][at] + rest])) };
  });
}
