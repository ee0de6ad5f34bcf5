import { addMultiple, dot } from './points.ts';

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
