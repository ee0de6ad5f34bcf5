import { sum } from '../../math/statistics.ts';

/** That the `tail` worst of `among` scenarios are all among `before` that were taken at random. */
function allBefore(tail: number, before: number, among: number): number {
  let probability = 1;
  for (let drawn = 0; drawn < tail; drawn++) probability *= Math.max(0, before - drawn) / (among - drawn);
  return probability;
}

/**
 * The probability that a round of `last` scenarios leaves the `tail` worst of the `before` valued ones unchanged although
 * they are not the table's worst, if scenarios are taken at random. It is the sum in section 5 of Chauvigny et al. (2011)
 * in closed form: the worst of the valued scenarios all came before the last round, less the case that the table's did.
 */
export function falseStopProbability(scenarios: number, tail: number, before: number, last: number): number {
  return allBefore(tail, before, before + last) - allBefore(tail, before, scenarios);
}

/**
 * The same, for a stop whose quantile has at least this rank in the whole table. Which of the valued scenarios came first
 * says nothing of their ranks, so it is the chance of a stop times that of fewer than `tail` of the scenarios under that
 * rank having been valued, which is hypergeometric.
 */
export function falseStopBeyond(scenarios: number, tail: number, before: number, last: number, rank: number): number {
  const valued = before + last;
  // By how many of the scenarios so far were valued, while that is under `tail`.
  const chances = new Float64Array(tail).fill(1, 0, 1);
  for (let lower = 0; lower < Math.min(rank - 1, scenarios); lower++) {
    const isValued = (found: number): number => Math.min(1, (valued - found) / (scenarios - lower));
    for (let found = Math.min(lower + 1, tail - 1); found >= 0; found--)
      chances[found] =
        chances[found] * (1 - isValued(found)) + (found > 0 ? chances[found - 1] * isValued(found - 1) : 0);
  }
  return allBefore(tail, before, valued) * sum(chances);
}
