export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function sumOfSquares(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i] * values[i];
  return total;
}

export function mean(values: ArrayLike<number>): number {
  return sum(values) / values.length;
}

export function rootMeanSquare(values: ArrayLike<number>): number {
  return Math.sqrt(sumOfSquares(values) / values.length);
}

/** The sample covariance, taken about the means so that a large level costs no accuracy. */
export function covariance(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const meanA = mean(a);
  const meanB = mean(b);
  let total = 0;
  for (let i = 0; i < a.length; i++) total += (a[i] - meanA) * (b[i] - meanB);
  return total / (a.length - 1);
}

/** All the covariances, in blocks of rows that stay in the processor's cache. */
export function covarianceMatrix(columns: readonly Float64Array[]): number[][] {
  const size = columns[0].length;
  const means = columns.map(mean);
  const totals = columns.map(() => columns.map(() => 0));
  const block = columns.map(() => new Float64Array(1024));
  for (let start = 0; start < size; start += 1024) {
    const rows = Math.min(1024, size - start);
    block.forEach((a, i) => {
      for (let row = 0; row < rows; row++) a[row] = columns[i][start + row] - means[i];
      for (let j = 0; j <= i; j++) {
        const b = block[j];
        let total = 0;
        for (let row = 0; row < rows; row++) total += a[row] * b[row];
        totals[i][j] += total;
      }
    });
  }
  return totals.map((row, i) => row.map((_, j) => totals[Math.max(i, j)][Math.min(i, j)] / (size - 1)));
}

/** A column that does not vary is taken to be uncorrelated with the others. */
export function correlationMatrix(columns: readonly Float64Array[]): number[][] {
  return covarianceMatrix(columns).map((row, i, all) =>
    row.map((each, j) => (i === j ? 1 : each / Math.sqrt(all[i][i] * all[j][j]) || 0)),
  );
}

export function standardDeviation(values: ArrayLike<number>): number {
  return Math.sqrt(covariance(values, values));
}

export function median(values: ArrayLike<number>): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The median distance from the median. */
export function medianDeviation(values: readonly number[]): number {
  const centre = median(values);
  return median(values.map((value) => Math.abs(value - centre)));
}

/** The least and the greatest value. `Math.min(...values)` overflows the stack on a long array. */
export function extent(values: ArrayLike<number>): [number, number] {
  let least = Infinity;
  let greatest = -Infinity;
  for (let i = 0; i < values.length; i++) {
    if (values[i] < least) least = values[i];
    if (values[i] > greatest) greatest = values[i];
  }
  return [least, greatest];
}

export interface Estimate {
  mean: number;
  /** Absent if the sample is a single group. */
  standardError?: number;
}

/** By group, the sum of its values' distances from `average`. */
function groupDeviations(values: Float64Array, average: number, groups: number, run: number): number[] {
  const deviations: number[] = [];
  for (let group = 0; group < groups; group++) {
    let deviation = 0;
    for (let start = group * run; start < values.length; start += groups * run) {
      for (let i = start; i < start + run; i++) deviation += values[i] - average;
    }
    deviations.push(deviation);
  }
  return deviations;
}

/**
 * The mean and its standard error, for values dealt to independent groups in turn, `run` values at a time. Values in
 * one group may depend on each other.
 */
export function groupedMean(values: Float64Array, groups: number, run: number): Estimate {
  const average = mean(values);
  if (groups < 2) return { mean: average };
  let squares = 0;
  for (const deviation of groupDeviations(values, average, groups, run)) squares += deviation * deviation;
  return { mean: average, standardError: Math.sqrt((squares * groups) / (groups - 1)) / values.length };
}

/**
 * The means of such groups. Where their sizes differ, each one's distance from the mean of all is weighted by its size,
 * so that the plain mean of the result is still the mean of all.
 */
export function meansByGroup(values: Float64Array, groups: number, run: number): number[] {
  const average = mean(values);
  return groupDeviations(values, average, groups, run).map((each) => average + (groups * each) / values.length);
}

/** Each value's distance from the mean in standard deviations, or 0 if they do not vary. */
export function standardScores(values: Float64Array): Float64Array {
  const [average, deviation] = [mean(values), standardDeviation(values)];
  return values.map((value) => (value - average) / deviation || 0);
}

export function skewnessAndKurtosis(values: Float64Array): { skewness: number; excessKurtosis: number } {
  const scores = standardScores(values);
  return {
    skewness: mean(scores.map((z) => z * z * z)),
    excessKurtosis: mean(scores.map((z) => z * z * z * z)) - 3,
  };
}

/** With no weights, the plain mean. Weights add up to 1. */
export function weightedMean(values: ArrayLike<number>, weights?: ArrayLike<number>): number {
  if (!weights) return mean(values);
  let total = 0;
  for (let i = 0; i < values.length; i++) total += weights[i] * values[i];
  return total;
}

/** With no weights, the sample's standard deviation. Weights add up to 1. */
export function weightedDeviation(values: Float64Array, weights?: ArrayLike<number>): number {
  if (!weights) return standardDeviation(values);
  const average = weightedMean(values, weights);
  return Math.sqrt(
    weightedMean(
      values.map((value) => (value - average) ** 2),
      weights,
    ),
  );
}

/** A standard deviation that outliers do not inflate: for a normal law it is 1.483 median deviations. */
export const robustDeviation = (values: readonly number[]): number => 1.483 * medianDeviation(values);

/** Spearman's, with tied values at their mean rank. It is 0 if either does not vary. */
export function rankCorrelation(a: Float64Array, b: Float64Array): number {
  const ranksOf = (values: Float64Array): Float64Array => {
    const sorted = values.toSorted();
    return values.map((value) => sorted.indexOf(value) + sorted.lastIndexOf(value));
  };
  return correlationMatrix([ranksOf(a), ranksOf(b)])[0][1];
}
