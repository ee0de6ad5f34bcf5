import { indicesWhere } from '../../math/order.ts';
import { studentTail } from '../../math/student.ts';
import type { Surrogate } from './surrogate.ts';

/**
 * The error of each unvalued scenario's prediction, times `scale`, and 0 for a valued one. The exact error takes work that
 * is quadratic in the fitted points, and a few of those give an upper limit for much less. That limit serves for a scenario
 * whose chance of crossing any of the `levels` is under `negligible` even so.
 */
export function predictionErrors(
  { inputs, regression, values, isValued }: Surrogate,
  scale: number,
  levels: readonly number[],
  negligible: number,
): Float64Array {
  const errors = new Float64Array(values.length);
  let open = Int32Array.from(indicesWhere(values.length, (row) => !isValued[row]));
  for (let known = Math.max(24, 2 * inputs.factors + 12); ; known *= 3) {
    const exact = 2 * known > regression.size;
    const deviations = regression.deviations(inputs, open, exact ? regression.size : known);
    for (let at = 0; at < open.length; at++) errors[open[at]] = scale * deviations[at];
    if (exact) return errors;
    open = open.filter((row) =>
      levels.some((level) => studentTail(Math.abs(values[row] - level) / errors[row]) > negligible),
    );
  }
}
