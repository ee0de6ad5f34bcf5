// A history of market levels is no table of scenarios: each row is the one before and a small step, and none is a year's
// change from today. Only the numbers are read, so neither the dates' format nor their direction matters.

import { range } from '../../math/order.ts';
import { evenSample } from '../../math/points.ts';
import { extent, mean, median, standardDeviation, sum, sumOfSquares } from '../../math/statistics.ts';
import { question, setting } from '../tables/account.ts';
import { requireColumn, type Table } from '../tables/table.ts';

/** Fewer rows than this show no pattern. */
const LEAST_ROWS = 30;
/** A walk's rows have a correlation with the next of about 1 - 3 / rows. This allows for chance and for mean reversion. */
const leastCorrelation = (rows: number): number => 0.9 - 6 / rows;
/**
 * The least that a column must show to count as a random walk. A true walk changes direction at half of its rows
 * (`turns`), and its successive steps have a correlation of 0 (`stepCorrelation`). Over `stride` rows it goes both up
 * and down (`bothWays`), and strays from a straight line 2.4 times as far as over one row (`strays`).
 */
const WALK = { turns: 0.15, stepCorrelation: -0.3, stride: 6, bothWays: 0.08, strays: 1.5 };
/** The rows in a year of quarters, months, weeks, working days and days. Beyond months, years differ by a row or so. */
const YEARS = [[4], [12], ...[52, ...range(20).map((day) => 244 + day), 365].map((rows) => [rows - 1, rows, rows + 1])];
/**
 * How strong the pattern of overlapping one-year changes must be, in standard errors, for a column not to count as
 * levels. Less is asked of a column with both rises and falls, which levels seldom resemble. More is asked of daily
 * rows, since many lengths of a year are tried. A column that misses the pattern by `against` holds levels, whatever
 * the other columns hold.
 */
const EVIDENCE = { usual: 3.2, aroundNoChange: 2, moreForDays: 1, against: 4.5 };

const changesOver = (rows: number, values: Float64Array): Float64Array =>
  values.subarray(rows).map((value, row) => value - values[row]);

/** For scaled steps, the correlation of those of `b` with those of `a` that come `lag` rows later. */
const product = (a: Float64Array, b: Float64Array, lag: number): number =>
  a.subarray(lag).reduce((total, step, row) => total + step * b[row], 0);

/** A column's steps about their median, with a crash cut down to size, and scaled to a sum of squares of 1. */
function scaledSteps(values: Float64Array): Float64Array {
  const steps = changesOver(1, values);
  const centre = median(steps);
  const limit = 2 * mean(steps.map((step) => Math.abs(step - centre)));
  const clipped = steps.map((step) => Math.max(-limit, Math.min(limit, step - centre)));
  const [average, size] = [mean(clipped), Math.sqrt(sumOfSquares(clipped))];
  return clipped.map((step) => (step - average) / size);
}

/** Whether each row is close to the one before, by von Neumann's ratio. */
function followsOn(values: Float64Array): boolean {
  let squares = 0;
  for (let row = 1; row < values.length; row++) squares += (values[row] - values[row - 1]) ** 2;
  const correlation = 1 - squares / (values.length - 1) / (2 * standardDeviation(values) ** 2);
  return values.length >= LEAST_ROWS && correlation > leastCorrelation(values.length);
}

/**
 * Sorted tables and grids follow on too. But a column that sets their order goes one way or seldom turns, and any other is
 * scattered about a trend, from which it strays no further over several rows than over one.
 */
function wanders(column: Float64Array): boolean {
  if (!followsOn(column)) return false;
  const values = column.filter((value, row) => value !== column[row - 1]);
  if (!followsOn(values)) return false;
  const steps = changesOver(1, values);
  const turns = mean(steps.subarray(1).map((step, row) => Number(step * steps[row] < 0)));
  const rises = mean(changesOver(WALK.stride, values).map((change) => Number(change > 0)));
  if (turns < WALK.turns || Math.min(rises, 1 - rises) < WALK.bothWays) return false;
  const strayOver = (rows: number): number =>
    median(evenSample(changesOver(rows, changesOver(rows, values)), 5001).map(Math.abs));
  const scaled = scaledSteps(values);
  return product(scaled, scaled, 1) > WALK.stepCorrelation && strayOver(WALK.stride) > WALK.strays * strayOver(1);
}

/**
 * Overlapping one-year changes wander too, but each step drops out of them a year later. So their steps have a correlation
 * of -0.5 with those of a year before, and the steps of levels have none. This is the first column that holds levels.
 */
function firstOfLevels(columns: readonly Float64Array[]): number {
  const steps = columns.map(scaledSteps);
  const size = steps[0].length;
  // Columns that move together, as a curve's do, count as little more than one.
  const overlap = mean(steps.flatMap((a) => steps.map((b) => product(a, b, 0) ** 2)));
  const isAroundNoChange = columns
    .map(extent)
    .every(([least, greatest]) => least < (least > 0 ? 1 : 0) && greatest > (least > 0 ? 1 : 0));
  const years = YEARS.filter(([rows]) => rows < size).map((lags) => {
    const [pairs, each] = [size - lags[0], steps.map((column) => sum(lags.map((lag) => product(column, column, lag))))];
    const error = Math.sqrt(lags.length * pairs) / size;
    const expected = (-0.5 * pairs) / size;
    const evidence = mean(each) < 0.4 * expected ? -mean(each) / (error * Math.sqrt(overlap)) : 0;
    return {
      evidence: evidence - (lags[0] > 200 ? EVIDENCE.moreForDays : 0),
      odd: each.findIndex((own) => own > Math.max(0.2 * expected, expected + EVIDENCE.against * error)),
    };
  });
  const [best] = years.sort((a, b) => b.evidence - a.evidence);
  return best.evidence > (isAroundNoChange ? EVIDENCE.aroundNoChange : EVIDENCE.usual) ? best.odd : 0;
}

/** `columns` are those that would be the scenarios. */
export function refuseHistory(
  table: Table,
  { names, values }: { names: readonly string[]; values: readonly Float64Array[] },
): void {
  if (table.options?.check === false) return;
  const wandering = range(values.length).filter((at) => wanders(values[at]));
  const first = wandering.length > 0 ? firstOfLevels(wandering.map((at) => values[at])) : -1;
  if (first < 0) return;
  throw question(
    table,
    { column: requireColumn(table, names[wandering[first]]) },
    'each row is a small step from the one before, so this looks like a history of levels. A scenario is one way in which the next year could end, starting from today.',
    [
      {
        means: 'it is a history',
        remedy:
          'make a table of its one-year changes, which may overlap, or fit a law to them and use `tailbound generate`',
      },
      { means: 'each row is a one-year scenario already', remedy: setting('check', false) },
    ],
  );
}
