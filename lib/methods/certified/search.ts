// Where no bound can be had, the run looks for worse scenarios until it stops finding them.
import { lowestIndices } from '../../math/order.ts';
import { evenSample, pointOf, squaredDistance } from '../../math/points.ts';
import type { Context } from '../context.ts';
import type { Evidence } from '../proof/evidence.ts';
import type { Surrogate } from '../surrogate/surrogate.ts';
import { worstValuations } from '../valued.ts';

/** The worst values must hold for this many rounds of the search. */
export const QUIET_ROUNDS = 3;

const MOST_ANCHORS = 64;

/**
 * Takes in turn the scenarios that the surrogate puts lowest, those nearest to one of the worst (which traces a pocket
 * that the surrogate smooths over), and the outermost (which needs no knowledge of the model at all).
 */
export function searchRows(context: Context, evidence: Evidence, surrogate: Surrogate, count: number): number[] {
  const { cloud, byRow } = evidence;
  const anchors = evenSample(worstValuations(context, context.depth), MOST_ANCHORS).map(({ row }) =>
    pointOf(cloud, row),
  );
  const gapToWorst = (row: number): number =>
    anchors.reduce((least, anchor) => Math.min(least, squaredDistance(cloud, row, anchor)), Infinity);
  const unvalued = (key: (row: number) => number): Float64Array =>
    byRow.map((value, row) => (value < Infinity ? Infinity : key(row)));
  const queues = [surrogate.predicted, unvalued(gapToWorst), unvalued((row) => -cloud.squaredNorms[row])].map((keys) =>
    lowestIndices(keys, count).reverse(),
  );
  const rows = new Set<number>();
  for (let turn = 0; rows.size < count && queues.some((queue) => queue.length > 0); turn++) {
    const queue = queues[turn % queues.length];
    while (rows.has(queue[queue.length - 1])) queue.pop();
    if (queue.length > 0) rows.add(queue.pop() as number);
  }
  return [...rows];
}
