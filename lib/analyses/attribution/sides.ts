// The sides of a tail. If rates that rise and rates that fall both cause the loss, the mean of the two is a scenario with
// little loss. So the scenarios around the quantile are split for as long as that brings back much of it.

import { centreOf, modelColumns, type Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { lowestIndices } from '../../math/order.ts';
import { standardDeviation, sum, sumOfSquares } from '../../math/statistics.ts';
import type { Smoothing } from '../../methods/tail.ts';
import type { Side } from './published.ts';

const MOST_SIDES = 4;
/** A side has at least this share of the scenarios around the quantile, and a split brings back this share of the loss. */
const LEAST = { share: 0.05, gain: 0.05 };
/** Besides at its centre, a factor is tried as a divide this many of its deviations from a side's mean. */
const DIVIDES = [-1, -0.5, 0, 0.5, 1];

type Group = { row: number; share: number }[];

const shareOf = (group: Group): number => sum(group.map(({ share }) => share));

const meanOf = (group: Group, columns: readonly Float64Array[]): number[] =>
  columns.map((column) => sum(group.map(({ row, share }) => share * column[row])) / shareOf(group));

function splitsOf(group: Group, { columns }: Scenarios, centre: readonly number[]): Group[][] {
  const means = meanOf(group, columns);
  return columns
    .flatMap((column, j) => {
      const deviation = Math.sqrt(
        sum(group.map(({ row, share }) => share * (column[row] - means[j]) ** 2)) / shareOf(group),
      );
      return [centre[j], ...DIVIDES.map((step) => means[j] + step * deviation)].map((divide) => [
        group.filter(({ row }) => column[row] < divide),
        group.filter(({ row }) => column[row] >= divide),
      ]);
    })
    .filter((halves) => halves.every((half) => shareOf(half) >= LEAST.share));
}

/** `fall` is that of own funds from the central scenario to the quantile, and `valuesAt` gives own funds at any points. */
export function sidesOf(
  scenarios: Scenarios,
  { rows, shares }: Smoothing,
  fall: number,
  valuesAt: (points: readonly number[][]) => Float64Array,
): Side[] {
  const { columns, ids } = scenarios;
  const centre = centreOf(scenarios);
  const level = (groups: Group[]): number =>
    sum(valuesAt(groups.map((group) => meanOf(group, columns))).map((value, at) => value * shareOf(groups[at])));
  let groups = [rows.map((row, at) => ({ row, share: shares[at] }))];
  while (groups.length < MOST_SIDES && fall > 0) {
    const tried = groups.flatMap((group) => {
      const before = level([group]);
      return splitsOf(group, scenarios, centre).map((halves) => ({ group, halves, gain: before - level(halves) }));
    });
    const [best] = tried.sort((a, b) => b.gain - a.gain);
    if (!best || best.gain < LEAST.gain * fall) break;
    groups = groups.flatMap((group) => (group === best.group ? best.halves : [group]));
  }
  const own = modelColumns(scenarios);
  const deviations = columns.map(standardDeviation);
  return groups
    .map((group): Side => {
      const [point, inOwnUnits] = [meanOf(group, columns), meanOf(group, own.values)];
      const least = Math.max(...group.map(({ share }) => share)) / 10;
      const distances = Float64Array.from(group, ({ row, share }) =>
        share < least ? Infinity : sumOfSquares(point.map((x, j) => (columns[j][row] - x) / deviations[j])),
      );
      return {
        share: shareOf(group),
        scenario: Object.fromEntries(own.names.map((name, j) => [name, inOwnUnits[j]])),
        nearest: ids[group[lowestIndices(distances, 1)[0]].row],
      };
    })
    .sort((a, b) => b.share - a.share);
}
