import { indicesWhere, lowestIndices, range } from '../../math/order.ts';
import { evenSample, farthestFirst, pointOf, subset } from '../../math/points.ts';
import { fitRadial, type RadialFit } from '../../math/radial-fit.ts';
import type { Evidence } from '../proof/evidence.ts';

/** A guess at the model, in the units of `Evidence.excess`. It orders the work and adds caution; no claim rests on it. */
export interface Surrogate {
  fit: RadialFit;
  /** The valued points that it was fitted to. */
  centres: number[];
  /** For each scenario: its predicted excess, or Infinity once it is valued. */
  predicted: Float64Array;
  /** Where the threshold will be once the predicted tail is valued: zero or less. */
  threshold: number;
  /** The root mean square of its errors on left-out points near the threshold. */
  error: number;
  /** The standard deviation of own funds over the table, judged from the quartiles so that a cliff does not inflate it. */
  deviation: number;
}

/** The fit is cubic in its centres, and a prediction linear. */
function mostCentres({ cloud }: Evidence): number {
  return Math.min(400, 40 * (cloud.dimension + 1));
}

/** All points if they are few; else half spread among those nearest the threshold, and half over the rest. */
function chooseCentres(evidence: Evidence): number[] {
  const most = mostCentres(evidence);
  if (evidence.size <= most) return range(evidence.size);
  const nearest = lowestIndices(evidence.excess.map(Math.abs), Math.max(most / 2, Math.floor(evidence.size / 8)));
  const near = farthestFirst(evidence, evenSample(nearest, 10 * most), most / 2);
  const taken = new Set(near);
  const others = indicesWhere(evidence.size, (index) => !taken.has(index));
  return [
    ...near,
    ...farthestFirst(
      evidence,
      others,
      most / 2,
      near.map((index) => pointOf(evidence, index)),
    ),
  ];
}

export function fitSurrogate(evidence: Evidence, depth: number): Surrogate {
  const { cloud, dimension, byRow, excess } = evidence;
  const centres = chooseCentres(evidence);
  const values = Float64Array.from(centres, (index) => excess[index]);
  const fit = fitRadial(subset(evidence, centres), values);
  const predicted = byRow.map((value, row) => (value < Infinity ? Infinity : fit.at(cloud.points, row * dimension)));
  const expected = byRow.map((value, row) => (value < Infinity ? value - evidence.threshold : predicted[row]));
  const threshold = expected[lowestIndices(expected, depth).at(-1) as number];
  const near = lowestIndices(
    values.map((value) => Math.abs(value - threshold)),
    20,
  );
  const squares = near.reduce((total, index) => total + fit.leftOutErrors[index] * fit.leftOutErrors[index], 0);
  const sample = Float64Array.from(evenSample(expected, 2000)).sort();
  const deviation = (sample[(3 * sample.length) >> 2] - sample[sample.length >> 2]) / 1.349;
  return {
    fit,
    centres,
    predicted,
    threshold,
    error: Math.sqrt(squares / near.length),
    deviation: Math.max(deviation, evidence.scale / 20),
  };
}
