// Tail probabilities of the binomial, beta, Student's and Kolmogorov's laws. normal.ts has the normal law.

import betainc from '@stdlib/math-base-special-betainc';

/** The chance of at least `least` successes in `trials`, each of this probability. */
export function binomialTail(least: number, trials: number, probability: number): number {
  if (least <= 0) return 1;
  return least > trials ? 0 : betainc(probability, least, trials - least + 1, true, false);
}

/** The distribution function of the law Beta(a, b). */
export function betaCdf(x: number, a: number, b: number): number {
  return x >= 1 ? 1 : betainc(x, a, b, true, false);
}

/**
 * The chance that Student's variable with eight degrees of freedom is more than t of its standard deviations above 0. An
 * even number of degrees gives it a closed form.
 */
export function studentTail(t: number): number {
  const size = Math.abs(t);
  if (size > 1e30) return t > 0 ? 0 : 1;
  const root = Math.sqrt(6 + size * size);
  // Half of 1 - size / root, written so that nothing cancels far out.
  const u = 3 / (root * (root + size));
  const tail = u * u * u * u * (35 - u * (84 - u * (70 - 20 * u)));
  return t > 0 ? tail : 1 - tail;
}

/** The two-sample Kolmogorov-Smirnov test of sorted samples, with Stephens's (1970) correction for small ones. */
export function kolmogorovSmirnov(a: Float64Array, b: Float64Array): { statistic: number; pValue: number } {
  let statistic = 0;
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    const x = Math.min(a[i], b[j]);
    while (a[i] === x) i++;
    while (b[j] === x) j++;
    statistic = Math.max(statistic, Math.abs(i / a.length - j / b.length));
  }
  const root = Math.sqrt((a.length * b.length) / (a.length + b.length));
  const scaled = (root + 0.12 + 0.11 / root) * statistic;
  // Below this the series converges slowly, to 1.
  if (scaled < 0.2) return { statistic, pValue: 1 };
  let pValue = 0;
  for (let k = 40; k >= 1; k--) pValue = 2 * Math.exp(-2 * k * k * scaled * scaled) - pValue;
  return { statistic, pValue };
}
