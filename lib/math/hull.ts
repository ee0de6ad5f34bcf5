export type Pair = readonly [number, number];

/** The corners of the convex hull in the plane, in order, by Andrew's (1979) monotone chain. */
export function convexHull(points: readonly Pair[]): Pair[] {
  const sorted = points.toSorted((a, b) => a[0] - b[0] || a[1] - b[1]);
  const turnsLeft = (a: Pair, b: Pair, c: Pair): boolean =>
    (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0]);
  return [sorted, sorted.toReversed()].flatMap((side) => {
    const chain: Pair[] = [];
    for (const point of side) {
      while (chain.length > 1 && !turnsLeft(chain[chain.length - 2], chain[chain.length - 1], point)) chain.pop();
      chain.push(point);
    }
    return chain.slice(0, -1);
  });
}
