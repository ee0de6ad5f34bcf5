// The extreme location method (Nteukam 2016, section 2.4): a proxy gives the body of the distribution and says where the
// tail is, and the model itself values that tail.

import { lowestIndices, nthLowest } from '../../math/order.ts';
import { extent, mean, standardDeviation } from '../../math/statistics.ts';
import { type Context, depthsAmong, isRanked } from '../context.ts';
import { valuesByRow } from '../valued.ts';

/** The first round values this many times the tail, and some more. */
const FIRST = { tails: 1.5, more: 10 };
/** A scenario is left to the proxy if that puts it this many of its misses above the tail. */
const MISSES = 4;

export interface ExactTail {
  /** The scenarios that could still be in the tail, and have no value yet. */
  open: number[];
  /** The proxy's estimates, with the model's value wherever there is one. */
  completed: Float64Array;
  figures: { scenarios: number; margin: number };
}

export function exactTail(context: Context, estimates: Float64Array): ExactTail {
  const valued = context.ledger.filter(isRanked);
  const values = valuesByRow(context);
  const completed = estimates.map((estimate, row) => (values[row] < Infinity ? values[row] : estimate));
  const { depth } = depthsAmong(context, completed);
  const round = Math.ceil(FIRST.tails * depth) + FIRST.more;
  if (valued.length === 0)
    return { open: lowestIndices(estimates, round), completed, figures: { scenarios: 0, margin: 0 } };
  const threshold = nthLowest(completed, depth);
  const falls = valued.map(({ row, value }) => estimates[row] - value);
  const margin = Math.max(0, extent(falls)[1], mean(falls) + MISSES * standardDeviation(falls));
  // Ties with the last of the tail cannot change its values, and a floor may hold most of the table.
  const doubtful = estimates.map((estimate, row) =>
    values[row] === Infinity && estimate - margin < threshold ? estimate : Infinity,
  );
  return {
    open: lowestIndices(doubtful, Math.max(round, valued.length)),
    completed,
    figures: { scenarios: valued.length, margin },
  };
}
