/**
 * Turns independent normals into the unit-time increments of a Brownian motion, built from its end point and then by
 * bisection. The first normals then shape most of the path, which suits the good first dimensions of a Sobol point.
 * The map is orthogonal, so the increments are independent standard normals too.
 */
export function bridgeIncrements(normals: ArrayLike<number>): Float64Array {
  const steps = normals.length;
  const motion = new Float64Array(steps + 1);
  motion[steps] = Math.sqrt(steps) * normals[0];
  const spans: [number, number][] = [[0, steps]];
  let used = 1;
  for (const [left, right] of spans) {
    if (right - left < 2) continue;
    const middle = (left + right) >> 1;
    const weight = (middle - left) / (right - left);
    const deviation = Math.sqrt(weight * (right - middle));
    motion[middle] = (1 - weight) * motion[left] + weight * motion[right] + deviation * normals[used++];
    spans.push([left, middle], [middle, right]);
  }
  return new Float64Array(steps).map((_, step) => motion[step + 1] - motion[step]);
}
