// What the values so far say of the model, for the two improvements that Devineau and Loisel (2009) propose.

import { cloudOf, unwhiten, whiten } from '../../inputs/scenarios/whitening.ts';
import { ONE_IN_200 } from '../../math/normal.ts';
import { nthLowest, range } from '../../math/order.ts';
import { farthestFirst, type Point, pointSet, subset } from '../../math/points.ts';
import { fitRadial, type RadialFit } from '../../math/radial-fit.ts';
import { median, rootMeanSquare } from '../../math/statistics.ts';
import { type Context, isValuedPoint, OFF_TABLE, type Request } from '../context.ts';
import { centralRequest, probeLimits, withinLimits } from '../off-table.ts';

const SHOCKS = [ONE_IN_200, -ONE_IN_200];
/** The fit's work is cubic in its centres. */
const MOST_CENTRES = 200;
/** A factor keeps this share of the largest weight, so that the norm is still one. */
const LEAST_WEIGHT = 0.01;
/**
 * The region starts this share of the way from the quantile to the median, or this many errors of the fit above it if
 * that is more.
 */
const CLEARANCE = { share: 0.25, errors: 4 };

function shocked(dimension: number, axis: number, size: number): Point {
  return new Float64Array(dimension).fill(size, axis, axis + 1);
}

/** The centre, and each whitened factor shocked up and down. */
export function sensitivityProbes({ scenarios }: Context): Request[] {
  const { whitening, dimension } = cloudOf(scenarios);
  const limits = probeLimits(scenarios, {});
  const shocks = range(dimension).flatMap((axis) => SHOCKS.map((size) => shocked(dimension, axis, size)));
  const probes = shocks.map(
    (shock): Request => ({ purpose: 'probe', row: OFF_TABLE, point: withinLimits(unwhiten(whitening, shock), limits) }),
  );
  return [centralRequest(scenarios, 'probe', true), ...probes];
}

/** A smooth fit to the ledger, or nothing while that holds too few values. */
export function fitResponse({ scenarios, ledger }: Context): RadialFit | undefined {
  const { whitening, dimension } = cloudOf(scenarios);
  const usable = ledger.filter(isValuedPoint);
  if (usable.length <= 2 * dimension) return undefined;
  const set = pointSet(
    dimension,
    usable.map(({ point }) => whiten(whitening, point)),
  );
  const centres = farthestFirst(set, range(set.size), MOST_CENTRES);
  return fitRadial(
    subset(set, centres),
    Float64Array.from(centres, (index) => usable[index].value),
  );
}

/** The weights of the adjusted norm: the square of each factor's larger effect, over the largest of them. */
export function sensitivities(fit: RadialFit, dimension: number): number[] {
  const central = fit.at(new Float64Array(dimension));
  const effects = range(dimension).map((axis) =>
    Math.max(...SHOCKS.map((size) => Math.abs(fit.at(shocked(dimension, axis, size)) - central))),
  );
  const shares = effects.map((effect) => effect / Math.max(...effects) || 0);
  return shares.map((share) => Math.max(LEAST_WEIGHT, share * share));
}

/** Tells the scenarios that the fit puts so far above the quantile that they are not worth valuing. */
export function nonExecutionRegion(
  { scenarios, depth }: Context,
  fit: RadialFit,
  byRow: Float64Array,
): (row: number) => boolean {
  const { points, dimension } = cloudOf(scenarios);
  const expected = byRow.map((value, row) => (value < Infinity ? value : fit.at(points, row * dimension)));
  const quantile = nthLowest(expected, depth);
  // The sensitivity probes alone are too few to leave one out.
  const errors = fit.leftOutErrors.length > 4 * dimension + 2 ? fit.leftOutErrors : Float64Array.of(0);
  const error = rootMeanSquare(errors);
  const limit = quantile + Math.max(CLEARANCE.share * (median(expected) - quantile), CLEARANCE.errors * error);
  return (row) => expected[row] > limit;
}
