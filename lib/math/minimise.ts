/** The simplex search of Nelder and Mead (1965), from `start` with first steps of `step`. */
export function minimise(
  cost: (point: number[]) => number,
  start: number[],
  step: number,
  tolerance: number,
): number[] {
  const at = (point: number[]): { point: number[]; cost: number } => {
    const value = cost(point);
    return { point, cost: Number.isNaN(value) ? Infinity : value };
  };
  let simplex = [at(start), ...start.map((_, axis) => at(start.map((x, j) => x + (j === axis ? step : 0))))];
  const last = start.length;
  for (let iteration = 0; iteration < 400 * last; iteration++) {
    simplex.sort((a, b) => a.cost - b.cost);
    const [best, worst] = [simplex[0], simplex[last]];
    if (worst.cost - best.cost <= tolerance) break;
    const centre = start.map((_, j) => simplex.slice(0, last).reduce((total, { point }) => total + point[j] / last, 0));
    const along = (share: number) => at(centre.map((x, j) => x + share * (x - worst.point[j])));
    const reflected = along(1);
    if (reflected.cost < simplex[last - 1].cost) {
      const expanded = reflected.cost < best.cost ? along(2) : reflected;
      simplex[last] = expanded.cost < reflected.cost ? expanded : reflected;
      continue;
    }
    const contracted = along(reflected.cost < worst.cost ? 0.5 : -0.5);
    if (contracted.cost < Math.min(reflected.cost, worst.cost)) simplex[last] = contracted;
    else simplex = simplex.map(({ point }) => at(point.map((x, j) => (x + best.point[j]) / 2)));
  }
  return simplex.sort((a, b) => a.cost - b.cost)[0].point;
}

/** Where a rising function crosses zero between two points, by bisection to the last bit. */
export function crossing(rising: (x: number) => number, low: number, high: number): number {
  for (let step = 0; step < 80; step++) {
    const middle = (low + high) / 2;
    if (rising(middle) < 0) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}
