import { standardised } from '../../inputs/scenarios/standardised.ts';
import { someRows } from '../../math/gaussian-process/inputs.ts';
import type { Context } from '../context.ts';
import { workingRange } from '../surrogate/fit.ts';
import { timesPaid, withLosses } from '../surrogate/guarantee.ts';
import type { Surrogate } from '../surrogate/surrogate.ts';
import { TUNING } from '../tuning.ts';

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
    // At the edge of the cloud a residual must be larger, as own funds move further there.
    const sizeOf = (some: number): number =>
      Math.abs(clamp(value) - clamp(value - some)) / deviation / Math.max(1, remoteness[row] / 2);
    const isUnforeseen = Math.abs(residual) > ofLoss * Math.max(Math.abs(losses[at]), Math.abs(losses[at] - residual));
    const isLone = loneLosses[at] > ofLoss * losses[at];
    const least = Math.abs(residual) > errors * deviations[at] ? size : sizeAlone;
    return (isUnforeseen && sizeOf(residual) > least) || (isLone && sizeOf(-loneLosses[at]) > size);
  });
}
