// What a screen tells the surrogate. Its value is a regressor, whose weight the valuations settle: near 1 for a good screen,
// 0 for a useless one, and negative for one that is reversed. Where it jumps away from a smooth fit to itself, the jump is a
// regressor of its own, since a cheap model may have a sudden loss in the right place and of the wrong size. That fit also
// stands in wherever the screen has no value.

import type { Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { standardised } from '../../inputs/scenarios/standardised.ts';
import { highestIndices, indicesWhere, lowestIndices } from '../../math/order.ts';
import { evenSample, pickRows } from '../../math/points.ts';
import { remembered } from '../../math/remembered.ts';
import { median, robustDeviation, standardDeviation } from '../../math/statistics.ts';
import type { Screen } from '../context.ts';
import { TUNING } from '../tuning.ts';
import { type Fit, fitRows } from './fit.ts';
import { asRegressor, factorInputs, type TableInputs } from './inputs.ts';

export interface ScreenFit {
  inputs: TableInputs;
  /** For each scenario, how far its screen is from the smooth fit, beyond the usual. In the screen's standard deviations. */
  jumps: Float64Array;
  /** In the screen's own unit: its standard deviation, its smooth fit, and its values with that fit where it has none. */
  deviation: number;
  smooth: Float64Array;
  filled: Float64Array;
  /** The usual residual from the smooth fit, in standard deviations of that fit. It is Infinity for a constant screen. */
  noise: number;
}

/** In its standard deviations: the screen's working range, and the limit beyond which a value is a slip. */
const [REACH, FURTHEST] = [8, 1e4];

const within = (limit: number, value: number): number => Math.max(-limit, Math.min(limit, value));

/** The screen of every row, in its own standard deviations. `widths` say how much larger a residual is for lying further out. */
interface Standard {
  table: TableInputs;
  values: Float64Array;
  widths: Float64Array;
}

/** A smooth fit to the screen, and the rows that it was fitted to. */
interface Smooth {
  rows: number[];
  fit: Fit;
}

function fitTo({ table, values }: Standard, rows: readonly number[], from?: Fit, learns = false): Fit {
  const screened = rows.map((row) => values[row]);
  return fitRows(table, rows, screened, { learns, from: from?.shape, clamp: (value) => within(REACH, value) });
}

/** The usual residual of the `screened` rows at the centre of the cloud, and what each row has beyond the usual. */
function jumpsOf(
  { values, widths }: Standard,
  screened: readonly number[],
  smooth: Float64Array,
): { usual: number; jumps: Float64Array } {
  const { residuals: times, deviations } = TUNING.screen.jump;
  const usual = robustDeviation(screened.map((row) => (values[row] - smooth[row]) / widths[row]));
  const jumps = new Float64Array(values.length);
  for (const row of screened) {
    const residual = values[row] - smooth[row];
    jumps[row] = residual - within(Math.max(times * usual * widths[row], deviations), residual);
  }
  return { usual, jumps };
}

/** For some rows, each value less what the fitted rows other than itself predict: as it is, and in standard errors. */
function missesOf(
  { values }: Standard,
  rows: readonly number[],
  { rows: fitted, fit }: Smooth,
): { residuals: number[]; scores: number[] } {
  const [means, errors, leftOut] = [fit.means(rows), fit.deviations(rows), fit.leftOut()];
  const residuals = rows.map((row, at) => values[row] - means[at]);
  for (const [place, row] of fitted.entries()) {
    const at = rows.indexOf(row);
    [residuals[at], errors[at]] = [leftOut.residuals[place], leftOut.deviations[place]];
  }
  return { residuals, scores: residuals.map((residual, at) => residual / errors[at]) };
}

/**
 * A fit to part of the `sample` that reaches the edge of the cloud, without the rows that jump. A wide band of losses bends
 * a fit so far that none stands out. So while the residuals are large, the early turns leave out the quarter that fit worst.
 */
function robustFit(screen: Standard, sample: readonly number[]): Smooth {
  const [{ perFactor, times }, jump] = [TUNING.screen.fit, TUNING.screen.jump];
  const count = perFactor * (screen.table.factors.length + 7);
  const [widths] = pickRows([screen.widths], sample);
  const outermost = highestIndices(widths, Math.ceil(sample.length / 20)).map((at) => sample[at]);
  const rows = [...new Set([...evenSample(sample, (2 * count) / 3), ...evenSample(outermost, count / 3)])];
  let smooth = { rows, fit: fitTo(screen, rows) };
  for (let turn = 1; ; turn++) {
    const { residuals, scores } = missesOf(screen, rows, smooth);
    const limit = jump.residuals * Math.max(1, robustDeviation(scores));
    const kept =
      turn < times && robustDeviation(residuals) > jump.deviations
        ? lowestIndices(Float64Array.from(scores, Math.abs), Math.ceil((3 * rows.length) / 4))
            .sort((a, b) => a - b)
            .map((at) => rows[at])
        : rows.filter((_, at) => Math.abs(scores[at]) <= limit || Math.abs(residuals[at]) <= jump.deviations);
    if (String(kept) === String(smooth.rows) || turn > times) return smooth;
    smooth = { rows: kept, fit: fitTo(screen, kept, smooth.fit) };
  }
}

/**
 * A fit that must stand in for unscreened scenarios should know the guarantees. So it takes in the rows of the `sample` that
 * it misses most, a few times over, and the fit that misses least is kept. That may be the first, as the rows of a pocket,
 * which no smooth fit can follow, only make it worse.
 */
function refinedFit(screen: Standard, sample: readonly number[], start: Smooth): Fit {
  const { missed: count, times } = TUNING.screen.fit;
  const errorsOf = (fit: Fit): Float64Array =>
    fit.means(sample).map((mean, at) => Math.abs(screen.values[sample[at]] - mean));
  const totalOf = (errors: Float64Array): number => errors.reduce((total, error) => total + Math.min(1, error), 0);
  let { rows, fit } = start;
  let best = { fit, errors: errorsOf(fit) };
  for (let turn = 0, errors = best.errors; turn < times; turn++) {
    const missed = highestIndices(errors, 10 * count)
      .filter((at) => errors[at] > TUNING.screen.jump.deviations)
      .map((at) => sample[at]);
    if (missed.length === 0) break;
    rows = [...new Set([...rows, ...missed.slice(0, count / 2), ...evenSample(missed.slice(count / 2), count / 2)])];
    fit = fitTo(screen, rows, fit, true);
    errors = errorsOf(fit);
    if (totalOf(errors) < totalOf(best.errors)) best = { fit, errors };
  }
  return best.fit;
}

function fitScreen(scenarios: Scenarios, screen: Screen): ScreenFit {
  const plain = factorInputs(scenarios);
  const screened = indicesWhere(plain.size, (row) => !Number.isNaN(screen.values[row]));
  const sample = evenSample(screened, TUNING.screen.whole);
  const sampled = sample.map((row) => screen.values[row]);
  const [centre, deviation] = [median(sampled), robustDeviation(sampled) || standardDeviation(sampled)];
  const values = screen.values.map((value) => within(FURTHEST, (value - centre) / (deviation || 1)));
  const widths = standardised(scenarios).remoteness.map((far) => Math.sqrt(1 + far));
  const standard = { table: plain, values, widths };
  const robust = robustFit(standard, sample);
  const isWhole = screened.length + (screen.failed?.length ?? 0) >= plain.size;
  const fit = isWhole ? robust.fit : refinedFit(standard, sample, robust);
  const smooth = fit.means();
  const { usual, jumps } = jumpsOf(standard, screened, smooth);

  const { lossError } = TUNING.screen;
  const unscreenedError = 2 * usual;
  const errors = jumps.map((jump, row) =>
    Number.isNaN(values[row]) ? unscreenedError * widths[row] : lossError * Math.abs(jump),
  );
  const regressors = (level: Float64Array, its: Float64Array): Float64Array[] =>
    [level, its.map((jump) => Math.min(0, jump)), its.map((jump) => Math.max(0, jump))].map(asRegressor);
  const inputsAt: TableInputs['inputsAt'] = (points) => {
    const [inputs, none] = [plain.inputsAt(points), new Float64Array(points.length)];
    return {
      ...inputs,
      regressors: regressors(fit.meansAt(points), none),
      noiseSources: [none.map(() => unscreenedError)],
    };
  };
  const filled = values.map((value, row) => (Number.isNaN(value) ? smooth[row] : value));
  const inOwnUnit = (scores: Float64Array): Float64Array => scores.map((score) => centre + deviation * score);
  return {
    inputs: { ...plain, regressors: regressors(filled, jumps), noiseSources: [errors], inputsAt },
    jumps,
    deviation,
    smooth: inOwnUnit(smooth),
    filled: inOwnUnit(filled),
    // `usual` is the residual at a width of 1, and a typical scenario's width is the root of two.
    noise: deviation > 0 ? (Math.SQRT2 * usual) / robustDeviation(sample.map((row) => smooth[row])) || 0 : Infinity,
  };
}

const fitsOf = remembered((scenarios: Scenarios) => remembered((screen: Screen) => fitScreen(scenarios, screen)));

export const screenFit = (scenarios: Scenarios, screen: Screen): ScreenFit => fitsOf(scenarios)(screen);
