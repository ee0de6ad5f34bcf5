import erfc from '@stdlib/math-base-special-erfc';
import erfcinv from '@stdlib/math-base-special-erfcinv';

/** The size of a standard normal shock that one draw in 200 exceeds, as the standard formula rounds it. */
export const ONE_IN_200 = 2.576;

export function normalCdf(x: number): number {
  return erfc(-x / Math.SQRT2) / 2;
}

export function normalQuantile(probability: number): number {
  return -Math.SQRT2 * erfcinv(2 * probability);
}
