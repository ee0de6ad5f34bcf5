// Hull and White (1990) at yearly dates, with money rolled over in one-year bonds as the numeraire.
//
// The one-year rate is a deterministic part plus a deviation y, with y(0) = 0 and y(t+1) = persistence y(t) + step e.
// Then P(t, t+m) = level(t, m) exp(-loading(m) y(t)) exactly, so there is no discretisation error. Only `level`
// depends on the initial curve, which is why one set of paths serves every outer scenario.
import { zeros } from '../../../math/zeros.ts';
import type { Curve } from './curve.ts';

export interface HullWhite {
  persistence: number;
  /** The standard deviation of a year's change in y. */
  step: number;
  /** By maturity m: the sum of the first m powers of `persistence`. */
  loadings: number[];
  /** By horizon t: the variance of y(0) + ... + y(t-1). */
  variances: number[];
}

/** (1 - exp(-x)) / x, which is 1 at 0. */
function decayMean(x: number): number {
  return x === 0 ? 1 : -Math.expm1(-x) / x;
}

export function hullWhite(meanReversion: number, volatility: number, horizon: number): HullWhite {
  const persistence = Math.exp(-meanReversion);
  const step = volatility * decayMean(meanReversion) * Math.sqrt(decayMean(2 * meanReversion));
  // Every valuation comes here, and short plain arrays are much cheaper to make than typed ones.
  const loadings = [0];
  const variances = [0];
  for (let t = 1; t <= horizon; t++) {
    loadings[t] = 1 + persistence * loadings[t - 1];
    variances[t] = variances[t - 1] + step * loadings[t - 1] * step * loadings[t - 1];
  }
  return { persistence, step, loadings, variances };
}

/** `level(t, m)` for t from 0 to `years` and m from 1 to `maturities`, at `t * maturities + m - 1`. */
export function priceLevels({ variances }: HullWhite, curve: Curve, years: number, maturities: number): Float64Array {
  const levels = zeros((years + 1) * maturities);
  for (let t = 0; t <= years; t++) {
    for (let m = 1; m <= maturities; m++) {
      const convexity = (variances[m] + variances[t] - variances[t + m]) / 2;
      levels[t * maturities + m - 1] = (curve[t + m] / curve[t]) * Math.exp(convexity);
    }
  }
  return levels;
}
