/** Equally likely simulations of the losses of several lines of business. A gain is a negative loss. */
export interface Losses {
  source: string;
  lines: readonly string[];
  periods: number;
  /** For each line, the loss of each period on its own, at `simulation * periods + period`. */
  columns: readonly Float64Array[];
  /** All the simulations. If `columns` hold fewer, they hold the worst. */
  simulations: number;
  /** A part of every total loss that belongs to no line. */
  unassigned?: number;
  notes: readonly string[];
}

/** Each line's losses less its premiums, added up from the first period: what its capital has to cover by then. */
export function cumulativeLosses({ columns, periods }: Losses, premiums: readonly number[]): readonly Float64Array[] {
  if (periods === 1 && premiums.every((premium) => premium === 0)) return columns;
  return columns.map((column, line) => {
    const cumulative = new Float64Array(column.length);
    for (let start = 0; start < column.length; start += periods) {
      let total = 0;
      for (let row = start; row < start + periods; row++) {
        total += column[row] - premiums[line];
        cumulative[row] = total;
      }
    }
    return cumulative;
  });
}

export function rowTotals(columns: readonly Float64Array[]): Float64Array {
  const totals = new Float64Array(columns[0].length);
  for (const column of columns) for (let row = 0; row < totals.length; row++) totals[row] += column[row];
  return totals;
}
