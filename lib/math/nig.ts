// The normal inverse Gaussian law, in the parameters of Barndorff-Nielsen (1997).

import { minimise } from './minimise.ts';
import { evenSample } from './points.ts';
import { mean, skewnessAndKurtosis, standardDeviation } from './statistics.ts';

export interface Nig {
  alpha: number;
  beta: number;
  delta: number;
  mu: number;
}

const gammaOf = ({ alpha, beta }: Nig): number => Math.sqrt((alpha - beta) * (alpha + beta));

export function nigMoments(law: Nig): { mean: number; deviation: number } {
  const gamma = gammaOf(law);
  return {
    mean: law.mu + (law.delta * law.beta) / gamma,
    deviation: (law.alpha / gamma) * Math.sqrt(law.delta / gamma),
  };
}

/**
 * exp(x) K1(x) for x > 0, which stays in range where the Bessel function itself underflows. It is the integral of
 * exp(-x (cosh t - 1)) cosh t over t > 0, on which the trapezium rule converges geometrically.
 */
export function scaledBesselK1(x: number): number {
  const step = Math.min(0.3, 0.7 / Math.sqrt(x));
  let total = 0.5;
  for (let t = step; ; t += step) {
    const grown = Math.expm1(t);
    const excess = (grown * grown) / (2 + 2 * grown);
    const term = Math.exp(-x * excess) * (1 + excess);
    total += term;
    if (!(term > 1e-14 * total)) return total * step;
  }
}

export function nigLogDensity(law: Nig, x: number): number {
  const { alpha, beta, delta, mu } = law;
  const radius = Math.sqrt(delta * delta + (x - mu) * (x - mu));
  const exponent = delta * gammaOf(law) + beta * (x - mu) - alpha * radius;
  return exponent + Math.log((alpha * delta * scaledBesselK1(alpha * radius)) / (Math.PI * radius));
}

/** From a mean, a deviation, the shape delta gamma (large is near normal), and the tilt beta / alpha. */
function nigOf(average: number, deviation: number, shape: number, tilt: number): Nig {
  const gamma = Math.sqrt(shape / (1 - tilt * tilt)) / deviation;
  const alpha = gamma / Math.sqrt(1 - tilt * tilt);
  const delta = shape / gamma;
  return { alpha, beta: tilt * alpha, delta, mu: average - (delta * tilt * alpha) / gamma };
}

const MOST_SHAPE = 1e4;
const MOST_TILT = 0.99;
/** The likelihood of a larger sample is taken on this many of its quantiles. */
const MOST_POINTS = 5000;

/**
 * Matches the first four moments, which has a closed form, and goes on from there to the maximum likelihood. A sample
 * with tails too thin for the law starts from near its normal limit.
 */
export function fitNig(sample: Float64Array): { byMoments: Nig; byLikelihood: Nig } {
  const [average, deviation] = [mean(sample), standardDeviation(sample)];
  const { skewness, excessKurtosis } = skewnessAndKurtosis(sample);
  const shape = Math.min(MOST_SHAPE, 3 / Math.max(1e-3, excessKurtosis - (4 * skewness * skewness) / 3));
  const tilt = Math.max(-0.9, Math.min(0.9, (skewness * Math.sqrt(shape)) / 3));

  const points = evenSample(sample.toSorted(), MOST_POINTS);
  const lawAt = ([shift, scale, logShape, lean]: number[]): Nig =>
    nigOf(
      average + deviation * shift,
      deviation * Math.exp(scale),
      Math.min(MOST_SHAPE, Math.exp(logShape)),
      MOST_TILT * Math.tanh(lean),
    );
  const cost = (parameters: number[]): number => {
    const law = lawAt(parameters);
    return points.reduce((total, x) => total - nigLogDensity(law, x), 0);
  };
  const best = minimise(cost, [0, 0, Math.log(shape), Math.atanh(tilt / MOST_TILT)], 0.1, 1e-4);
  return { byMoments: nigOf(average, deviation, shape, tilt), byLikelihood: lawAt(best) };
}
