// The scenario cloud, with what was valued in it.

import { convexHull, type Pair } from '../../math/hull.ts';
import { evenSample } from '../../math/points.ts';
import { extent } from '../../math/statistics.ts';
import { isRanked, isValuedPoint, OFF_TABLE } from '../../methods/context.ts';
import { count } from '../../wording.ts';
import { labelOf } from '../drivers.ts';
import { chart, charts, key } from '../frame/charts.ts';
import { type Html, html } from '../frame/html.ts';
import type { Subject } from './subject.ts';

const MOST_FACTORS = 4;
/** A proxy's fitting points would bury the cloud. */
const MOST_PROBES = 150;

/** `order` has the factors' positions, the most important first. */
export function cloudSection({ result, scenarios, ledger, vertices }: Subject, order: readonly number[]): Html {
  const { factors, columns } = scenarios;
  const valued = ledger.filter(isValuedPoint);
  const corners = vertices.map((position) => ledger[position]);
  const worst = result.worst.map((each) => ({ point: factors.map((name) => each.factors[name]), value: each.value }));
  const layers = [
    {
      kind: 'probe',
      name: 'outside the table, such as probes',
      points: valued.filter(({ row }) => row === OFF_TABLE),
    },
    {
      kind: 'further',
      name: 'valued for an analysis or a test',
      points: valued.filter((each) => each.row !== OFF_TABLE && !isRanked(each)),
    },
    { kind: 'valued', name: 'valued', points: valued.filter(isRanked) },
    {
      kind: 'worst',
      name:
        result.status === 'estimated' ? 'worst, by the proxy' : result.estimated ? 'worst, in part predicted' : 'worst',
      points: worst,
    },
  ].filter(({ points }) => points.length > 0);

  /** With a single factor there is no second, and own funds take its place. */
  const view = (a: number, b?: number): Html => {
    const pairOf = ({ point, value }: { point: readonly number[]; value: number }): Pair => [
      point[a],
      b === undefined ? value : point[b],
    ];
    const drawn = layers.map(({ kind, points }) => {
      const pairs = (kind === 'probe' ? evenSample<Parameters<typeof pairOf>[0]>(points, MOST_PROBES) : points).map(
        pairOf,
      );
      return [0, 1].map((side) => Float64Array.from(pairs, (pair) => pair[side]));
    });
    const axis = (side: number, j?: number) => ({
      label: j === undefined ? 'Own funds' : labelOf(result, factors[j]),
      values: [...(j === undefined ? [] : extent(columns[j])), ...drawn.flatMap((layer) => extent(layer[side]))],
    });
    const hull = b === undefined ? [] : convexHull(corners.map(pairOf));
    return chart(
      `${axis(1, b).label} against ${labelOf(result, factors[a])}`,
      axis(0, a),
      axis(1, b),
      (plot) => [
        hull.length > 0 && plot.line('polytope', [...hull, hull[0]]),
        b !== undefined && plot.dots('cloud', columns[a], columns[b], 3),
        layers.map(({ kind }, at) => {
          const crowded = drawn[at][0].length > 1500;
          return plot.dots(crowded ? `${kind} small` : kind, drawn[at][0], drawn[at][1], crowded ? 4 : 1);
        }),
      ],
      factors.length < 3,
    );
  };

  const shown = order.slice(0, MOST_FACTORS).sort((a, b) => a - b);
  const views = shown.length === 1 ? [view(0)] : shown.flatMap((a, at) => shown.slice(at + 1).map((b) => view(a, b)));
  const plane = factors.length > 1;
  return html`<h2>The scenarios, and what was valued</h2>
<p>${plane && key('cloud', count(result.scenarios, 'scenario'))}${layers.map(({ kind, name, points }) => key(kind, count(points.length, name, name) + (kind === 'probe' && points.length > MOST_PROBES ? ` (${MOST_PROBES} drawn)` : '')))}
${plane && corners.length > 0 && key('polytope', `the polytope of the ${count(corners.length, 'valuation')} that bound the rest`)}</p>
${charts(views)}
${factors.length > 2 && html`<p class="aside">Each picture is a projection${factors.length > MOST_FACTORS && `, on two of the ${MOST_FACTORS} factors that cost most`}.</p>`}`;
}
