/** Zero-coupon prices P(0, t) for t = 0, 1, 2, ... years. */
export type Curve = readonly number[];

/** Log-linear between the knots, and at the last forward rate beyond them. */
export function interpolate(times: number[], logPrices: number[], years: number): Curve {
  let right = 1;
  return Array.from({ length: years + 1 }, (_, year) => {
    while (right < times.length - 1 && times[right] < year) right++;
    const weight = (year - times[right - 1]) / (times[right] - times[right - 1]);
    return Math.exp((1 - weight) * logPrices[right - 1] + weight * logPrices[right]);
  });
}

/** A made-up Nelson-Siegel curve that rises from 2.3% to about 3%. */
export function sampleSpotRate(maturity: number): number {
  const slope = (1 - Math.exp(-maturity / 4)) / (maturity / 4);
  return Math.round(1e5 * (0.031 - 0.009 * slope)) / 1e5;
}

export function sampleCurve(years: number): Curve {
  return Array.from({ length: years + 1 }, (_, year) =>
    year ? Math.exp(-Math.log1p(sampleSpotRate(year)) * year) : 1,
  );
}
