import { monotoneSpline } from './knots.ts';
import { normalQuantile } from './normal.ts';

/** A law on the real line, by the normal score of each value: the z whose tail probability is the same. */
export interface Law {
  /** Up to a constant. */
  logDensity(x: number): number;
  toScore(x: number): number;
  fromScore(z: number): number;
}

const STEP = 0.01;
/** sinh(45) is 1e19, which takes in all but 1e-19 of a Cauchy law. */
const REACH = 45;
const LEAST_TAIL = 1e-16;

/**
 * Integrates a density on a grid that widens away from `centre`, by Simpson's rule. Each tail is summed from its own end, so
 * scores stay accurate far out. One method serves every law that has no quantile function in closed form.
 */
export function tabulate(logDensity: (x: number) => number, centre: number, scale: number): Law {
  const at = (t: number): number => centre + scale * Math.sinh(t);
  const peak = logDensity(centre);
  const weight = (t: number): number => Math.exp(logDensity(at(t)) - peak) * Math.cosh(t) || 0;
  const cells = Math.round((2 * REACH) / STEP);
  const masses = Array.from({ length: cells }, (_, cell) => {
    const left = cell * STEP - REACH;
    return weight(left) + 4 * weight(left + STEP / 2) + weight(left + STEP);
  });
  const above = [0];
  for (const mass of masses.toReversed()) above.push(above[above.length - 1] + mass);
  above.reverse();
  const [knots, scores]: number[][] = [[], []];
  for (let node = 0, below = 0; node < cells; below += masses[node++]) {
    const tail = Math.min(below, above[node]) / above[0];
    if (tail < LEAST_TAIL) continue;
    knots.push(node * STEP - REACH);
    scores.push(below < above[node] ? normalQuantile(tail) : -normalQuantile(tail));
  }
  const [forward, back] = [monotoneSpline(knots, scores), monotoneSpline(scores, knots)];
  return { logDensity, toScore: (x) => forward(Math.asinh((x - centre) / scale)), fromScore: (z) => at(back(z)) };
}

export function studentLaw(degrees: number): Law {
  return tabulate((x) => (-(degrees + 1) / 2) * Math.log1p((x * x) / degrees), 0, 1);
}

/** The law of the logarithm of a chi-squared variable over its degrees of freedom. */
export function logChiSquaredLaw(degrees: number): Law {
  return tabulate((y) => (degrees / 2) * (y - Math.exp(y)), 0, Math.sqrt(2 / degrees));
}
