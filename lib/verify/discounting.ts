// The values by which a ledger ranks, worked out from the frozen table and with none of the run's own code for it.

import { nameKey } from '../inputs/tables/names.ts';
import { requireColumn, type Table } from '../inputs/tables/table.ts';
import { weightedMean } from '../math/statistics.ts';
import { isDatedToday } from '../purposes.ts';
import type { Entry } from '../run/store/ledger.ts';
import type { StoredRun } from './stored-run.ts';

/** Each scenario is discounted by its own return in the table, and any other point by its factor if the column is one. */
function byColumn({ scenarios }: Pick<StoredRun, 'scenarios'>, table: Table, name: string): (entry: Entry) => number {
  const factors = requireColumn(table, name)
    .numbers()
    .map((earned) => 1 / (1 + earned));
  const average = weightedMean(factors, scenarios.weights);
  const extracted = (scenarios.extracted?.extractions ?? []).filter(({ extract }) => extract !== 'none');
  const position = scenarios.factors.findIndex(
    (factor) => nameKey(factor) === nameKey(name) && !extracted.some((each) => each.factors.includes(factor)),
  );
  return ({ row, point }) => {
    if (row >= 0) return factors[row];
    return position >= 0 ? 1 / (1 + point[position]) : average;
  };
}

export function rankingValues(run: Pick<StoredRun, 'lineage' | 'scenarios' | 'ledger'>, table: Table): number[] {
  const { discount, move: { rates = 0 } = {} } = run.lineage.runFile;
  let factorOf = (_entry: Entry): number => 1;
  if (discount === 'scenario') factorOf = ({ figures }) => 1 / (1 + (figures?.firstYearReturn ?? Number.NaN));
  if (typeof discount === 'object') {
    const unmoved = byColumn(run, table, discount.returnColumn);
    factorOf = rates ? (entry) => 1 / (1 / unmoved(entry) + rates) : unmoved;
  }
  return run.ledger.map((entry) => (isDatedToday(entry) ? entry.value : entry.value * factorOf(entry)));
}
