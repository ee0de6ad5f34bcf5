// The indicators of Maume-Deschamps, Cénac, Loisel and Prieur (2013): the expected penalty on the lines' shortfalls, over
// the periods that count. Which periods count depends on the whole capital, and not on how it is split.
import { pickRows } from '../../math/points.ts';
import { standardDeviation } from '../../math/statistics.ts';
import { cumulativeLosses, type Losses, rowTotals } from './losses.ts';

export type Indicator = 'orange' | 'stopped-orange' | 'violet';

/** A line that is short by x pays its weight times x, or times x squared. */
export interface Penalty {
  shape: 'absolute' | 'quadratic';
  weights: readonly number[];
}

/** The periods that an indicator counts. */
export interface Region {
  /** Each line's cumulative loss in them. */
  columns: Float64Array[];
  /** Where each counted simulation starts in the columns, and last where they end. */
  starts: number[];
}

/** A total this near to the capital, as a share of it, equals it: 0.1 + 0.2 leaves nothing of 0.3. */
export const ROUNDING = 1e-11;

export const countedSimulations = ({ starts }: Region): number => starts.length - 1;

export function countedRegion(
  losses: Losses,
  premiums: readonly number[],
  capital: number,
  indicator: Indicator,
): Region {
  const { periods, unassigned = 0 } = losses;
  const cumulative = cumulativeLosses(losses, premiums);
  const totals = rowTotals(cumulative);
  const margin = ROUNDING * capital;
  const rows = new Int32Array(totals.length);
  const starts = [0];
  let size = 0;
  for (let start = 0; start < totals.length; start += periods) {
    for (let row = start; row < start + periods; row++) {
      const reserve = capital - unassigned - totals[row];
      if (indicator === 'violet' ? reserve <= margin : reserve >= -margin) rows[size++] = row;
      else if (indicator === 'stopped-orange') break;
    }
    if (size > starts[starts.length - 1]) starts.push(size);
  }
  return { columns: pickRows(cumulative, rows.subarray(0, size)), starts };
}

export function penaltyOn(shortfall: number, quadratic: boolean): number {
  if (shortfall <= 0) return 0;
  return quadratic ? shortfall * shortfall : shortfall;
}

/** The indicator of an allocation, from each line's counted losses, greatest first. */
export function indicatorOf(
  ranked: readonly Float64Array[],
  { shape, weights }: Penalty,
  amounts: readonly number[],
  simulations: number,
): number {
  const quadratic = shape === 'quadratic';
  let total = 0;
  for (const [line, losses] of ranked.entries()) {
    for (let at = 0; at < losses.length && losses[at] > amounts[line]; at++)
      total += weights[line] * penaltyOn(losses[at] - amounts[line], quadratic);
  }
  return total / simulations;
}

/** Its standard error. The simulations outside the region are in the mean, with no penalty. */
export function indicatorError(
  { columns, starts }: Region,
  { shape, weights }: Penalty,
  amounts: readonly number[],
  simulations: number,
): number {
  const quadratic = shape === 'quadratic';
  const penalties = new Float64Array(simulations);
  for (let at = 0; at + 1 < starts.length; at++) {
    for (let row = starts[at]; row < starts[at + 1]; row++) {
      for (let line = 0; line < columns.length; line++)
        penalties[at] += weights[line] * penaltyOn(columns[line][row] - amounts[line], quadratic);
    }
  }
  return standardDeviation(penalties) / Math.sqrt(simulations);
}
