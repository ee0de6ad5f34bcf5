// The surrogate: a fit to the ledger that predicts every unvalued scenario, and says how far off it may be.

import * as z from 'zod';
import { pointAt, type Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { lowestIndices, range } from '../../math/order.ts';
import { evenSample } from '../../math/points.ts';
import { remembered } from '../../math/remembered.ts';
import { robustDeviation, standardScores } from '../../math/statistics.ts';
import { type Context, depthsAmong, isRanked, type Screen, type Valuation } from '../context.ts';
import { quantileAmong } from '../tail.ts';
import { TUNING } from '../tuning.ts';
import { beside, factorInputs, someRows, type TableInputs } from './inputs.ts';
import { type Regression, regress, shapeSchema } from './regression.ts';
import { screenFit } from './screen.ts';
import { workingRange } from './working-range.ts';

/** What a round passes on to the next fit, which then starts near its answer. Release 0.1 stored no `shape`. */
export const fitMemoSchema = z.object({ shape: shapeSchema.optional(), threshold: z.number() });

export type FitMemo = z.infer<typeof fitMemoSchema>;

export interface Surrogate {
  inputs: TableInputs;
  regression: Regression;
  /** The valuations that it was fitted to. */
  fitted: Valuation[];
  /** Each scenario's value if it has one, less any noise, and else its prediction. */
  values: Float64Array;
  isValued: Uint8Array;
  /** What it would predict for some scenarios, if it had neither their values nor their screens. */
  unaided(rows: readonly number[]): Float64Array;
  /** The last of the `depth` lowest values. */
  threshold: number;
  /** The standard deviation of own funds over the table, judged so that a cliff does not inflate it. */
  deviation: number;
  memo: FitMemo;
}

/** What the search has learned that bears on the fit. */
interface Learned {
  fit?: FitMemo;
  inFull?: boolean;
  noise?: { deviation: number; realShare: number };
}

/** A scenario's own discount need not follow from its factors, so it is a regressor. */
const withDiscounts: (scenarios: Scenarios) => TableInputs = remembered((scenarios) => {
  const plain = factorInputs(scenarios);
  if (!scenarios.discounts) return plain;
  return {
    ...plain,
    regressors: [standardScores(scenarios.discounts).map((score) => TUNING.fit.slope * score)],
    inputsAt: (points) => ({ ...plain.inputsAt(points), regressors: [new Float64Array(points.length)] }),
  };
});

/**
 * All of them if they are few. Else half are spread over the run, and half are those that matter most: the nearest to the
 * threshold, or the lowest of a sample in full. To choose noisy valuations by their values would bias the fit, so then they
 * are the latest.
 */
function chooseFitted(valued: Valuation[], factors: number, { fit, inFull, noise }: Learned): Valuation[] {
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
 * where guarantees pay, so each is judged among the valuations whose fit is nearest to its own.
 */
function smoothed(
  valued: readonly Valuation[],
  fits: Float64Array,
  { deviation, realShare }: Required<Learned>['noise'],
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
export function fitSurrogate(context: Context, screen: Screen | undefined, learned: Learned = {}): Surrogate {
  const { scenarios, ledger, screening } = context;
  const own = screen ? screenFit(scenarios, screen).inputs : withDiscounts(scenarios);
  const earlier = screening?.source === 'run' ? screening.given : undefined;
  const inputs = earlier ? beside(own, screenFit(scenarios, earlier).inputs) : own;
  const valued = ledger.filter(isRanked);
  const fitted = chooseFitted(valued, scenarios.factors.length, learned);
  const regression = regress(
    someRows(
      inputs,
      fitted.map(({ row }) => row),
    ),
    Float64Array.from(fitted, ({ value }) => value),
    { learns: true, from: learned.fit?.shape, hold: workingRange(ledger) },
  );
  const values = regression.means(inputs);
  const isValued = new Uint8Array(values.length);
  for (const { row, value } of learned.noise ? smoothed(valued, values, learned.noise) : valued)
    [values[row], isValued[row]] = [value, 1];
  const threshold = quantileAmong(values, depthsAmong(context, values).depth) as number;
  const unaided = (rows: readonly number[]): Float64Array => {
    if (screen) return regression.means(inputs.inputsAt(rows.map((row) => pointAt(scenarios, row))));
    const { residuals } = regression.leftOut();
    const leftOut = new Map(fitted.map(({ row, value }, at) => [row, value - residuals[at]]));
    return regression.means(someRows(inputs, rows)).map((mean, at) => leftOut.get(rows[at]) ?? mean);
  };
  const deviation = robustDeviation(evenSample(values, 2 * TUNING.fit.points));
  return {
    inputs,
    regression,
    fitted,
    values,
    isValued,
    unaided,
    threshold,
    deviation,
    memo: { shape: regression.shape, threshold },
  };
}
