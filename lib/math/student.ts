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
