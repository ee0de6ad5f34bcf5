// One table model's values, gathered from its own file and from any that were filled in. A scenario has at most one full
// value, and one for each small number of paths.

import { KEEP_PATHS, type SuppliedRow, type SuppliedValues } from '../../../models/adapters/table.ts';
import { portfolioFigure } from '../../../models/consolidated.ts';
import { isToday } from '../../../purposes.ts';
import { quote } from '../../../wording.ts';
import type { Entry, Work } from '../../store/ledger.ts';

/** The id of today's balance sheet in a table of values. */
export const TODAY_ID = 'today';

export const idOf = (work: Work): string => (isToday(work) ? TODAY_ID : work.id);

/** What a finished valuation took from a table. */
export const usedIn = ({ value, figures }: Entry, portfolio?: string): number =>
  (portfolio === undefined ? value : figures?.[portfolioFigure(portfolio)]) as number;

export type Source = SuppliedValues & { path: string };

export type Found = SuppliedRow & { source: Source };

interface Files {
  path: string;
  /** If it is one of a list. */
  portfolio?: string;
  /** Its own file first. */
  sources: Source[];
}

export interface ValuesTable extends Files {
  /** Whether a value on these paths is no full one. */
  isFew(paths?: number): boolean;
  /** Whether its own file has a full value for every scenario. */
  isComplete: boolean;
  /** Whether some scenario has another value on few paths than in full. */
  showsPaths: boolean;
  /** The value on the request's paths if those are few and it has one, or else the full value. */
  find(work: Work): Found | undefined;
}

export function valuesTable(files: Files, ids: readonly string[], isFew: ValuesTable['isFew']): ValuesTable {
  const [full, few] = [new Map<string, Found>(), new Map<string, Found>()];
  for (const source of files.sources) {
    for (const row of source.rows) {
      const [values, key] = isFew(row.paths) ? [few, `${row.paths} ${row.id}`] : [full, row.id];
      const other = values.get(key);
      if (!other) values.set(key, { ...row, source });
      else if (other.value !== row.value) {
        const advice = row.paths && other.paths ? '' : ` ${KEEP_PATHS}`;
        const cause = `scenario ${quote(row.id)} has the value ${row.value}, and in ${other.source.path} it has ${other.value}.`;
        throw source.errorAt(row.at, `${cause} Remove the wrong one.${advice}`);
      }
    }
  }
  return {
    ...files,
    isFew,
    isComplete: ids.every((id) => full.get(id)?.source.path === files.path),
    showsPaths: [...few.values()].some(({ id, value }) => (full.get(id)?.value ?? value) !== value),
    find: (work) => few.get(`${work.paths} ${idOf(work)}`) ?? full.get(idOf(work)),
  };
}
