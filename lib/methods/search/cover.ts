// The cover: a scenario at each end of each factor, and at the far end of nearly every other way out of the cloud. A loss
// that grows outwards is greatest there. Without it, a fit that is perfect where it has looked proves nothing. After a screen
// by paths it is valued on more paths than that, which shows a loss on rare paths. Otherwise it is valued in full.

import type { Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { alongWays, waysOutOf } from '../../inputs/scenarios/ways-out.ts';
import { highestIndices, indicesWhere, lowestIndices } from '../../math/order.ts';
import { evenSample } from '../../math/points.ts';
import { extent, median, robustDeviation } from '../../math/statistics.ts';
import type { Context, Screen } from '../context.ts';
import { moneyness } from '../surrogate/guarantee.ts';
import type { Surrogate } from '../surrogate/surrogate.ts';
import { RULES, TUNING } from '../tuning.ts';
import { valuedRows } from '../valued.ts';
import type { ChanceFigures } from './answers.ts';

/** The ways whose far end holds none of these rows. */
function openWays(scenarios: Scenarios, rows: readonly number[]): number[] {
  const { ways, ends } = waysOutOf(scenarios, RULES.ways);
  const furthest = alongWays(scenarios, ways, rows, (distances) => extent(distances)[1]);
  return indicesWhere(ways.length, (way) => furthest[way] < ends[way].from);
}

/** For each end of a factor that none of these rows reaches, a row that does. */
function missingEnds({ columns }: Scenarios, rows: readonly number[]): number[] {
  const ends = columns.flatMap((column) =>
    extent(column).flatMap((end) => (rows.some((row) => column[row] === end) ? [] : column.indexOf(end))),
  );
  return [...new Set(ends)];
}

/** Adds to `rows` one at a time the row that ends the most `open` ways, for as long as `goesOn` and any is open. */
function endingWays(scenarios: Scenarios, rows: number[], open: number[], goesOn: (open: number) => boolean): number[] {
  const { ends } = waysOutOf(scenarios, RULES.ways);
  while (open.length > 0 && goesOn(open.length)) {
    const counts = new Map<number, number>();
    for (const way of open) for (const row of ends[way].rows) counts.set(row, (counts.get(row) ?? 0) + 1);
    const best = [...counts.keys()][highestIndices(Float64Array.from(counts.values()), 1)[0]];
    rows.push(best);
    open = open.filter((way) => !ends[way].rows.includes(best));
  }
  return rows;
}

/** The rows that would complete the cover. If there is `room` for more, they go to the ways that are still open. */
export function coverRows(scenarios: Scenarios, covered: readonly number[], room = 0): number[] {
  const allowed = (1 - RULES.coveredShare) * waysOutOf(scenarios, RULES.ways).ways.length;
  const rows = missingEnds(scenarios, covered);
  return endingWays(
    scenarios,
    rows,
    openWays(scenarios, [...covered, ...rows]),
    (open) => open > allowed || rows.length < room,
  );
}

/** A few remote rows in different directions. */
export function outermostRows(scenarios: Scenarios, count: number): number[] {
  const rows: number[] = [];
  return endingWays(scenarios, rows, [...waysOutOf(scenarios, RULES.ways).ways.keys()], () => rows.length < count);
}

const lookedAt = ({ cover = new Float64Array() }: Partial<Screen> = {}): number[] =>
  indicesWhere(cover.length, (row) => !Number.isNaN(cover[row]));

/** The rows that count towards the cover: those that have a value, in full or from the closer look. */
export const coveredRows = (context: Context, screen?: Screen): number[] => [
  ...valuedRows(context),
  ...lookedAt(screen),
];

/**
 * The rows whose closer look falls furthest under what was `expected`, and that are not yet valued. With `errors`, they must
 * fall by so many usual differences.
 */
export function fallenRows(context: Context, screen: Screen | undefined, expected: Float64Array, errors = 0): number[] {
  const [rows, isValued] = [lookedAt(screen), new Set(valuedRows(context))];
  const gaps = rows.map((row) => Number(screen?.cover?.[row]) - expected[row]);
  const limit = median(gaps) - errors * robustDeviation(gaps);
  const open = Float64Array.from(gaps, (gap, at) => (gap < limit && !isValued.has(rows[at]) ? gap : Infinity));
  return lowestIndices(open, TUNING.rounds.cover.valued).map((at) => rows[at]);
}

/**
 * A guarantee that was learned is one more way out. With few valuations in the money, they may be only the fringe of a far
 * greater loss. So the scenarios furthest along it are valued, whatever loss it predicts for them.
 */
export function guaranteeRows({ fit: { shape, table }, isValued }: Surrogate): number[] {
  const { share, valued } = TUNING.guarantees.farEnd;
  return shape.guarantees.flatMap((guarantee) => {
    const inTheMoney = moneyness(guarantee, table);
    const end = highestIndices(inTheMoney, Math.max(valued, Math.ceil(share * table.size)));
    const from = Math.min(0, inTheMoney[end[end.length - 1]]);
    const lacking = valued - indicesWhere(table.size, (row) => isValued[row] === 1 && inTheMoney[row] >= from).length;
    return evenSample(
      end.filter((row) => !isValued[row]),
      Math.max(0, lacking),
    );
  });
}

export function coverFigures(context: Context, screen?: Screen): ChanceFigures['cover'] {
  const { ways, endShare } = waysOutOf(context.scenarios, RULES.ways);
  const covered = ways.length - openWays(context.scenarios, coveredRows(context, screen)).length;
  return { ways: ways.length, covered, endShare, paths: screen?.cover && context.screening?.coverPaths };
}
