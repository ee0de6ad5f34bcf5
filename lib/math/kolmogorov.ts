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
