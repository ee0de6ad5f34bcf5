// What a screen tells the surrogate. Its value is a clue, whose weight the valuations settle: near 1 for a good screen, 0
// for a useless one, and negative for one that is reversed. Where it jumps away from its neighbours', the jump is a clue of
// its own, since a cheap model may have a sudden loss in the right place and of the wrong size.

import { highestIndices, indicesWhere, range } from '../../math/order.ts';
import { evenSample } from '../../math/points.ts';
import { remembered } from '../../math/remembered.ts';
import { median, medianDeviation, standardDeviation } from '../../math/statistics.ts';
import type { Scenarios } from '../../scenarios/scenarios.ts';
import type { Screen } from '../context.ts';
import { factorInputs, remoteness, someRows, type TableInputs, withClues } from './inputs.ts';
import { type Regression, regress } from './regression.ts';

export interface ScreenClues {
  inputs: TableInputs;
  /** For each scenario, how far its screen is from a smooth fit, beyond the usual. In the screen's standard deviations. */
  jumps: Float64Array;
}

/** A jump is a miss of the smooth fit by more than this many times its usual miss. */
const JUMP = 4;
/** In the screen's standard deviations. Smaller misses are no jump, however well the rest is fitted. */
const LEAST_JUMP = 0.1;
/** Until valuations show otherwise, a jump's size is doubtful by this share. */
const JUMP_DOUBT = 0.2;
/** In its standard deviations. A screen that is further out is a slip, and its size would break the fit. */
const FURTHEST = 1e4;
/** The deviation of a normal variable over its median size. */
const PER_MEDIAN = 1.483;

/** Fitted to a sample that reaches the edge of the cloud, and then again without those points that jump. */
function smoothFit(scenarios: Scenarios, values: Float64Array): Regression {
  const inputs = factorInputs(scenarios);
  const far = remoteness(scenarios);
  const count = Math.min(400, 100 + 15 * inputs.factors) + 2 * inputs.factors;
  const outer = highestIndices(far, Math.ceil(inputs.size / 20));
  let rows = [
    ...new Set([
      ...evenSample(range(inputs.size), Math.round(0.7 * count)),
      ...evenSample(outer, Math.round(0.3 * count)),
    ]),
  ];
  for (let pass = 0; ; pass++) {
    const fit = regress(
      someRows(inputs, rows),
      Float64Array.from(rows, (row) => values[row]),
    );
    const misses = fit.leftOutErrors().map((error, at) => Math.abs(error) / Math.sqrt(1 + far[rows[at]]));
    const limit = Math.max(LEAST_JUMP, JUMP * PER_MEDIAN * median(misses));
    const kept = indicesWhere(rows.length, (at) => misses[at] <= limit);
    if (pass === 2 || kept.length === rows.length) return fit;
    rows = kept.map((at) => rows[at]);
  }
}

function workOutClues(scenarios: Scenarios, screen: Screen): ScreenClues {
  const plain = factorInputs(scenarios);
  const sample = evenSample(screen.values, 5000);
  const centre = median(sample);
  const deviation = PER_MEDIAN * medianDeviation(sample) || standardDeviation(screen.values) || 1;
  const values = screen.values.map((value) => Math.max(-FURTHEST, Math.min(FURTHEST, (value - centre) / deviation)));
  const fit = smoothFit(scenarios, values);
  const widths = remoteness(scenarios).map((far) => Math.sqrt(1 + far));
  const misses = fit.means(plain).map((smooth, row) => values[row] - smooth);
  const usual =
    PER_MEDIAN * median(evenSample(range(plain.size), 5000).map((row) => Math.abs(misses[row]) / widths[row]));
  const jumps = misses.map(
    (miss, row) => Math.sign(miss) * Math.max(0, Math.abs(miss) - Math.max(LEAST_JUMP, JUMP * usual * widths[row])),
  );
  const doubts = jumps.map((jump, row) => Math.hypot(JUMP_DOUBT * jump, (screen.errors?.[row] ?? 0) / deviation));
  const [falls, rises] = [Math.min, Math.max].map((side) => jumps.map((jump) => side(0, jump)));
  const inputsAt: TableInputs['inputsAt'] = (points) => {
    // A point outside the table has no screen, and takes the smooth fit's.
    const inputs = plain.inputsAt(points);
    const none = new Float64Array(points.length);
    return withClues(
      inputs,
      [fit.means(inputs), none, none],
      none.map(() => 2 * usual),
    );
  };
  return { inputs: { ...withClues(plain, [values, falls, rises], doubts), inputsAt }, jumps };
}

const cluesOf = remembered((scenarios: Scenarios) => remembered((screen: Screen) => workOutClues(scenarios, screen)));

export const screenClues = (scenarios: Scenarios, screen: Screen): ScreenClues => cluesOf(scenarios)(screen);
