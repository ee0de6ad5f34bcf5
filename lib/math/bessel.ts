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
