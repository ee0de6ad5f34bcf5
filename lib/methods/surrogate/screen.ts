// What a screen tells the surrogate. Its value is a regressor, whose weight the valuations settle: near 1 for a good screen,
// 0 for a useless one, and negative for one that is reversed. Where it jumps away from a smooth fit to itself, the jump is a
// regressor of its own, since a cheap model may have a sudden loss in the right place and of the wrong size. That fit also
// stands in wherever the screen has no value.

import type { Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { standardised } from '../../inputs/scenarios/standardised.ts';
import { highestIndices, indicesWhere, lowestIndices, range } from '../../math/order.ts';
import { evenSample, pickRows } from '../../math/points.ts';
import { remembered } from '../../math/remembered.ts';
import { median, robustDeviation, standardDeviation } from '../../math/statistics.ts';
import type { Screen } from '../context.ts';
import { TUNING } from '../tuning.ts';
import { factorInputs, type Inputs, someRows, type TableInputs } from './inputs.ts';
import { type Regression, regress } from './regression.ts';

export interface ScreenFit {
  inputs: TableInputs;
  /** For each scenario, how far its screen is from the smooth fit, beyond the usual. In the screen's standard deviations. */
  jumps: Float64Array;
  /** The usual residual from the smooth fit, in standard deviations of that fit. It is Infinity for a constant screen. */
  noise: number;
}

/** In its standard deviations: the screen's working range, and the limit beyond which a value is a slip. */
const [REACH, FURTHEST] = [8, 1e4];

const within = (limit: number, value: number): number => Math.max(-limit, Math.min(limit, value));

/** The screen in its own standard deviations. `widths` say how much larger a residual is for lying further out. */
interface Standard {
  inputs: Inputs;
  values: Float64Array;
  widths: Float64Array;
}

function someOf({ inputs, values, widths }: Standard, rows: readonly number[]): Standard {
  return { inputs: someRows(inputs, rows), values: pickRows([values], rows)[0], widths: pickRows([widths], rows)[0] };
}

function fitTo(screened: Standard, rows: readonly number[], from?: Regression, learns = false): Regression {
  const { inputs, values } = someOf(screened, rows);
  return regress(inputs, values, { learns, from: from?.shape, hold: (value) => within(REACH, value) });
}

/** The usual residual at the centre of the cloud, and what each has beyond the usual. */
function jumpsOf({ values, widths }: Standard, smooth: Float64Array): { usual: number; jumps: Float64Array } {
  const { residuals: times, deviations } = TUNING.screen.jump;
  const residuals = values.map((value, at) => value - smooth[at]);
  const usual = robustDeviation([...residuals.map((residual, at) => residual / widths[at])]);
  const beyond = (residual: number, at: number): number =>
    residual - within(Math.max(times * usual * widths[at], deviations), residual);
  return { usual, jumps: residuals.map(beyond) };
}

/** For some rows, each value less what the `fitted` rows other than itself predict: as it is, and in standard errors. */
function missesOf(
  { inputs, values }: Standard,
  fit: Regression,
  fitted: readonly number[],
): { residuals: number[]; scores: number[] } {
  const [means, errors, leftOut] = [fit.means(inputs), fit.deviations(inputs), fit.leftOut()];
  const residuals = Array.from(values, (value, at) => value - means[at]);
  for (const [place, at] of fitted.entries())
    [residuals[at], errors[at]] = [leftOut.residuals[place], leftOut.deviations[place]];
  return { residuals, scores: residuals.map((residual, at) => residual / errors[at]) };
}

/**
 * A fit to a sample that reaches the edge of the cloud, without the rows that jump. A wide band of losses bends a fit so far
 * that none stands out. So while the residuals are large, the early turns leave out the quarter that fit worst.
 */
function robustFit(screened: Standard): { rows: number[]; fit: Regression } {
  const { size, factors } = screened.inputs;
  const [{ perFactor, times }, jump] = [TUNING.screen.fit, TUNING.screen.jump];
  const count = perFactor * (factors.length + 7);
  const outermost = highestIndices(screened.widths, Math.ceil(size / 20));
  const rows = [...new Set([...evenSample(range(size), (2 * count) / 3), ...evenSample(outermost, count / 3)])];
  const sample = someOf(screened, rows);
  let kept = range(rows.length);
  for (let fit = fitTo(sample, kept), turn = 1; ; fit = fitTo(sample, kept, fit), turn++) {
    const { residuals, scores } = missesOf(sample, fit, kept);
    const limit = jump.residuals * Math.max(1, robustDeviation(scores));
    const next =
      turn < times && robustDeviation(residuals) > jump.deviations
        ? lowestIndices(Float64Array.from(scores, Math.abs), Math.ceil((3 * rows.length) / 4)).sort((a, b) => a - b)
        : indicesWhere(
            rows.length,
            (at) => Math.abs(scores[at]) <= limit || Math.abs(residuals[at]) <= jump.deviations,
          );
    if (String(next) === String(kept) || turn > times) return { rows: kept.map((at) => rows[at]), fit };
    kept = next;
  }
}

/**
 * A fit that must stand in for unscreened scenarios should know the guarantees. So it takes in the rows that it misses most,
 * for as long as that leaves it fewer. A pocket, which no smooth fit can follow, leaves it more.
 */
function chasedFit(screened: Standard, start: ReturnType<typeof robustFit>): Regression {
  const { missed: count, times } = TUNING.screen.fit;
  const errorsOf = (fit: Regression): Float64Array =>
    fit.means(screened.inputs).map((mean, at) => Math.abs(screened.values[at] - mean));
  const totalOf = (errors: Float64Array): number => errors.reduce((total, error) => total + Math.min(1, error), 0);
  let { rows, fit } = start;
  let best = { fit, errors: errorsOf(fit) };
  for (let turn = 0, errors = best.errors; turn < times; turn++) {
    const missed = highestIndices(errors, 10 * count).filter((row) => errors[row] > TUNING.screen.jump.deviations);
    if (missed.length === 0) break;
    rows = [...new Set([...rows, ...missed.slice(0, count / 2), ...evenSample(missed.slice(count / 2), count / 2)])];
    fit = fitTo(screened, rows, fit, true);
    errors = errorsOf(fit);
    if (totalOf(errors) < totalOf(best.errors)) best = { fit, errors };
  }
  return best.fit;
}

function fitScreen(scenarios: Scenarios, screen: Screen): ScreenFit {
  const plain = factorInputs(scenarios);
  const screened = indicesWhere(plain.size, (row) => !Number.isNaN(screen.values[row]));
  const judged = evenSample(screened, TUNING.screen.whole);
  const sample = judged.map((row) => screen.values[row]);
  const [centre, deviation] = [median(sample), robustDeviation(sample) || standardDeviation(sample)];
  const values = screen.values.map((value) => within(FURTHEST, (value - centre) / (deviation || 1)));
  const widths = standardised(scenarios).remoteness.map((far) => Math.sqrt(1 + far));
  const standard = { inputs: plain, values, widths };
  const robust = robustFit(someOf(standard, judged));
  const isWhole = screened.length + (screen.failed?.length ?? 0) >= plain.size;
  const fit = isWhole ? robust.fit : chasedFit(someOf(standard, judged), robust);
  const smooth = fit.means(plain);
  const found = jumpsOf(
    someOf({ ...standard, inputs: { ...plain, factors: [] } }, screened),
    pickRows([smooth], screened)[0],
  );
  const jumps = new Float64Array(plain.size);
  for (const [at, row] of screened.entries()) jumps[row] = found.jumps[at];

  const { lossError } = TUNING.screen;
  const guessed = 2 * found.usual;
  const doubts = jumps.map((jump, row) =>
    Number.isNaN(values[row]) ? guessed * widths[row] : lossError * Math.abs(jump),
  );
  const regressors = (level: Float64Array, its: Float64Array): Float64Array[] =>
    [level, its.map((jump) => Math.min(0, jump)), its.map((jump) => Math.max(0, jump))].map((column) =>
      column.map((x) => TUNING.fit.slope * x),
    );
  const inputsAt: TableInputs['inputsAt'] = (points) => {
    const [inputs, none] = [plain.inputsAt(points), new Float64Array(points.length)];
    return { ...inputs, regressors: regressors(fit.means(inputs), none), doubts: [none.map(() => guessed)] };
  };
  const filled = values.map((value, row) => (Number.isNaN(value) ? smooth[row] : value));
  return {
    inputs: { ...plain, regressors: regressors(filled, jumps), doubts: [doubts], inputsAt },
    jumps,
    // The widths are the root of two on average.
    noise:
      deviation > 0 ? (Math.SQRT2 * found.usual) / robustDeviation(judged.map((row) => smooth[row])) || 0 : Infinity,
  };
}

const fitsOf = remembered((scenarios: Scenarios) => remembered((screen: Screen) => fitScreen(scenarios, screen)));

export const screenFit = (scenarios: Scenarios, screen: Screen): ScreenFit => fitsOf(scenarios)(screen);
