// The usual keys of allocation, on each line's cumulative loss at the last period.

import { highestIndices, range } from '../../math/order.ts';
import { dot, pickRows } from '../../math/points.ts';
import { mean } from '../../math/statistics.ts';
import { aroundQuantile, atRank, quantileRank, tailOf } from '../../methods/tail.ts';
import { count, percent } from '../../wording.ts';
import { cumulativeLosses, type Losses, rowTotals } from './losses.ts';

export type Principle = 'proportional' | 'covariance' | 'eulerVar' | 'eulerTvar';

/** Each line's contribution to a risk measure, or why the sample cannot give it. */
export type Contributions = number[] | { reason: string };

/** No figure rests on fewer simulations. */
export const FEWEST_SIMULATIONS = 10;

function atHorizon(losses: Losses, premiums: readonly number[]): readonly Float64Array[] {
  const { periods } = losses;
  const cumulative = cumulativeLosses(losses, premiums);
  if (periods === 1) return cumulative;
  const lastRows = range(losses.columns[0].length / periods).map((simulation) => (simulation + 1) * periods - 1);
  return pickRows(cumulative, lastRows);
}

export function classicalContributions(
  losses: Losses,
  premiums: readonly number[],
  alpha: number,
): Record<Principle, Contributions> {
  const { simulations } = losses;
  const columns = atHorizon(losses, premiums);
  const totals = rowTotals(columns);
  const average = mean(totals);
  const deviations = totals.map((total) => total - average);
  const rank = quantileRank(alpha, simulations);
  // One simulation says little of the mean loss at the quantile. This window narrows as a kernel's best bandwidth does.
  const reach = Math.min(Math.ceil(rank ** 0.8 / 2), simulations - rank);
  const worst = highestIndices(totals, rank + reach);
  const meansOver = (rows: number[]): number[] => pickRows(columns, rows).map(mean);

  const needing = (size: number): Contributions | undefined =>
    totals.length < size
      ? {
          reason: `only the ${count(totals.length, 'worst scenario')} are known, of the ${count(size, 'scenario')} needed`,
        }
      : undefined;
  const thin =
    rank < FEWEST_SIMULATIONS
      ? {
          reason: `the worst ${percent(alpha)} is ${count(rank, 'simulation')}, of the ${FEWEST_SIMULATIONS} needed. Simulate more, or raise --alpha`,
        }
      : undefined;
  return {
    proportional:
      needing(simulations) ?? thin ?? columns.map((column) => column[atRank(highestIndices(column, rank), rank)]),
    covariance: needing(simulations) ?? columns.map((column) => dot(column, deviations) / (simulations - 1)),
    eulerVar: thin ?? needing(rank + reach) ?? meansOver(aroundQuantile(worst, rank, reach)),
    eulerTvar: thin ?? needing(rank) ?? meansOver(tailOf(worst, rank)),
  };
}
