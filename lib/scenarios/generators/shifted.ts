// Importance sampling. Every generator draws a row from independent normal scores. Some rows have those scores shifted
// towards the losses, and each row's weight undoes that. The rest are drawn as usual, which keeps every weight small
// (Hesterberg 1995), so that a shift in the wrong direction costs little.

import { kMeans } from '../../math/k-means.ts';
import { normalCdf, normalQuantile } from '../../math/normal.ts';
import { lowestIndices, range } from '../../math/order.ts';
import { dot, type Point, pointSet } from '../../math/points.ts';
import { STREAM, seededRandom } from '../../math/random.ts';
import { mean, sum } from '../../math/statistics.ts';
import { type Generated, type GeneratorSpec, generate, samplerOf } from './generate.ts';

/** The shifts are learnt from the worst of a trial table, which is large enough to have this many in its tail. */
const TRIAL = { tail: 300, most: 200_000 };
/** A tail may have several sides, and each gets a shift of its own. */
const SHIFTS = 3;
/** A uniform stays this far from 0 and 1. */
const EDGE = 1e-15;

interface Aim {
  alpha: number;
  /** The share of the rows that are shifted. */
  share: number;
  /** Rough own funds for each row of a table. */
  ownFunds(table: Generated): Float64Array;
}

/** The mean scores of the trial's worst rows, for each cluster of them (the cross-entropy choice), with its share. */
function shiftsOf(spec: GeneratorSpec, { alpha, ownFunds }: Aim): { shift: Point; share: number }[] {
  const sampler = samplerOf(spec);
  const size = Math.min(TRIAL.most, Math.ceil(TRIAL.tail / alpha));
  const random = seededRandom(spec.seed, STREAM.trialScenarios);
  const drawn: number[][] = [];
  const draw = (): number[] => sampler.draw(drawn[drawn.push(range(sampler.uniforms).map(random.uniform)) - 1]);
  const values = ownFunds(generate({ ...spec, size, sampling: 'pseudo-random' }, { ...sampler, draw }));
  const worst = lowestIndices(values, Math.ceil(alpha * size)).map((row) =>
    Float64Array.from(drawn[row], (uniform) => normalQuantile(uniform)),
  );
  return kMeans(
    pointSet(sampler.uniforms, worst),
    worst.map(() => 1),
    SHIFTS,
  ).map(({ members }) => ({
    shift: worst[0].map((_, j) => mean(members.map((member) => worst[member][j]))),
    share: members.length / worst.length,
  }));
}

/** Its weights have a mean of about 1. */
export function generateShifted(spec: GeneratorSpec, aim: Aim): Generated & { weights: Float64Array } {
  const sampler = samplerOf(spec);
  const shifts = shiftsOf(spec, aim);
  const counts = shifts.map(({ share }) => Math.floor(share * aim.share * spec.size));
  const plain = spec.size - sum(counts);
  const byRow = [
    ...range(plain).map(() => undefined),
    ...shifts.flatMap(({ shift }, at) => range(counts[at]).map(() => shift)),
  ];
  const weights: number[] = [];
  const draw = (uniforms: ArrayLike<number>): number[] => {
    const shift = byRow[weights.length];
    const scores = Float64Array.from(uniforms, (uniform, j) => normalQuantile(uniform) + (shift?.[j] ?? 0));
    const ratios = shifts.map(({ shift: each }, at) => counts[at] * Math.exp(dot(each, scores) - dot(each, each) / 2));
    weights.push(spec.size / (plain + sum(ratios)));
    return sampler.draw(shift ? scores.map((score) => Math.min(1 - EDGE, Math.max(EDGE, normalCdf(score)))) : uniforms);
  };
  return { ...generate(spec, { ...sampler, draw }), weights: Float64Array.from(weights) };
}
