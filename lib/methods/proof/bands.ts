// A band is a range of one factor, such as rates between a and b: where a trigger has fired and a hedge has not yet
// paid. It runs through the middle of the cloud, where bounds need no valuation, so the audit looks for it.

import type { Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { risingOrder } from '../../math/order.ts';

type Table = Pick<Scenarios, 'columns'>;

/** 1 for each scenario that has a value. */
export const valuedFlags = (byRow: Float64Array): Uint8Array =>
  new Uint8Array(byRow.length).map((_, row) => Number(byRow[row] < Infinity));

/** For each scenario, how many unvalued ones come straight before it in this order. */
function unvaluedBefore(order: Int32Array, isValued: Uint8Array): Int32Array {
  const counts = new Int32Array(order.length);
  let run = 0;
  for (let at = 0; at < order.length; at++) {
    counts[order[at]] = run;
    run = isValued[order[at]] ? 0 : run + 1;
  }
  return counts;
}

/** For each factor and scenario: how many scenarios lie between it and the valued one before it, and the one after it. */
function gapsAround(scenarios: Table, isValued: Uint8Array): { before: Int32Array; after: Int32Array }[] {
  return scenarios.columns.map((column) => {
    const order = risingOrder(column);
    return { before: unvaluedBefore(order, isValued), after: unvaluedBefore(order.toReversed(), isValued) };
  });
}

/** The most scenarios in a band that holds no valued one, and the scenario that would best split the widest bands. */
export function unseenBands(scenarios: Table, isValued: Uint8Array): { widest: number; best: number } {
  const gaps = gapsAround(scenarios, isValued);
  let [widest, best, bestGain] = [0, -1, -1];
  for (let row = 0; row < isValued.length; row++) {
    if (isValued[row]) continue;
    // The fall in the sum of the bands' cubed widths, over all factors, so that one scenario serves several.
    let gain = 0;
    for (const { before, after } of gaps) {
      const width = before[row] + after[row] + 1;
      widest = Math.max(widest, width);
      gain += before[row] * after[row] * width;
    }
    if (gain > bestGain) [best, bestGain] = [row, gain];
  }
  return { widest, best };
}

/** The scenarios to value so that no unvalued band holds more than this share of the table. It flags them as valued. */
export function rowsToSplitBands(scenarios: Table, isValued: Uint8Array, share: number): number[] {
  const rows: number[] = [];
  for (;;) {
    const { widest, best } = unseenBands(scenarios, isValued);
    if (widest <= share * isValued.length) return rows;
    isValued[best] = 1;
    rows.push(best);
  }
}
