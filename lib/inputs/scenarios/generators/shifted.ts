// Importance sampling. Every generator draws a row from independent normal scores. Some rows have those scores shifted
// towards the losses, and each row's weight undoes that. The rest are drawn as usual, which keeps every weight small
// (Hesterberg 1995), so that a shift in the wrong direction costs little. A shift is never taken beyond the values that
// plain tables reach, since a fat-tailed law would turn it into a shock that no model can value.

import { kMeans } from '../../../math/k-means.ts';
import { normalCdf, normalQuantile } from '../../../math/normal.ts';
import { highestIndices, lowestIndices, nthLowest, range } from '../../../math/order.ts';
import { dot, type Point, pointSet } from '../../../math/points.ts';
import { STREAM, seededRandom } from '../../../math/random.ts';
import { mean, sum } from '../../../math/statistics.ts';
import { type Generated, type GeneratorSpec, generate, samplerOf } from './generate.ts';

/** The shifts are learnt from the worst of a trial table, which is large enough to have this many in its tail. */
const TRIAL = { tail: 300, most: 200_000 };
/** A tail may have several sides, and each gets a shift of its own. */
const SHIFTS = 3;
/**
 * Shifted rows stay within this many rows of each end of the trial's columns. That leaves a hundredth of the tail's
 * probability beyond each end, to be drawn as in a plain table.
 */
const OUTERMOST = 3;
/** A uniform stays this far from 0 and 1. */
const EDGE = 1e-15;

interface Aim {
  alpha: number;
  /** The share of the rows that are shifted. */
  share: number;
  /** Rough own funds for each row of a table. */
  ownFunds(table: Generated): Float64Array;
}

interface Trial {
  /** The mean scores of its worst rows, for each cluster of them (the cross-entropy choice), with its share. */
  shifts: { shift: Point; share: number }[];
  /** For each column, the least and the greatest value that a shifted row may have. */
  reach: [number, number][];
}

function trialOf(spec: GeneratorSpec, { alpha, ownFunds }: Aim): Trial {
  const sampler = samplerOf(spec);
  const size = Math.min(TRIAL.most, Math.ceil(TRIAL.tail / alpha));
  const random = seededRandom(spec.seed, STREAM.trialScenarios);
  const drawn: number[][] = [];
  const draw = (): number[] => sampler.draw(drawn[drawn.push(range(sampler.uniforms).map(random.uniform)) - 1]);
  const table = generate({ ...spec, size, sampling: 'pseudo-random' }, { ...sampler, draw });
  const worst = lowestIndices(ownFunds(table), Math.ceil(alpha * size)).map((row) =>
    Float64Array.from(drawn[row], (uniform) => normalQuantile(uniform)),
  );
  const shifts = kMeans(
    pointSet(sampler.uniforms, worst),
    worst.map(() => 1),
    SHIFTS,
  ).map(({ members }) => ({
    shift: worst[0].map((_, j) => mean(members.map((member) => worst[member][j]))),
    share: members.length / worst.length,
  }));
  const reach = table.columns.map((column): [number, number] => [
    nthLowest(column, OUTERMOST),
    column[highestIndices(column, OUTERMOST)[OUTERMOST - 1]],
  ]);
  return { shifts, reach };
}

/** Its weights have a mean of about 1. */
export function generateShifted(spec: GeneratorSpec, aim: Aim): Generated & { weights: Float64Array } {
  const sampler = samplerOf(spec);
  const { shifts, reach } = trialOf(spec, aim);
  const counts = shifts.map(({ share }) => Math.floor(share * aim.share * spec.size));
  const plain = spec.size - sum(counts);
  const byRow = [
    ...range(plain).map(() => undefined),
    ...shifts.flatMap(({ shift }, at) => range(counts[at]).map(() => shift)),
  ];
  const moved = (scores: Float64Array, shift: Point): Float64Array => scores.map((score, j) => score + shift[j]);
  const rowAt = (scores: Float64Array): number[] =>
    sampler.draw(scores.map((score) => Math.min(1 - EDGE, Math.max(EDGE, normalCdf(score)))));
  const isWithin = (row: number[]): boolean => row.every((x, j) => x >= reach[j][0] && x <= reach[j][1]);
  const mayMove = (scores: Float64Array, shift: Point): boolean => isWithin(rowAt(moved(scores, shift)));
  const weights: number[] = [];
  const draw = (uniforms: ArrayLike<number>): number[] => {
    const shift = byRow[weights.length];
    const drawn = Float64Array.from(uniforms, (uniform) => normalQuantile(uniform));
    const scores = shift && mayMove(drawn, shift) ? moved(drawn, shift) : drawn;
    const row = scores === drawn ? sampler.draw(uniforms) : rowAt(scores);
    // Each shift has two ways to give this row: by moving another to it, and by leaving it where it was drawn.
    const ratios = shifts.map(({ shift: each }, at) => {
      const arrives = isWithin(row) ? Math.exp(dot(each, scores) - dot(each, each) / 2) : 0;
      return counts[at] * (arrives + (mayMove(scores, each) ? 0 : 1));
    });
    weights.push(spec.size / (plain + sum(ratios)));
    return row;
  };
  return { ...generate(spec, { ...sampler, draw }), weights: Float64Array.from(weights) };
}
