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
