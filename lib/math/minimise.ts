// Finds the minimum of a function, without its gradient or with it, and the root of a rising one.

import { addMultiple, dot } from './points.ts';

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

export interface Sloped {
  /** Infinity where the function is not defined. */
  value: number;
  gradient: Float64Array;
}

const MEMORY = 8;
/** The share of the fall promised by the slope that a step must deliver. */
const ENOUGH = 1e-4;
const LONGEST_STEP = 2;

/** The two-loop recursion of Nocedal (1980). */
function directionOf(
  gradient: Float64Array,
  history: readonly { step: Float64Array; change: Float64Array }[],
): Float64Array {
  let direction = gradient.map((slope) => -slope);
  const shares = history.toReversed().map(({ step, change }) => {
    const share = dot(step, direction) / dot(step, change);
    addMultiple(direction, -share, change);
    return share;
  });
  const last = history.at(-1);
  const scale = last
    ? dot(last.step, last.change) / dot(last.change, last.change)
    : 1 / Math.max(1, Math.sqrt(dot(gradient, gradient)));
  direction = direction.map((each) => scale * each);
  for (const { step, change } of history)
    addMultiple(direction, (shares.pop() as number) - dot(change, direction) / dot(step, change), step);
  return direction;
}

/** Limited-memory BFGS. It stops after `most` evaluations, or once two steps in a row gain less than `tolerance`. */
export function descend(
  evaluate: (point: Float64Array) => Sloped,
  start: Float64Array,
  most: number,
  tolerance: number,
): Float64Array {
  let [point, here] = [start, evaluate(start)];
  const history: { step: Float64Array; change: Float64Array }[] = [];
  for (let used = 1, idle = 0; used < most && idle < 2 && here.value < Infinity; ) {
    const direction = directionOf(here.gradient, history);
    const slope = dot(direction, here.gradient);
    if (!(slope < 0)) break;
    let length = Math.min(1, LONGEST_STEP / Math.max(...direction.map(Math.abs)));
    for (; used < most; length /= 3) {
      const step = direction.map((each) => length * each);
      const next = point.map((each, j) => each + step[j]);
      const there = evaluate(next);
      used++;
      if (!(there.value <= here.value + ENOUGH * length * slope)) continue;
      const change = there.gradient.map((each, j) => each - here.gradient[j]);
      if (dot(step, change) > 0 && history.push({ step, change }) > MEMORY) history.shift();
      idle = here.value - there.value < tolerance ? idle + 1 : 0;
      [point, here] = [next, there];
      break;
    }
  }
  return point;
}
