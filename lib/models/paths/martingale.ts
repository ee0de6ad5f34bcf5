// Whether a set of paths is risk-neutral: in each year, the mean of each deflated price must be its price today.

import { betaCdf } from '../../math/distributions.ts';
import { mean, skewnessAndKurtosis, standardDeviation } from '../../math/statistics.ts';
import { type Curve, interpolate } from '../builtin/economy/curve.ts';
import { bondName, type PathSet, termOf } from './path-set.ts';

/** The chance that one test fails a sound set. A set has some hundreds of tests, so under 1% of sound sets fail any. */
const FALSE_ALARM = 1e-6;
/** A miss as small as this may come of rounding, or of another way to interpolate the curve. */
const HARMLESS = 0.001;

export interface Miss {
  series: string;
  year: number;
  /** The mean deflated price over the price today. */
  ratio: number;
  standardError: number;
}

/** The deflated price of each path in a year. */
function deflated({ paths, series }: PathSet, name: string, year: number): Float64Array {
  const ofYear = (values: Float64Array): Float64Array => values.subarray(year * paths, (year + 1) * paths);
  const own = ofYear(series[name]);
  return name === 'deflator' ? own : ofYear(series.deflator).map((deflator, path) => deflator * own[path]);
}

/**
 * The chance of so large a miss. Deflated prices are skewed, so Student's statistic gets the correction of Hall (1992), where
 * that makes it smaller.
 */
function chanceOfMiss(ratios: Float64Array, standardError: number, size: number): number {
  if (!(standardError > 0)) return 0;
  const t = (mean(ratios) - 1) / standardError;
  const skew = skewnessAndKurtosis(ratios).skewness / Math.sqrt(size);
  const corrected = t + (skew * t * t) / 3 + (skew * skew * t ** 3) / 27 + skew / 6;
  const freedom = size - 1;
  return betaCdf(freedom / (freedom + Math.min(t * t, corrected * corrected)), freedom / 2, 1 / 2);
}

/**
 * By path: a deflated price over the price today. Without a curve, a bond is held against the deflator of the year in which
 * it is repaid, if the set goes that far.
 */
function ratiosOf(set: PathSet, series: string, year: number, curve?: Curve): Float64Array | undefined {
  const prices = deflated(set, series, year);
  const term = series === 'deflator' ? 0 : termOf(series);
  if (term === undefined) return prices;
  if (curve) return prices.map((price) => price / curve[year + term]);
  if (year + term > set.years) return undefined;
  const repaid = deflated(set, 'deflator', year + term);
  const today = mean(repaid);
  return prices.map((price, path) => 1 + (price - repaid[path]) / today);
}

/** Of the first series that fails: the first year in which it does. Paths that repeat count as fewer `independent` ones. */
export function firstMiss(set: PathSet, curve?: Curve, independent = set.paths): Miss | undefined {
  for (const series of Object.keys(set.series)) {
    for (let year = 0; year <= set.years; year++) {
      const ratios = ratiosOf(set, series, year, curve);
      if (!ratios) break;
      const [ratio, standardError] = [mean(ratios), standardDeviation(ratios) / Math.sqrt(independent) || 0];
      if (Math.abs(ratio - 1) > HARMLESS && chanceOfMiss(ratios, standardError, independent) < FALSE_ALARM)
        return { series, year, ratio, standardError };
    }
  }
  return undefined;
}

/** The curve that the set itself prices: by its deflators, and beyond them by the bonds of its last year. */
export function impliedCurve(set: PathSet, terms: readonly number[], horizon: number): Curve {
  const byYear = Array.from({ length: set.years + 1 }, (_, year) => [year, mean(deflated(set, 'deflator', year))]);
  const beyond = terms
    .toSorted((a, b) => a - b)
    .map((term) => [set.years + term, mean(deflated(set, bondName(term), set.years))]);
  const knots = [...byYear, ...beyond];
  return interpolate(
    knots.map(([year]) => year),
    knots.map(([, price]) => Math.log(price)),
    horizon,
  );
}
