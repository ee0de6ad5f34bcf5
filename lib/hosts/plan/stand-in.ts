// A made-up insurer that costs nothing to value, on which a run can be rehearsed.

import { modelColumns, type Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { range } from '../../math/order.ts';
import { dot } from '../../math/points.ts';
import { STREAM, seededRandom } from '../../math/random.ts';
import { mean, standardDeviation, sumOfSquares } from '../../math/statistics.ts';
import type { ModelFunction } from '../../models/adapters/module-function.ts';

export const STAND_IN_OWN_FUNDS = 1000;
const GUARANTEES = 4;

const softplus = (x: number): number => Math.max(0, x) + Math.log1p(Math.exp(-Math.abs(x)));

/**
 * Its exposures fall from the first column to the last. Each guarantee is a smooth option on a mixture of the columns,
 * whose strike few paths get wrong, unless it `ignoresPaths`.
 */
export function standIn(scenarios: Scenarios, ignoresPaths: boolean): ModelFunction {
  const { names, values } = modelColumns(scenarios);
  const [centres, scales] = [values.map(mean), values.map((column) => standardDeviation(column) || 1)];
  const { normal } = seededRandom(1, STREAM.general);
  const exposures = Float64Array.from(names, (_, j) => (j % 3 === 2 ? -100 : 100) / (1 + j / 3));
  const guarantees = range(GUARANTEES).map((at) => {
    const mixture = exposures.map((exposure) => exposure * normal());
    const length = Math.sqrt(sumOfSquares(mixture));
    return { mixture: mixture.map((each) => each / length), strike: at / 2, error: normal() };
  });
  return (row, { paths, today }) => {
    const shocks = Float64Array.from(names, (name, j) => (today ? 0 : (row[name] - centres[j]) / scales[j]));
    let value = STAND_IN_OWN_FUNDS + dot(exposures, shocks);
    for (const { mixture, strike, error } of guarantees)
      value -= 40 * softplus(2 * (dot(mixture, shocks) - strike + (ignoresPaths ? 0 : error / Math.sqrt(paths))));
    return { value, firstYearReturn: 0 };
  };
}
