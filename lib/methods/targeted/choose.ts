// Which doubtful scenarios a round values. None of these constants bears on the claim, only on its cost.
import { indicesWhere, lowestIndices } from '../../math/order.ts';
import { addMultiple } from '../../math/points.ts';
import type { Goal } from './options.ts';
import type { Outlook } from './outlook.ts';

/** A round adds at most this share to the valuations so far. Less saves valuations, and takes more rounds. */
const GROWTH = 1 / 3;
const LEAST_GROWTH = 8;
/** A round values this share of what would settle the answer as things stand, since what it learns settles much of the rest. */
const SHARE_OF_NEED = 0.4;
/** When no more than this are needed, or this share of the valuations so far, a further round is dearer than valuing them all. */
const FEW = { scenarios: 5, share: 1 / 15 };
/** A scenario with this chance of being in the tail has to be valued sooner or later. */
const SURE = 0.95;

export interface Choice {
  rows: number[];
  /** Whether this round may well be the last. */
  closing: boolean;
}

/**
 * One at a time, the candidate whose doubt times its unknown variance is greatest. Each choice takes from the others the
 * variance that its value will explain, which spreads a round out. It is a pivoted Cholesky factorisation.
 */
function leastKnown({ candidates, covariances, doubts }: Outlook, count: number, taken: ReadonlySet<number>): number[] {
  const unknown = Float64Array.from(candidates, (_, i) => covariances[i][i]);
  const explained: Float64Array[] = [];
  const free = new Set(candidates.keys());
  const take = (chosen: number): void => {
    free.delete(chosen);
    if (!(unknown[chosen] > 1e-9 * covariances[chosen][chosen])) return;
    const part = covariances[chosen].slice();
    for (const earlier of explained) addMultiple(part, -earlier[chosen], earlier);
    const deviation = Math.sqrt(unknown[chosen]);
    explained.push(part.map((each) => each / deviation));
    for (const i of free) unknown[i] -= (part[i] / deviation) ** 2;
  };
  for (const [i, row] of candidates.entries()) if (taken.has(row)) take(i);
  const rows: number[] = [];
  while (rows.length < count && free.size > 0) {
    const gain = (i: number): number => doubts[candidates[i]] * unknown[i];
    const best = [...free].reduce((a, b) => (gain(b) > gain(a) ? b : a));
    take(best);
    rows.push(candidates[best]);
  }
  return rows;
}

export function mostDoubtful({ doubts }: Outlook, count: number, taken: ReadonlySet<number> = new Set()): number[] {
  return lowestIndices(
    doubts.map((doubt, row) => (doubt > 0 && !taken.has(row) ? -doubt : Infinity)),
    count,
  );
}

/** How many of the most doubtful scenarios it takes to leave what is affordable. */
function needOf({ doubts, affordable }: Outlook): number {
  const rising = doubts.filter((doubt) => doubt > 1e-3 * (affordable / doubts.length)).sort();
  let [left, spared] = [affordable, 0];
  for (; spared < rising.length && left >= rising[spared]; spared++) left -= rising[spared];
  return rising.length - spared;
}

export function chooseRound(outlook: Outlook, goal: Goal, valuations: number, isFirstChoice: boolean): Choice {
  const { doubts, missProbability, margin, allowed } = outlook;
  if (missProbability <= goal.missProbability) return { rows: mostDoubtful(outlook, 2), closing: true };
  const need = Math.max(1, needOf(outlook));
  const few = Math.max(FEW.scenarios, FEW.share * valuations, goal.roundSize ?? 0);
  if (need <= few) return { rows: mostDoubtful(outlook, need), closing: true };

  let size = Math.min(Math.max(LEAST_GROWTH, GROWTH * valuations), SHARE_OF_NEED * need);
  // With a precision not every doubt need go, and the margin shows how far there is still to go.
  const shortfall = allowed > 0 ? margin / allowed - 1 : Infinity;
  size = Math.ceil(
    Math.max(goal.roundSize ?? 1, Math.min(size, valuations * Math.max(FEW.share, SHARE_OF_NEED * shortfall))),
  );
  // The first errors have not yet been scaled, and cannot make anything sure.
  const sure = goal.target === 'tail' && !isFirstChoice ? indicesWhere(doubts.length, (row) => doubts[row] > SURE) : [];
  const spread = leastKnown(outlook, size - sure.length, new Set(sure));
  const taken = new Set([...sure, ...spread]);
  return {
    rows: [...taken, ...mostDoubtful(outlook, size - taken.size, taken)],
    closing: shortfall < 0.6 || need <= 2 * few,
  };
}
