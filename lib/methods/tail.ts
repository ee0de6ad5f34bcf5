// The one owner of ranks, weights, quantiles and shortfall. A rank counts from 1, at the worst scenario.

import type { Scenarios } from '../inputs/scenarios/scenarios.ts';
import { betaCdf, binomialTail } from '../math/distributions.ts';
import { normalQuantile } from '../math/normal.ts';
import { lowestIndices, partitionPoint } from '../math/order.ts';
import { remembered } from '../math/remembered.ts';
import { sum, sumOfSquares, weightedMean } from '../math/statistics.ts';

type Table = Pick<Scenarios, 'ids' | 'weights'>;
type Basis = { ownFunds0: number; discount: number };

/** Of a running sum of weights: what rounding may have taken from it. */
const ROUNDING = 1e-10;
/** The smoothed quantile leaves out the ranks that together have less than this share in it. */
const NEGLIGIBLE = 1e-6;
/** Weights count as repeated rows if they are whole multiples of the least of them, or of up to this part of it. */
const FINEST_UNIT = 12;

/** alpha n, without the rounding that makes `0.07 * 100` exceed 7. */
export function tailSize(alpha: number, scenarios: number): number {
  return Number((alpha * scenarios).toPrecision(14));
}

/** The alpha quantile of n values is the one of this rank from the lowest. */
export function quantileRank(alpha: number, scenarios: number): number {
  return Math.ceil(tailSize(alpha, scenarios));
}

/**
 * Formula (1.2) of Chauvigny et al. (2011) and its mirror: the normal approximation to the count of scenarios under the
 * quantile.
 */
export function approximateRanks(alpha: number, scenarios: number, level: number): { lower: number; upper: number } {
  const size = tailSize(alpha, scenarios);
  const spread = normalQuantile(level) * Math.sqrt(size * (1 - alpha));
  return { lower: Math.ceil(size - spread), upper: Math.ceil(size + spread) + 1 };
}

/** The chance that the value of this rank is at or under the true quantile. That count is binomial, whatever the model. */
export function chanceUnderQuantile(rank: number, alpha: number, scenarios: number): number {
  return binomialTail(rank, scenarios, alpha);
}

/**
 * The ranks of the values that bound the true quantile from below and from above, each with at least the given one-sided
 * confidence: the approximate ones, moved outwards where they fall short. A rank outside the table means that it is too
 * small for that bound.
 */
export function confidenceRanks(alpha: number, scenarios: number, level: number): { lower: number; upper: number } {
  let { lower, upper } = approximateRanks(alpha, scenarios, level);
  while (chanceUnderQuantile(lower, alpha, scenarios) < level) lower--;
  while (1 - chanceUnderQuantile(upper, alpha, scenarios) < level) upper++;
  return { lower, upper };
}

/** How many ranks each way another table could move the quantile: two standard deviations of its rank. */
export function rankReach(rank: number): number {
  return Math.ceil(2 * Math.sqrt(rank));
}

/** The scenario, or the value, of a rank. */
export function atRank<Item>(worstFirst: ArrayLike<Item>, rank: number): Item {
  return worstFirst[rank - 1];
}

/** The value of a rank among values in any order. Infinity marks a missing one, and too few give nothing. */
export function quantileAmong(values: Float64Array, rank: number): number | undefined {
  const position: number | undefined = atRank(lowestIndices(values, rank), rank);
  return position === undefined ? undefined : values[position];
}

/** The scenarios at or under the quantile. */
export function tailOf<Item>(worstFirst: readonly Item[], rank: number): Item[] {
  return worstFirst.slice(0, rank);
}

/** The weight of one row, if the weights are those of a table with repeated rows. Otherwise 0. */
const unitOf = remembered((weights: Float64Array): number => {
  const least = weights.reduce((lowest, weight) => (weight > 0 ? Math.min(lowest, weight) : lowest), 1);
  const isWhole = (count: number): boolean => count < 1e6 && Math.abs(count - Math.round(count)) < 1e-8;
  for (let parts = 1; parts <= FINEST_UNIT; parts++)
    if (weights.every((weight) => isWhole((weight * parts) / least))) return least / parts;
  return 0;
});

/**
 * The share of each scenario of a weighted tail in its means. The last counts only as far as alpha reaches into it: in
 * whole rows, if the weights stand for repeated ones.
 */
export function tailShares({ weights }: Table, tail: readonly { row: number }[], alpha: number): number[] | undefined {
  if (!weights) return undefined;
  const unit = unitOf(weights);
  const whole = unit > 0 ? unit * Math.ceil((alpha / unit) * (1 - ROUNDING)) : alpha;
  const shares = tail.slice(0, -1).map(({ row }) => weights[row] / whole);
  return [...shares, 1 - sum(shares)];
}

export function expectedShortfall(tail: readonly { value: number }[], shares?: readonly number[]): number {
  return weightedMean(
    tail.map(({ value }) => value),
    shares,
  );
}

/** How the shares of a table's probability fall on ranks. */
export interface Ranks {
  /** The size of the table of equally likely scenarios that would give the alpha quantile as precisely. */
  effectiveSize: number;
  /** The first rank at which the running sum of the weights reaches this share. It lies past the values if they fall short. */
  rankAt(share: number): number;
  /** The ranks of the one-sided confidence bounds. One outside the table means that it is too small for that bound. */
  bounds(level: number): { lower: number; upper: number };
}

const squaresOf = remembered((weights: Float64Array) => sumOfSquares(weights));

/** With weights the ranks depend on the values, among which Infinity marks a missing one. */
export function ranksOf({ ids: { length: size }, weights }: Table, alpha: number, values?: Float64Array): Ranks {
  if (!weights || !values) {
    const rankAt = (share: number): number => quantileRank(share, size);
    return { effectiveSize: size, rankAt, bounds: (level) => confidenceRanks(alpha, size, level) };
  }
  let [asked, rows] = [0, [] as number[]];
  const rankAt = (share: number): number => {
    for (;;) {
      let running = 0;
      for (let at = 0; at < rows.length; at++) {
        running += weights[rows[at]];
        if (running >= share * (1 - ROUNDING)) return at + 1;
      }
      if (rows.length < asked) return Math.max(rows.length + 1, quantileRank(share, size));
      asked = 4 * asked + 256;
      rows = lowestIndices(values, asked);
    }
  };
  const rank = rankAt(alpha);
  const inTail = sumOfSquares(rows.slice(0, rank).map((row) => weights[row]));
  // Of the estimated probability of the tail, with the weights scaled to a sum of 1 (Owen 2013, chapter 9).
  const variance = inTail * (1 - alpha) ** 2 + (squaresOf(weights) - inTail) * alpha * alpha;
  const effectiveSize = Math.round(Math.max(1 / alpha, Math.min(1e9, (alpha * (1 - alpha)) / variance)));
  return {
    effectiveSize,
    rankAt,
    bounds(level) {
      const { lower, upper } = confidenceRanks(alpha, effectiveSize, level);
      return {
        lower: lower < 1 ? 0 : rankAt(lower / effectiveSize),
        upper: upper > effectiveSize ? size + 1 : rankAt(upper / effectiveSize),
      };
    },
  };
}

/** The share that Harrell and Davis (1982) give to all the scenarios up to a running sum of weights. */
const smoothedUpTo = (running: number, alpha: number, size: number): number =>
  betaCdf(running, (size + 1) * alpha, (size + 1) * (1 - alpha));

/** How many of the worst scenarios the smoothed quantile needs. */
export function smoothingDepth({ effectiveSize: size, rankAt }: Ranks, alpha: number): number {
  return rankAt(partitionPoint(1, size, (rank) => smoothedUpTo(rank / size, alpha, size) < 1 - NEGLIGIBLE) / size);
}

/** The scenarios of a smoothed quantile, worst first, and their shares in it, which add up to 1. */
export interface Smoothing {
  rows: number[];
  shares: number[];
}

/** The estimator of Harrell and Davis (1982): a mean of the scenarios around the quantile. */
export function smoothingOf(table: Table, alpha: number, values: Float64Array): Smoothing {
  const ranks = ranksOf(table, alpha, values);
  const rows = lowestIndices(values, smoothingDepth(ranks, alpha));
  let [running, before] = [0, 0];
  const shares = rows.map((row, at) => {
    running = table.weights ? running + table.weights[row] : (at + 1) / values.length;
    const share = smoothedUpTo(running, alpha, ranks.effectiveSize) - before;
    before += share;
    return share;
  });
  return { rows, shares: shares.map((share) => Math.max(0, share) / before) };
}

/** The mean of something over the scenarios of a smoothed quantile. */
export function smoothedMean({ rows, shares }: Smoothing, of: (row: number) => number): number {
  return weightedMean(rows.map(of), shares);
}

/** The scenarios within `reach` ranks of the quantile, as far as they are known. */
export function aroundQuantile<Item>(worstFirst: readonly Item[], rank: number, reach: number): Item[] {
  return worstFirst.slice(Math.max(0, rank - 1 - reach), rank + reach);
}

/** The quantile's own rank among those. */
export function rankAmongNeighbours(rank: number, reach: number): number {
  return Math.min(rank, reach + 1);
}

/** The capital, if own funds in a year were `value` at the quantile. */
export function capitalAt({ ownFunds0, discount }: Basis, value: number): number {
  return ownFunds0 - discount * value;
}

/** How far a quantile may move before its capital is out by more than `precision`, as a share of the true one. */
export function marginWithin(basis: Basis, precision: number, quantile: number): number {
  return (precision * Math.abs(capitalAt(basis, quantile))) / (1 + precision) / basis.discount;
}

/** The capitals of the quantiles that are `margin` above and under this one. */
export function capitalInterval(basis: Basis, quantile: number, margin: number): [number, number] {
  return [capitalAt(basis, quantile + margin), capitalAt(basis, quantile - margin)];
}
