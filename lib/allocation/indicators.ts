// The indicators of Maume-Deschamps, Cénac, Loisel and Prieur (2013): the expected penalty on the lines' shortfalls, over
// the periods that count. Which periods count depends on the whole capital, and not on how it is split.
import { type Estimate, sum } from '../math/statistics.ts';
import { cumulativeLosses, type Losses, pickRows, rowTotals } from './losses.ts';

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

/** The indicator of an allocation: the mean over all the simulations, of which those outside the region add nothing. */
export function indicatorOf(
  { columns, starts }: Region,
  { shape, weights }: Penalty,
  amounts: readonly number[],
  simulations: number,
): Required<Estimate> {
  const quadratic = shape === 'quadratic';
  const penalties = new Float64Array(starts.length - 1);
  columns.forEach((column, line) => {
    for (let at = 0; at < penalties.length; at++) {
      for (let row = starts[at]; row < starts[at + 1]; row++)
        penalties[at] += weights[line] * penaltyOn(column[row] - amounts[line], quadratic);
    }
  });
  const mean = sum(penalties) / simulations;
  const squares = sum(penalties.map((each) => (each - mean) ** 2)) + (simulations - penalties.length) * mean ** 2;
  return { mean, standardError: Math.sqrt(squares / (simulations - 1) / simulations) };
}
