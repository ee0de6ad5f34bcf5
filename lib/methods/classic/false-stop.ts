/**
 * The probability that a round of `last` scenarios leaves the `tail` worst of the `before` valued ones unchanged although
 * they are not the table's worst, if scenarios are taken at random. It is the sum in section 5 of Chauvigny et al. (2011)
 * in closed form: the worst of the valued scenarios all came before the last round, less the case that the table's did.
 */
export function falseStopProbability(scenarios: number, tail: number, before: number, last: number): number {
  const allBefore = (among: number): number => {
    let probability = 1;
    for (let drawn = 0; drawn < tail; drawn++) probability *= Math.max(0, before - drawn) / (among - drawn);
    return probability;
  };
  return allBefore(before + last) - allBefore(scenarios);
}
