import { EigenvalueDecomposition } from 'ml-matrix';
import { fitNig, nigMoments } from '../../../math/nig.ts';
import { normalCdf, normalQuantile } from '../../../math/normal.ts';
import { range } from '../../../math/order.ts';
import { covariance, covarianceMatrix, extent, mean, standardDeviation, sum } from '../../../math/statistics.ts';
import { columnsOf, factorsOf, type Mapping } from './mapping.ts';
import type { ExtractionSpec } from './spec.ts';

export interface Fit {
  mapping: Mapping;
  /** What was estimated, for the result. */
  parameters: Record<string, number | number[]>;
}

export function needsPositive(spec: ExtractionSpec): boolean {
  return spec.extract === 'principal-components' ? spec.logarithm : spec.extract !== 'normal-scores';
}

export function isConstant(column: Float64Array): boolean {
  const [least, greatest] = extent(column);
  return greatest - least <= 1e-13 * Math.abs(greatest);
}

function standardising(centre: number, deviation: number): Mapping {
  return { kind: 'linear', logarithm: true, centre: [centre], weights: [[1 / deviation]], loadings: [[deviation]] };
}

/** Devineau and Loisel (2009): a geometric Brownian motion, whose factor is its standardised log return. */
function lognormal(logs: Float64Array, initial: number): Fit {
  const [centre, volatility] = [mean(logs), standardDeviation(logs)];
  const drift = centre - Math.log(initial) + (volatility * volatility) / 2;
  return { mapping: standardising(centre, volatility), parameters: { drift, volatility } };
}

/** The log return, standardised by the mean and the variance of a normal inverse Gaussian law that is fitted to it. */
function nig(logs: Float64Array, initial: number): Fit {
  const law = fitNig(logs.map((x) => x - Math.log(initial))).byLikelihood;
  const moments = nigMoments(law);
  return { mapping: standardising(moments.mean + Math.log(initial), moments.deviation), parameters: { ...law } };
}

/** The mean of the standardised log prices, so a positive factor is a fall in rates. It maps back by regression. */
function zeroCoupon(logs: Float64Array[]): Fit {
  const volatilities = logs.map((column) => (isConstant(column) ? 0 : standardDeviation(column)));
  const moving = volatilities.filter(Boolean).length;
  const weights = [volatilities.map((volatility) => volatility && 1 / volatility / moving)];
  const linear = { kind: 'linear' as const, logarithm: false, centre: logs.map(mean), weights, loadings: [] };
  const [factor] = factorsOf(linear, logs);
  const loadings = [logs.map((column) => covariance(column, factor) / covariance(factor, factor))];
  return {
    mapping: { ...linear, logarithm: true, loadings },
    parameters: { meanLogPrices: linear.centre, volatilities },
  };
}

/** Each component has variance 1, and the sign that makes its largest loading positive. It may find fewer than asked. */
function principalComponents(columns: readonly Float64Array[], count: number, logarithm: boolean): Fit {
  const { realEigenvalues: values, eigenvectorMatrix: vectors } = new EigenvalueDecomposition(
    covarianceMatrix(columns),
    { assumeSymmetric: true },
  );
  const largest = range(values.length)
    .sort((a, b) => values[b] - values[a])
    .filter((k) => values[k] > 1e-12 * sum(values))
    .slice(0, count);
  const axes = largest.map((k) => {
    const axis = vectors.getColumn(k);
    const [least, greatest] = extent(axis);
    return { deviation: Math.sqrt(values[k]), axis: greatest >= -least ? axis : axis.map((x) => -x) };
  });
  const loadings = axes.map(({ axis, deviation }) => axis.map((x) => x * deviation));
  return {
    mapping: {
      kind: 'linear',
      logarithm,
      centre: columns.map(mean),
      weights: axes.map(({ axis, deviation }) => axis.map((x) => x / deviation)),
      loadings,
    },
    parameters: {
      varianceShares: largest.map((k) => values[k] / sum(values)),
      ...Object.fromEntries(loadings.map((loading, k) => [`loadings${k + 1}`, loading])),
    },
  };
}

/**
 * A smooth curve through the normal scores of a few quantiles. The scores of every rank would carry the sample's
 * jitter into the factor, where the certified method would take it for curvature of the model.
 */
function normalScores(column: Float64Array): Fit {
  const logarithm = extent(column)[0] > 0;
  const sorted = (logarithm ? column.map(Math.log) : column).toSorted();
  const size = sorted.length;
  const ranks = [-2.6, -1.9, -1.2, -0.6, 0, 0.6, 1.2, 1.9, 2.6].map((score) => Math.floor(size * normalCdf(score)));
  const inner = ranks.filter((rank) => rank >= 10 && rank < size - 10).map((rank) => sorted[rank]);
  const values = new Set(inner).size >= 3 ? [...new Set(inner)] : [...new Set([sorted[0], ...inner, sorted[size - 1]])];
  const scores = values.map((value) =>
    normalQuantile((sorted.indexOf(value) + sorted.lastIndexOf(value) + 1) / 2 / size),
  );
  return {
    mapping: { kind: 'spline', logarithm, values, scores },
    parameters: { quantiles: logarithm ? values.map(Math.exp) : values, scores },
  };
}

export function fitExtraction(spec: ExtractionSpec, columns: readonly Float64Array[]): Fit {
  const logs = needsPositive(spec) ? columns.map((column) => column.map(Math.log)) : [];
  switch (spec.extract) {
    case 'lognormal':
      return lognormal(logs[0], spec.initial);
    case 'nig':
      return nig(logs[0], spec.initial);
    case 'normal-scores':
      return normalScores(columns[0]);
    case 'zero-coupon':
      return zeroCoupon(logs);
    case 'principal-components':
      return principalComponents(spec.logarithm ? logs : columns, spec.count, spec.logarithm);
  }
}

/**
 * What mapping the factors back misses: as a share of the columns' variance, and at worst in standard deviations of a
 * column. The second matters too, since one odd scenario, or one short maturity, hardly shows in the first.
 */
export function lossOf(
  mapping: Mapping,
  columns: readonly Float64Array[],
): { varianceLost: number; largestMiss: number } {
  if (columns.length === 1) return { varianceLost: 0, largestMiss: 0 };
  const factors = factorsOf(mapping, columns);
  const inputs = mapping.logarithm ? columns.map((column) => column.map(Math.log)) : columns;
  const deviations = inputs.map((column) => (isConstant(column) ? Infinity : standardDeviation(column)));
  const unlogged = { ...mapping, logarithm: false };
  let [squares, largestMiss] = [0, 0];
  for (let row = 0; row < columns[0].length; row++) {
    columnsOf(
      unlogged,
      factors.map((factor) => factor[row]),
    ).forEach((back, j) => {
      const miss = back - inputs[j][row];
      squares += miss * miss;
      largestMiss = Math.max(largestMiss, Math.abs(miss) / deviations[j]);
    });
  }
  const variance = sum(deviations.map((deviation) => (deviation < Infinity ? deviation * deviation : 0)));
  return { varianceLost: squares / (columns[0].length - 1) / variance, largestMiss };
}
