// Where the predictions' errors cannot be trusted, a run looks for worse scenarios until it stops finding them.
import { lowestIndices } from '../../math/order.ts';
import { evenSample, pointOf, squaredDistance } from '../../math/points.ts';
import { cloudOf } from '../../scenarios/whitening.ts';
import type { Context } from '../context.ts';
import { worstValuations } from '../valued.ts';
import { mostDoubtful } from './choose.ts';
import type { Outlook } from './outlook.ts';

/** The worst values must hold for this many rounds of the search. */
export const QUIET_ROUNDS = 3;

const MOST_ANCHORS = 64;

export function wideRoundSize({ depth, scenarios }: Context): number {
  return Math.max(3 * depth, Math.min(100, 25 * scenarios.factors.length));
}

/**
 * Takes in turn the most doubtful scenarios, those nearest to one of the worst (which traces a pocket that the surrogate
 * smooths over), and the outermost (which needs no knowledge of the model at all).
 */
export function wideRows(context: Context, outlook: Outlook, count: number): number[] {
  const cloud = cloudOf(context.scenarios);
  const { isValued } = outlook.surrogate;
  const anchors = evenSample(worstValuations(context, context.depth), MOST_ANCHORS).map(({ row }) =>
    pointOf(cloud, row),
  );
  const gapToWorst = (row: number): number =>
    anchors.reduce((least, anchor) => Math.min(least, squaredDistance(cloud, row, anchor)), Infinity);
  const lowestUnvalued = (key: (row: number) => number): number[] =>
    lowestIndices(
      cloud.squaredNorms.map((_, row) => (isValued[row] ? Infinity : key(row))),
      count,
    );
  const queues = [
    mostDoubtful(outlook, count),
    lowestUnvalued(gapToWorst),
    lowestUnvalued((row) => -cloud.squaredNorms[row]),
  ].map((queue) => queue.reverse());
  const rows = new Set<number>();
  for (let turn = 0; rows.size < count && queues.some((queue) => queue.length > 0); turn++) {
    const queue = queues[turn % queues.length];
    while (rows.has(queue[queue.length - 1])) queue.pop();
    if (queue.length > 0) rows.add(queue.pop() as number);
  }
  return [...rows];
}
