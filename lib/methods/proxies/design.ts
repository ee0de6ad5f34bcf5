// Where a proxy's fitting points go. None leaves the range of any factor in the table.

import { levelsOf, nearestLevel, type Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { cloudOf, unwhiten } from '../../inputs/scenarios/whitening.ts';
import { normalCdf, normalQuantile } from '../../math/normal.ts';
import { lowestIndices, nthLowest, range } from '../../math/order.ts';
import { evenSample, pointOf } from '../../math/points.ts';
import { sobolSequence } from '../../math/sobol.ts';
import { extent, mean, standardDeviation } from '../../math/statistics.ts';
import { type Context, depthsAmong, isRanked } from '../context.ts';
import { withinLimits } from '../off-table.ts';
import { valuesByRow } from '../valued.ts';

/** Replicates of the Sobol sequence that nothing else of the same seed uses. */
const REPLICATE = { spread: 2000, focus: 2001 };
/** In whitened factors, around each scenario near the quantile. */
const JITTER = 0.3;

/** The scenarios between these multiples of the quantile's rank could take its place, if the first fit is a little out. */
const FOCUS = { from: 0.2, to: 2 };

/** Returns the function that moves a point to values that the table's factors can take. */
function admitter({ columns }: Scenarios): (point: readonly number[]) => number[] {
  const limits = columns.map(extent);
  const levels = columns.map(levelsOf);
  return (point) => withinLimits(point, limits).map((x, j) => nearestLevel(levels[j], x));
}

/**
 * Sobol points with the table's own margins in whitened factors, made wider so that its tails are well covered. With many
 * factors a uniform cube would put nearly all its points further out than any scenario, so the widening falls with their number.
 */
export function spreadPoints({ scenarios, seed }: Context, count: number): number[][] {
  const { points, dimension, size, whitening } = cloudOf(scenarios);
  const margins = range(dimension).map((j) =>
    Float64Array.from(range(size), (row) => points[row * dimension + j]).sort(),
  );
  const widening = 1 + 1 / Math.sqrt(dimension);
  const edge = normalCdf(normalQuantile(0.5 / size) / widening);
  const admit = admitter(scenarios);
  const sobol = sobolSequence(dimension, seed, REPLICATE.spread);
  return range(count).map((index) => {
    const whitened = sobol(index).map((uniform, j) => {
      const place = Math.min(
        size - 1,
        Math.max(0, size * normalCdf(widening * normalQuantile(edge + (1 - 2 * edge) * uniform)) - 0.5),
      );
      const below = Math.min(size - 2, Math.floor(place));
      return margins[j][below] + (place - below) * (margins[j][below + 1] - margins[j][below]);
    });
    return admit(unwhiten(whitening, whitened));
  });
}

/** The scenarios whose estimates are near the quantile: from `from` to `to` times its rank. */
export function rowsNearQuantile(context: Context, estimates: Float64Array, { from, to } = FOCUS): number[] {
  const { weights } = context.scenarios;
  const { rank } = depthsAmong(context, estimates);
  if (context.weighted && weights) {
    const [alpha] = context.weighted.levels;
    let running = 0;
    const all = lowestIndices(estimates, estimates.length);
    return all.filter((row, at) => {
      running += weights[row];
      return Math.abs(at + 1 - rank) <= 2 || (running >= from * alpha && running <= to * alpha);
    });
  }
  return lowestIndices(estimates, Math.ceil(to * rank) + 2).slice(Math.floor(from * (rank - 1)));
}

/** Points scattered about the scenarios that a first fit puts near the quantile, where the capital is decided. */
export function focusPoints(context: Context, estimates: Float64Array, count: number): number[][] {
  const cloud = cloudOf(context.scenarios);
  const rows = evenSample(rowsNearQuantile(context, estimates), count);
  const admit = admitter(context.scenarios);
  const sobol = sobolSequence(cloud.dimension, context.seed, REPLICATE.focus);
  return range(count).map((index) => {
    const around = pointOf(cloud, rows[Math.floor((index * rows.length) / count)]);
    return admit(
      unwhiten(
        cloud.whitening,
        sobol(index).map((uniform, j) => around[j] + JITTER * normalQuantile(uniform)),
      ),
    );
  });
}

/** Half near the quantile, and half at even steps through the whole distribution. */
export function validationRows(context: Context, estimates: Float64Array, count: number): number[] {
  const near = new Set(evenSample(rowsNearQuantile(context, estimates), Math.ceil(count / 2)));
  const others = lowestIndices(estimates, estimates.length).filter((row) => !near.has(row));
  return [...near, ...evenSample(others, count - near.size)];
}

// The extreme location method (Nteukam 2016, section 2.4): a proxy gives the body of the distribution and says where the
// tail is, and the model itself values that tail.

/** The first round values this many times the tail, and some more. */
const FIRST = { tails: 1.5, more: 10 };
/** A scenario is left to the proxy if that puts it this many of its misses above the tail. */
const MISSES = 4;

interface ExactTail {
  /** The scenarios that could still be in the tail, and have no value yet. */
  open: number[];
  /** The proxy's estimates, with the model's value wherever there is one. */
  completed: Float64Array;
  figures: { scenarios: number; margin: number };
}

export function exactTail(context: Context, estimates: Float64Array): ExactTail {
  const valued = context.ledger.filter(isRanked);
  const values = valuesByRow(context);
  const completed = estimates.map((estimate, row) => (values[row] < Infinity ? values[row] : estimate));
  const { depth } = depthsAmong(context, completed);
  const round = Math.ceil(FIRST.tails * depth) + FIRST.more;
  if (valued.length === 0)
    return { open: lowestIndices(estimates, round), completed, figures: { scenarios: 0, margin: 0 } };
  const threshold = nthLowest(completed, depth);
  const falls = valued.map(({ row, value }) => estimates[row] - value);
  const margin = Math.max(0, extent(falls)[1], mean(falls) + MISSES * standardDeviation(falls));
  // Ties with the last of the tail cannot change its values, and a floor may hold most of the table.
  const doubtful = estimates.map((estimate, row) =>
    values[row] === Infinity && estimate - margin < threshold ? estimate : Infinity,
  );
  return {
    open: lowestIndices(doubtful, Math.max(round, valued.length)),
    completed,
    figures: { scenarios: valued.length, margin },
  };
}
