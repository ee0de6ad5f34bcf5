// The surrogate: a fit to the ledger that predicts every unvalued scenario, and says how far off it may be.

import * as z from 'zod';
import { pointAt } from '../../inputs/scenarios/scenarios.ts';
import { studentTail } from '../../math/distributions.ts';
import { indicesWhere, lowestIndices, range } from '../../math/order.ts';
import { evenSample } from '../../math/points.ts';
import { robustDeviation } from '../../math/statistics.ts';
import { type Context, depthsAmong, isRanked, type Screen, type Valuation } from '../context.ts';
import { quantileAmong } from '../tail.ts';
import { TUNING } from '../tuning.ts';
import { correctedScreen, fitAround } from './corrected-screen.ts';
import { type Fit, fitRows, shapeSchema, workingRange } from './fit.ts';
import { joined, withDiscounts } from './inputs.ts';
import { screenFit } from './screen-fit.ts';

/** Rows whose inputs are copied at once. */
const PART = 65_536;

/** What a round passes on to the next fit, which then starts near its answer. Release 0.1 stored no `shape`. */
export const fitMemoSchema = z.object({ shape: shapeSchema.optional(), threshold: z.number() });

type FitMemo = z.infer<typeof fitMemoSchema>;

export interface Surrogate {
  fit: Fit;
  /** The valuations that it was fitted to. */
  fitted: Valuation[];
  /** Each scenario's value if it has one, less any noise, and else its prediction. */
  values: Float64Array;
  isValued: Uint8Array;
  /** What it would predict for some scenarios, if it had neither their values nor their screens. */
  unaided(rows: readonly number[]): Float64Array;
  /** The last of the `depth` lowest values. */
  threshold: number;
  /** The standard deviation of own funds over the table, measured so that a cliff does not inflate it. */
  deviation: number;
  memo: FitMemo;
}

/** What the search has learned that bears on the fit. */
interface Findings {
  fit?: FitMemo;
  inFull?: boolean;
  noise?: { deviation: number; realShare: number };
}

/**
 * The valuations to fit, which are all of them if they are few. Otherwise half are spread over the run, and half are those
 * that matter most: the nearest to the threshold, or the lowest if a sample was valued in full. Choosing noisy valuations
 * by their values would bias the fit, so with noise that half is the latest.
 */
function chooseFitted(valued: Valuation[], factors: number, { fit, inFull, noise }: Findings): Valuation[] {
  const most = inFull && !noise ? Math.max(TUNING.fit.likelihoodPoints, 10 * factors) : TUNING.fit.points;
  if (valued.length <= most) return valued;
  const keys = Float64Array.from(valued, ({ value }, at) =>
    noise ? -at : inFull ? value : Math.abs(value - (fit?.threshold ?? value)),
  );
  const near = new Set(lowestIndices(keys, most >> 1));
  const others = range(valued.length).filter((index) => !near.has(index));
  // The earliest rounds are the only ones that cover the whole cloud.
  const early = others.slice(0, most >> 2);
  const chosen = [...near, ...early, ...evenSample(others.slice(early.length), most >> 2)];
  return chosen.sort((a, b) => a - b).map((index) => valued[index]);
}

/**
 * The valuations without their noise. A residual too large for noise is a real loss, and stays whole. Noise tends to grow
 * where guarantees pay, so each is compared with the valuations whose fit is nearest to its own.
 */
function smoothed(
  valued: readonly Valuation[],
  fits: Float64Array,
  { deviation, realShare }: Required<Findings>['noise'],
): Valuation[] {
  const { outlier, neighbours } = TUNING.noise;
  const sorted = valued.toSorted((a, b) => fits[a.row] - fits[b.row]);
  const residuals = sorted.map(({ row, value }) => value - fits[row]);
  const usual = deviation / Math.sqrt(1 - realShare);
  return sorted.map((each, at) => {
    const [size, from] = [Math.abs(residuals[at]), Math.max(0, at - neighbours / 2)];
    const isReal = size > outlier * usual && size > outlier * robustDeviation(residuals.slice(from, from + neighbours));
    return isReal ? each : { ...each, value: fits[each.row] + Math.sqrt(realShare) * residuals[at] };
  });
}

/** Only rows of the table are fitted. A probe lies where no scenario does, and would bend the fit away from them. */
export function fitSurrogate(context: Context, screen: Screen | undefined, findings: Findings = {}): Surrogate {
  const { scenarios, ledger, screening } = context;
  const own = screen ? screenFit(scenarios, screen).inputs : withDiscounts(scenarios);
  const earlier = screening?.source === 'run' && !screening.isCorrected ? screening.given : undefined;
  const inputs = earlier ? joined(own, screenFit(scenarios, earlier).inputs) : own;
  const valued = ledger.filter(isRanked);
  const fitted = chooseFitted(valued, scenarios.factors.length, findings);
  const options = { learns: true, from: findings.fit?.shape, clamp: workingRange(ledger) };
  const corrected = correctedScreen(context, screen);
  const around = corrected && fitAround(corrected, fitted, options);
  const fit =
    around?.fit ??
    fitRows(
      inputs,
      fitted.map(({ row }) => row),
      fitted.map(({ value }) => value),
      options,
    );
  const values = fit.means();
  const isValued = new Uint8Array(values.length);
  for (const { row, value } of findings.noise ? smoothed(valued, values, findings.noise) : valued)
    [values[row], isValued[row]] = [value, 1];
  const threshold = quantileAmong(values, depthsAmong(context, values).depth) as number;
  const unaided = (rows: readonly number[]): Float64Array => {
    if (around) return around.unaided(rows);
    if (screen) return fit.meansAt(rows.map((row) => pointAt(scenarios, row)));
    const { residuals } = fit.leftOut();
    const leftOut = new Map(fitted.map(({ row, value }, at) => [row, value - residuals[at]]));
    return fit.means(rows).map((mean, at) => leftOut.get(rows[at]) ?? mean);
  };
  const deviation = robustDeviation(evenSample(values, 2 * TUNING.fit.points));
  return { fit, fitted, values, isValued, unaided, threshold, deviation, memo: { shape: fit.shape, threshold } };
}

/** The positions of the chances that remain once the smallest, which add up to `negligible` at most, are left out. */
export function allButNegligible(chances: Float64Array, negligible: number): number[] {
  const rising = chances.toSorted();
  let spared = 0;
  for (let left = negligible; spared < rising.length && rising[spared] <= left; spared++) left -= rising[spared];
  return spared === rising.length ? [] : indicesWhere(chances.length, (at) => chances[at] >= rising[spared]);
}

/**
 * The error of each unvalued scenario's prediction, times `scale`, and 0 for a valued one. An exact error takes work that is
 * quadratic in the fitted points, whereas a few of those points give an upper limit cheaply. So each pass uses more points,
 * and leaves out the scenarios whose chances of crossing the `levels` are `negligible` in all, even at their upper limits.
 */
export function predictionErrors(
  { fit, values, isValued }: Surrogate,
  scale: number,
  levels: readonly number[],
  negligible: number,
): Float64Array {
  const errors = new Float64Array(values.length);
  let open = indicesWhere(values.length, (row) => !isValued[row]);
  for (let known = 4 * Math.ceil(fit.table.factors.length / 2 + 5); ; known *= 3, negligible /= 2) {
    const exact = 2 * known > fit.size;
    const chances = new Float64Array(open.length);
    for (let first = 0; first < open.length; first += PART) {
      const rows = open.slice(first, first + PART);
      const deviations = fit.deviations(rows, exact ? fit.size : known);
      rows.forEach((row, at) => {
        errors[row] = scale * deviations[at];
        for (const level of levels) chances[first + at] += studentTail(Math.abs(values[row] - level) / errors[row]);
      });
    }
    if (exact) return errors;
    const before = open;
    open = allButNegligible(chances, negligible / 2).map((at) => before[at]);
  }
}
