// The valued points, the curvature that they show, and the bounds that they give. proof.ts explains how these fit together.

import { type Cloud, cloudOf, whiten } from '../../inputs/scenarios/whitening.ts';
import { Envelope } from '../../math/envelope.ts';
import { type PointSet, pointOf, pointSet, spatialOrder } from '../../math/points.ts';
import { remembered } from '../../math/remembered.ts';
import { extent, medianDeviation } from '../../math/statistics.ts';
import { type Context, isValuedPoint, type Valuation } from '../context.ts';
import { TUNING } from '../tuning.ts';
import { valuesByRow, worstValuations } from '../valued.ts';

/** The valued points in whitened factors: all that a bound may rest on. */
export interface Evidence extends PointSet {
  cloud: Cloud;
  valuations: Valuation[];
  /** For each point, its position in the ledger. */
  positions: number[];
  /**
   * Each value less `threshold`, so that a large level costs no accuracy, and a scenario is clear of the tail if its
   * bound is above zero.
   */
  excess: Float64Array;
  /** The last of the worst values so far. It can only fall. */
  threshold: number;
  /** Each scenario's value, or Infinity. */
  byRow: Float64Array;
  /** The size of a typical difference between values. */
  scale: number;
  /** A dip of this size under a bound is rounding, not curvature, and every bound is lowered by it. */
  tolerance: number;
}

/**
 * The least tolerance as a share of the scale, for a flat tail. It is the rounding of a model in single
 * precision.
 */
const MODEL_ROUNDING = 1e-7;
/** The least tolerance as a share of the threshold, for own funds whose level dwarfs their moves. */
const LEVEL_ROUNDING = 1e-12;

/** The median deviation of the first round, which is spread over the cloud. Where that is zero, any size that is not. */
function scaleOf(valuations: readonly Valuation[], excess: Float64Array, threshold: number): number {
  const firstRound = valuations.filter(({ round }) => round === 1).map(({ value }) => value);
  const deviation = medianDeviation(firstRound);
  const [least, greatest] = extent(excess);
  return [deviation, greatest - least, Math.abs(threshold)].find((size) => size > 0) ?? 1;
}

export function evidenceOf(context: Context, admit: (valuation: Valuation) => boolean = () => true): Evidence {
  const cloud = cloudOf(context.scenarios);
  const positions = context.ledger.flatMap((each, position) => (isValuedPoint(each) && admit(each) ? [position] : []));
  const valuations = positions.map((position) => context.ledger[position]);
  const known = { scenarios: context.scenarios, ledger: valuations };
  const worst = worstValuations(known, context.depth);
  const threshold = worst[worst.length - 1].value;
  const excess = Float64Array.from(valuations, ({ value }) => value - threshold);
  const scale = scaleOf(valuations, excess, threshold);
  const tailDepth = worst.length < context.depth ? 0 : threshold - worst[worst.length >> 1].value;
  return {
    ...pointSet(
      cloud.dimension,
      valuations.map(({ point }) => whiten(cloud.whitening, point)),
    ),
    cloud,
    valuations,
    positions,
    excess,
    threshold,
    byRow: valuesByRow(known),
    scale,
    tolerance: Math.max(
      TUNING.proof.tolerance * Math.min(tailDepth, scale),
      MODEL_ROUNDING * scale,
      LEVEL_ROUNDING * Math.abs(threshold),
    ),
  };
}

export function envelopeOf(evidence: Evidence, curvature: number): Envelope {
  const envelope = new Envelope(evidence.dimension, curvature);
  for (let index = 0; index < evidence.size; index++) envelope.add(pointOf(evidence, index), evidence.excess[index]);
  return envelope;
}

export interface Curvature {
  /** The least k that all valued points agree with, to within 1% and half the tolerance. Infinite if there is none. */
  seen: number;
  /**
   * For each valued point x, slopes s such that no valued point y is above f(x) + s (y - x) + k |y - x|^2 by more than
   * half the tolerance. They show, without a solver, that `k` suffices.
   */
  slopes: Float64Array;
  k: number;
}

/**
 * A curvature under this share of the scale counts as none. Allowing it breaks the ties of a linear model, in
 * favour of small simplices.
 */
const LEAST_CURVATURE = 1e-6;
/** Each rise of k overshoots by this factor, so that the iteration ends in a few steps. */
const OVERSHOOT = 1.01;
/**
 * Vertices whose mean squared distance from a point is under this are that point, and no curvature explains a
 * dip there.
 */
const SAME_POINT = 1e-14;

export function leastCurvature({ scale }: Evidence): number {
  return LEAST_CURVATURE * scale;
}

/** The k of the bounds. `atLeast` is the user's own. */
export function allowedCurvature(evidence: Evidence, { seen }: Curvature, atLeast: number): number {
  return Math.max(TUNING.proof.safety * seen, atLeast, leastCurvature(evidence));
}

/**
 * Finds the least curvature by Dinkelbach's iteration: while a valued point lies under the bound that the others give
 * it, raise k to where that simplex just allows it. A point that agrees with one k agrees with every larger one.
 */
export function curvatureOf(evidence: Evidence): Curvature {
  const { points, dimension, excess, tolerance } = evidence;
  const floor = leastCurvature(evidence) / 2;
  const envelope = envelopeOf(evidence, floor);
  const order = spatialOrder(evidence);
  const slopes = new Float64Array(points.length);
  let k = floor;
  for (const index of order) {
    for (;;) {
      const dip = envelope.boundAt(points, index * dimension) - excess[index] - tolerance / 2;
      // A valued point is in the hull, so a missing bound means that the solver failed, and nothing can be claimed.
      if (dip === -Infinity || (dip > 0 && envelope.spread < SAME_POINT))
        return { seen: Infinity, slopes, k: Infinity };
      if (dip <= 0) break;
      k = OVERSHOOT * (k + dip / envelope.spread);
      envelope.setCurvature(k);
    }
    // Kept as the slopes of f itself, which stay valid when k rises.
    const plane = envelope.plane();
    for (let j = 0; j < dimension; j++)
      slopes[index * dimension + j] = plane[j] + 2 * k * points[index * dimension + j];
  }
  return { seen: k === floor ? 0 : k, slopes, k };
}

export interface Bounds {
  /**
   * For each scenario, how far its lower bound is above the threshold: -Infinity outside the hull of the valued points,
   * and Infinity once it is valued. A scenario is open unless its margin is above zero.
   */
  margins: Float64Array;
  /** For each scenario, `dimension + 1` valued points and their weights. */
  vertices: Int32Array;
  weights: Float64Array;
}

export const orderOf: (cloud: Cloud) => Int32Array = remembered(spatialOrder);

/** Bounds every unvalued scenario. Neighbours are taken in turn, so most share the simplex of the one before. */
export function boundScenarios(evidence: Evidence, curvature: number): Bounds {
  const { cloud, byRow, tolerance, dimension } = evidence;
  const envelope = envelopeOf(evidence, curvature);
  const corners = dimension + 1;
  const margins = new Float64Array(cloud.size).fill(Infinity);
  const vertices = new Int32Array(cloud.size * corners);
  const weights = new Float64Array(cloud.size * corners);
  for (const row of orderOf(cloud)) {
    if (byRow[row] < Infinity) continue;
    margins[row] = envelope.boundAt(cloud.points, row * dimension) - tolerance;
    for (let corner = 0; corner < corners; corner++) {
      vertices[row * corners + corner] = envelope.simplex[corner];
      weights[row * corners + corner] = envelope.weights[corner];
    }
  }
  return { margins, vertices, weights };
}
