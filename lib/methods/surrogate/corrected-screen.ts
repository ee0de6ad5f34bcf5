// An earlier run on the same paths has measured the error of its screen. A variant of that study has nearly the same error,
// so its own screen plus that error is a close guess at every scenario. Only what that guess misses is left to fit, and few
// valuations suffice for that. The new screen is still made in full, so it shows a loss that the earlier run never had.

import { pointAt, type Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { evenSample } from '../../math/points.ts';
import { median, robustDeviation, standardDeviation } from '../../math/statistics.ts';
import type { Context, Screen, Valuation } from '../context.ts';
import { TUNING } from '../tuning.ts';
import { type Fit, type FitOptions, fitRows } from './fit.ts';
import { type ScreenFit, screenFit } from './screen-fit.ts';

export interface CorrectedScreen {
  scenarios: Scenarios;
  own: ScreenFit;
  /** For each scenario: the earlier run's error, and the guess. */
  corrections: Float64Array;
  guesses: Float64Array;
}

/** Nothing once the run has gone on to another screen than the earlier run had. */
export function correctedScreen({ scenarios, screening }: Context, screen?: Screen): CorrectedScreen | undefined {
  if (!screen || !screening?.isCorrected || !screening.given || screen.cost?.pathsEach !== screening.paths)
    return undefined;
  const [own, corrections] = [screenFit(scenarios, screen), screening.given.values];
  return { scenarios, own, corrections, guesses: own.filled.map((value, row) => value + corrections[row]) };
}

/** The guesses plus a fit to what they miss. `unaided` is what it would predict for some rows without their own screens. */
export function fitAround(
  { scenarios, own, corrections, guesses }: CorrectedScreen,
  valued: readonly Valuation[],
  { clamp = (value) => value, ...options }: FitOptions,
): { fit: Fit; unaided(rows: readonly number[]): Float64Array } {
  const { inputs, deviation, smooth } = own;
  const rows = valued.map(({ row }) => row);
  const misses = Float64Array.from(valued, ({ row, value }) => clamp(value) - clamp(guesses[row]));
  // The slopes of all the factors together should explain about as much as the misses vary.
  const scale =
    Math.max(standardDeviation(misses), TUNING.variant.leastMiss * deviation) / Math.sqrt(inputs.factors.length);
  // A jump of the screen is as uncertain as ever, and that is measured against the screen's own deviation.
  const rescaled = (column: Float64Array): Float64Array => column.map((each) => (each * deviation) / scale);
  // A correction that stands out was that of a sudden loss, which the move may have taken elsewhere.
  const some = evenSample(corrections, TUNING.fit.points);
  const [centre, usual] = [median(some), TUNING.screen.jump.residuals * robustDeviation(some)];
  const stale = corrections.map((each) => Math.max(0, Math.abs(each - centre) - usual) / deviation);
  const table = {
    ...inputs,
    noiseSources: inputs.noiseSources.map((errors) => rescaled(errors.map((error, row) => error + stale[row]))),
  };
  const ofMisses = fitRows(table, rows, misses, { ...options, scale });
  return {
    fit: { ...ofMisses, means: (some) => ofMisses.means(some).map((miss, at) => guesses[some ? some[at] : at] + miss) },
    unaided: (some) =>
      ofMisses
        .meansAt(some.map((row) => pointAt(scenarios, row)))
        .map((miss, at) => smooth[some[at]] + corrections[some[at]] + miss),
  };
}
