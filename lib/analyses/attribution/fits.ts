// Fits that stand in for what the attribution cannot have valued.

import { pointAt, type Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { indicesWhere, lowestIndices } from '../../math/order.ts';
import { evenSample } from '../../math/points.ts';
import { isRanked, type Valuation } from '../../methods/context.ts';
import { fitPoints } from '../../methods/surrogate/fit.ts';
import { portfolioValue } from '../../models/consolidated.ts';
import { isBase } from '../../purposes.ts';
import type { Part, Ranked } from './split.ts';

/** A fit takes this many points from the tail, and as many from the whole. */
const FITTED = 150;

type Known = Pick<Valuation, 'point' | 'value'>;

/** Own funds at any points, by a fit to the `depth` worst scenarios, to others that have a value, and to `further` points. */
export function fitWhole(
  { scenarios, values }: Ranked,
  depth: number,
  further: readonly Known[],
): (points: readonly number[][]) => Float64Array {
  const rows = new Set([
    ...evenSample(lowestIndices(values, depth), FITTED),
    ...evenSample(
      indicesWhere(values.length, (row) => values[row] < Infinity),
      Math.max(FITTED, 8 * scenarios.factors.length),
    ),
  ]);
  const known = [...rows].map((row) => ({ point: pointAt(scenarios, row), value: values[row] }));
  const fit = fitPoints(scenarios, [...known, ...evenSample(further, FITTED)]);
  return fit.meansAt;
}

/** Each portfolio's own funds in every scenario: the model's where `usable` has them, and else by a fit to those. */
export function portfolioParts(
  scenarios: Scenarios,
  names: readonly string[],
  base: Valuation,
  usable: readonly Valuation[],
): Part[] {
  const rows = usable.filter(({ row }) => row >= 0);
  const isWhole = new Set(rows.map(({ row }) => row)).size === scenarios.ids.length;
  const fitted = [
    ...evenSample(usable.filter(isRanked), 2 * FITTED),
    ...usable.filter((each) => !isRanked(each) && !isBase(each)),
  ];
  return names.map((name) => {
    const partOf = (valuation: Valuation): number => portfolioValue(name, valuation);
    const values = isWhole
      ? new Float64Array(scenarios.ids.length)
      : fitPoints(
          scenarios,
          fitted.map((each) => ({ point: each.point, value: partOf(each) })),
        ).means();
    for (const each of rows) values[each.row] = partOf(each);
    return { values, from: partOf(base) };
  });
}
