// The signs of a loss that a smooth fit does not explain, in the valuations and in the screen, and the scenarios that must be
// valued because the screen cannot be relied on there.

import { standardised } from '../../inputs/scenarios/standardised.ts';
import { someRows } from '../../math/gaussian-process/inputs.ts';
import { indicesWhere, lowestIndices } from '../../math/order.ts';
import { evenSample, pickRows } from '../../math/points.ts';
import { mean, median, rankCorrelation, robustDeviation } from '../../math/statistics.ts';
import type { Context, Screen } from '../context.ts';
import { workingRange } from '../surrogate/fit.ts';
import { timesPaid, withLosses } from '../surrogate/guarantee.ts';
import { screenFit } from '../surrogate/screen-fit.ts';
import type { Surrogate } from '../surrogate/surrogate.ts';
import { TUNING } from '../tuning.ts';

/** How many times larger a loss must be to count as sudden at the edge of the cloud, where own funds move further anyway. */
const edgeAllowance = (remoteness: number): number => Math.max(1, remoteness / 2);

/**
 * The valued rows that are far from what all the others predict for them. That shows a cliff or a pocket, and errors that are
 * scaled to a smooth fit say nothing of where else it lies. A continuous loss can be badly predicted too, but only where it
 * is large already. And a guarantee that has paid in too few scenarios explains nothing: one fits any lone outer point.
 */
export function suddenLosses({ scenarios, ledger }: Context, surrogate: Surrogate): number[] {
  const { fit, fitted, deviation } = surrogate;
  const { size, errors, sizeAlone, ofLoss, borneOut } = TUNING.suddenLoss;
  const { guarantees } = fit.shape;
  const rows = fitted.map(({ row }) => row);
  const known = someRows(fit.table, rows);
  const lone = guarantees.filter((each) => each.size > 0 && timesPaid(each, known) < borneOut);
  const [losses, loneLosses] = [guarantees, lone].map((some) => withLosses(new Float64Array(known.size), some, known));
  const { residuals, deviations } = fit.leftOut();
  const [clamp, { remoteness }] = [workingRange(ledger), standardised(scenarios)];
  return rows.filter((row, at) => {
    const [{ value }, residual] = [fitted[at], residuals[at]];
    const sizeOf = (some: number): number =>
      Math.abs(clamp(value) - clamp(value - some)) / deviation / edgeAllowance(remoteness[row]);
    const isUnforeseen = Math.abs(residual) > ofLoss * Math.max(Math.abs(losses[at]), Math.abs(losses[at] - residual));
    const isLone = loneLosses[at] > ofLoss * losses[at];
    const least = Math.abs(residual) > errors * deviations[at] ? size : sizeAlone;
    return (isUnforeseen && sizeOf(residual) > least) || (isLone && sizeOf(-loneLosses[at]) > size);
  });
}

/** `cheap` and `full` give a scenario's screen and its own funds, each in standard deviations from its median, and the same way up. */
interface Comparison {
  correlation: number;
  cheap(row: number): number;
  full(row: number): number;
  /** The tail's threshold in that unit, and the usual difference between the two. */
  threshold: number;
  usual: number;
}

function compare({ values }: Screen, surrogate: Surrogate): Comparison {
  const rows = evenSample(
    indicesWhere(values.length, (row) => !Number.isNaN(values[row])),
    TUNING.fit.points,
  );
  const samples = pickRows([values, surrogate.values], rows);
  const correlation = rankCorrelation(samples[0], samples[1]);
  const [cheapScore, fullScore] = samples.map((some) => {
    const [centre, deviation] = [median(some), robustDeviation([...some])];
    return (value: number): number => (value - centre) / deviation;
  });
  const cheap = (row: number): number => Math.sign(correlation) * cheapScore(values[row]);
  const full = (row: number): number => fullScore(surrogate.values[row]);
  const usual = robustDeviation(rows.map((row) => cheap(row) - full(row)));
  return { correlation, cheap, full, threshold: fullScore(surrogate.threshold), usual };
}

/**
 * Whether a screen fails to show what the model does. It may order the scenarios otherwise, and not simply in reverse. Or it
 * may have an ordinary value for a scenario in which the model has a `sudden` loss.
 */
export function isBlind(
  { scenarios }: Context,
  screen: Screen,
  surrogate: Surrogate,
  sudden: readonly number[],
): boolean {
  const [{ correlation, cheap, full }, { jumps }] = [compare(screen, surrogate), screenFit(scenarios, screen)];
  if (Math.abs(correlation) < TUNING.screen.leastCorrelation) return true;
  return sudden.some((row) => jumps[row] === 0 && cheap(row) - full(row) > TUNING.suddenLoss.size);
}

/**
 * Few paths see a loss on rare paths many times too large, or not at all, and they are wrong about where it begins. So where
 * the screen has misjudged the loss of a valued scenario that badly, the scenarios around it are valued. They are near it in
 * the factors that set the misjudged ones apart.
 */
export function aroundMisjudged({ scenarios }: Context, screen: Screen, surrogate: Surrogate): number[] {
  const [{ cheap, full, threshold, usual }, { isValued }] = [compare(screen, surrogate), surrogate];
  const [{ ratio, around }, { size, errors }] = [TUNING.screen.misjudged, TUNING.suddenLoss];
  const misjudged = indicesWhere(isValued.length, (row) => {
    if (!isValued[row]) return false;
    const [low, high] = [Math.min(cheap(row), full(row)), Math.max(cheap(row), full(row))];
    return low < threshold && low < ratio * high && high - low > Math.max(size, errors * usual);
  });
  if (misjudged.length === 0) return [];
  const { columns } = standardised(scenarios);
  const weights = pickRows(columns, misjudged).map((some) => mean(some.map(Math.tanh)) ** 4);
  const distances = new Float64Array(isValued.length).fill(Infinity);
  for (const centre of evenSample(misjudged, around)) {
    const squares = new Float64Array(distances.length);
    columns.forEach((x, j) => {
      for (let row = 0; row < x.length; row++) squares[row] += weights[j] * (x[row] - x[centre]) ** 2;
    });
    for (let row = 0; row < squares.length; row++) distances[row] = Math.min(distances[row], squares[row]);
  }
  const open = lowestIndices(distances, Math.min(misjudged.length, around) + around).filter((row) => !isValued[row]);
  // Each valuation moves the neighbourhood a little, which is no reason for another round.
  return open.length > around / 10 ? open : [];
}

/** Whether a screen shows a sudden loss, which no curvature could bound. */
export function hasCliff({ scenarios }: Context, screen?: Screen): boolean {
  if (!screen) return false;
  const { remoteness } = standardised(scenarios);
  return screenFit(scenarios, screen).jumps.some(
    (jump, row) => Math.abs(jump) > TUNING.suddenLoss.size * edgeAllowance(remoteness[row]),
  );
}

/**
 * A screen is trusted only as far as the valuations bear it out. But where it jumps it may have seen a sudden loss, so
 * scenarios whose jump could take them into the tail are valued however little it is trusted elsewhere. They are spread
 * over all the jumps' sizes, so that a proxy's failed rows cannot excuse a real loss.
 */
export function untestedJumps(
  context: Context,
  screen: Screen,
  { values, isValued, threshold, deviation }: Surrogate,
): number[] {
  const [{ jumps }, { ratio, valued }] = [screenFit(context.scenarios, screen), TUNING.screen.jumps];
  // Those in the tail would have been valued anyway, and say little of the jumps that are in doubt.
  const outside = indicesWhere(jumps.length, (row) => jumps[row] !== 0 && values[row] > threshold);
  const doubtful = outside.filter(
    (row) => !isValued[row] && values[row] - ratio * Math.abs(jumps[row]) * deviation <= threshold,
  );
  const room = valued - outside.filter((row) => isValued[row]).length;
  doubtful.sort((a, b) => jumps[a] - jumps[b] || a - b);
  return evenSample(doubtful, Math.max(0, Math.min(room, valued / 2)));
}
