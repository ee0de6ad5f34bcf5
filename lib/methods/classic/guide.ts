// A fit that says where a vertex is likely to be above the quantile. It only orders the work, and no bound rests on it.

import { unwhiten } from '../../inputs/scenarios/whitening.ts';
import { lowestIndices } from '../../math/order.ts';
import { evenSample, type Point } from '../../math/points.ts';
import { rootMeanSquare } from '../../math/statistics.ts';
import type { Context } from '../context.ts';
import type { Evidence } from '../proof/evidence.ts';
import { fitPoints, workingRange } from '../surrogate/fit.ts';

/** The points of the fit, and those nearest the threshold on which its error is measured. */
const [FITTED, NEAR_THRESHOLD] = [300, 20];

/** `at` gives how far above the threshold some whitened points are predicted. */
export function fitGuide(
  { scenarios, ledger }: Context,
  { cloud, valuations, threshold }: Evidence,
): { at(points: readonly Point[]): Float64Array; error: number } {
  const fitted = evenSample(valuations, FITTED);
  const fit = fitPoints(scenarios, fitted, { clamp: workingRange(ledger) });
  const near = lowestIndices(
    Float64Array.from(fitted, ({ value }) => Math.abs(value - threshold)),
    NEAR_THRESHOLD,
  );
  const { residuals } = fit.leftOut();
  return {
    at: (points) =>
      fit.meansAt(points.map((point) => unwhiten(cloud.whitening, point))).map((value) => value - threshold),
    error: rootMeanSquare(near.map((index) => residuals[index])),
  };
}
