// Each factor less its mean, over its standard deviation.
import { remembered } from '../../math/remembered.ts';
import { mean, standardDeviation } from '../../math/statistics.ts';
import type { Scenarios } from './scenarios.ts';

interface Standardised {
  columns: Float64Array[];
  /** The same for any points, which are given in the table's own units. */
  at(points: readonly ArrayLike<number>[]): Float64Array[];
  /** Each scenario's mean square over the factors. It is 1 on average. */
  remoteness: Float64Array;
}

export const standardised: (scenarios: Scenarios) => Standardised = remembered((scenarios) => {
  const [centres, deviations] = [scenarios.columns.map(mean), scenarios.columns.map(standardDeviation)];
  const remoteness = new Float64Array(scenarios.ids.length);
  const columns = scenarios.columns.map((column, j) => {
    const scores = new Float64Array(column.length);
    for (let row = 0; row < scores.length; row++) {
      scores[row] = (column[row] - centres[j]) / deviations[j];
      remoteness[row] += (scores[row] * scores[row]) / centres.length;
    }
    return scores;
  });
  return {
    columns,
    remoteness,
    at: (points) =>
      centres.map((centre, j) => Float64Array.from(points, (point) => (point[j] - centre) / deviations[j])),
  };
});
