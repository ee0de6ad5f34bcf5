// A table with a row for each scenario and each year, whatever those columns are called. Its rows are not all scenarios.

import { range } from '../../math/order.ts';
import { correlationMatrix, standardDeviation } from '../../math/statistics.ts';
import { quote } from '../../wording.ts';
import { question, setting } from '../tables/account.ts';
import { mentions, timeUnitsIn } from '../tables/header-words.ts';
import {
  type Column,
  distinctCells,
  hasFractions,
  isIndexColumn,
  requireColumn,
  type Table,
  tryNumbers,
} from '../tables/table.ts';
import { isIdLike } from './ids.ts';

const mentionsTime = mentions('t', 'year|month|quarter|period|time|step|annee|jahr|mois|monat|date|datum|horizon');
const namesTime = ({ name }: Column): boolean => mentionsTime(name) || timeUnitsIn(name).length > 0;
/** Scenarios that were drawn in several lots may be numbered anew in each. */
const namesLot = mentions('set|lot|run|part|file', 'batch|seed|block|group|repli|chunk|strat|shard');
/** With fewer labels, or under a name that says nothing of time, two such columns may be factors on a grid. */
const LEAST_LABELS = 20;
/**
 * Values move like paths if those at two times are correlated by `errors` standard errors, or if their spreads differ by
 * the ratio `spread`.
 */
const PATH = { errors: 4, spread: 1.3 };

/** Whether a label's values at the first two times follow each other or spread out, as those of a path do. */
function movesLikePaths(label: Column, time: Column, others: readonly Column[]): boolean {
  const [labels, times] = [label.texts(), time.texts()];
  const [first, second] = [...new Set(times)].map((each) =>
    range(times.length)
      .filter((row) => times[row] === each)
      .sort((a, b) => (labels[a] < labels[b] ? -1 : 1)),
  );
  return others.some((column) => {
    const [a, b] = [first, second].map((rows) => tryNumbers(column.select(rows)));
    if (!a || !b) return false;
    const spreads = [a, b].map(standardDeviation);
    const follows = correlationMatrix([a, b])[0][1] * Math.sqrt(a.length) > PATH.errors;
    return follows || (a.length >= 100 && Math.max(...spreads) > PATH.spread * Math.min(...spreads));
  });
}

/** `factors` are the columns that the run file lists as such. */
export function refuseHiddenTimes(table: Table, idName: string | undefined, factors: readonly Column[]): void {
  const whole = table.columns.filter((column) => !isIndexColumn(column) && !hasFractions(table, column));
  if (whole.length < 2 || (idName !== undefined && distinctCells(requireColumn(table, idName)) === table.rows)) return;
  const counts = new Map(whole.map((column) => [column, distinctCells(column)]));
  const hasOwnIds = whole.some((column) => isIdLike(column) && counts.get(column) === table.rows);
  const values = table.columns.filter((column) => !whole.includes(column) && column.isNumeric());
  // Of two columns that cross, the times are those that are named so, or else the fewer.
  const byLikelihood = whole.toSorted(
    (a, b) => Number(namesTime(b)) - Number(namesTime(a)) || Number(counts.get(a)) - Number(counts.get(b)),
  );
  for (const time of byLikelihood) {
    const labels = table.rows / Number(counts.get(time));
    if (!Number.isInteger(labels) || labels === table.rows || labels < 2) continue;
    const times = time.texts();
    const label = whole.find(
      (column) =>
        column !== time &&
        counts.get(column) === labels &&
        new Set(column.texts().map((text, row) => `${text}\0${times[row]}`)).size === table.rows,
    );
    if (!label) continue;
    const isDrawn = labels >= LEAST_LABELS && values.length > 0 && !factors.includes(label) && !factors.includes(time);
    const isLong = hasOwnIds
      ? isDrawn && namesTime(time) && movesLikePaths(label, time, values)
      : namesTime(time) || (isDrawn && (!namesLot(time.name) || movesLikePaths(label, time, values)));
    if (!isLong) return;
    const options = `{"file": ..., "time": ${quote(time.name)}, "at": ...}`;
    throw question(
      table,
      {},
      `it has a row for each ${quote(label.name)} and each ${quote(time.name)}, so its rows may not all be scenarios of one year.`,
      [
        {
          means: `${quote(time.name)} is the time`,
          remedy: `write "scenarios": ${options} with the time that is a year from today, and set "id" to ${quote(label.name)}`,
        },
        { means: 'each row is a scenario', remedy: setting('time', false) },
      ],
    );
  }
}
