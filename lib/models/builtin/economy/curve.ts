import { partitionPoint } from '../../../math/order.ts';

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

/**
 * The logarithm of the zero-coupon price at each of some rising maturities, from par rates with a yearly coupon. Between the
 * maturities the par rate is taken to be linear, and under a year it is a spot rate.
 */
export function logPricesOfPar(maturities: ArrayLike<number>, rates: ArrayLike<number>): number[] {
  const parAt = (year: number): number => {
    const next = partitionPoint(0, maturities.length - 1, (at) => maturities[at] < year);
    if (next === 0 || maturities[next] <= year) return rates[next];
    const share = (year - maturities[next - 1]) / (maturities[next] - maturities[next - 1]);
    return rates[next - 1] + share * (rates[next] - rates[next - 1]);
  };
  const spots = [Math.log1p(parAt(1))];
  for (let year = 1, annuity = 0; year <= Math.ceil(maturities[maturities.length - 1]); year++) {
    const price = (1 - parAt(year) * annuity) / (1 + parAt(year));
    spots[year] = -Math.log(price) / year;
    annuity += price;
  }
  return Array.from(maturities, (maturity, at) => {
    if (maturity <= 1) return -maturity * Math.log1p(rates[at]);
    const [before, after] = [spots[Math.floor(maturity)], spots[Math.ceil(maturity)]];
    return -maturity * (before + (maturity % 1) * (after - before));
  });
}
