// Takes a round's values from the tables, or stops the run to ask for them.

import { InputError } from '../../../errors.ts';
import type { InputRecord } from '../../../inputs/study/inputs.ts';
import { roundingOf } from '../../../inputs/tables/number-text.ts';
import type { Valued } from '../../../models/model.ts';
import { isCheap, isToday } from '../../../purposes.ts';
import { count, grouped, quote } from '../../../wording.ts';
import type { Work, WorkHeader } from '../../store/ledger.ts';
import type { Receipt, SuspectValue } from '../../store/records.ts';
import { batchesOf, fullRounds, type Round } from '../../store/rounds.ts';
import type { RunFolder } from '../../store/run-folder.ts';
import type { RunState } from '../state.ts';
import { askForValues, confirmedValues } from './ask.ts';
import { describeDifference, differences, isChanged, isOwnModels, loadTables } from './tables.ts';
import {
  type Found,
  lackedBy,
  refuseUnknownPaths,
  TODAY_ID,
  type ValuesSource,
  type ValuesTable,
} from './values-table.ts';

/** Values that were filled in for another table of scenarios have the same ids, but other rows. */
function refuseOtherScenarios(table: ValuesTable, open: readonly Work[], names: readonly string[]): void {
  for (const work of open) {
    const [{ id, point, columns = point }, found] = [work, isToday(work) ? undefined : table.find(work)];
    const valuedAt = found?.source.scenarioAt(found.at) ?? [];
    const j = valuedAt.findIndex((x, at) => Math.abs(x - columns[at]) > roundingOf(x));
    if (j < 0) continue;
    throw new InputError(
      `${found?.source.path}: scenario ${quote(id)} was valued with ${quote(names[j])} at ${valuedAt[j]}, but this run has it at ${columns[j]}. These values are of other scenarios: start from an empty table.`,
    );
  }
}

/** A saved index that counts from 0, against values that count from 1, would give each scenario its neighbour's value. */
function refuseShiftedIds({ sources }: ValuesTable, ids: readonly string[]): void {
  const sourceOf = (id: string): ValuesSource | undefined =>
    sources.find(({ rows }) => rows.some((row) => row.id === id));
  const beyond = sourceOf(String(ids.length));
  if (!beyond || sourceOf('0') || !ids.every((id, row) => id === String(row))) return;
  throw new InputError(
    `${beyond.path}: its ids count from 1, and those of the scenarios from 0. Give both files the same ids.`,
  );
}

/** The further figures and remarks of a value's row, with one more remark if it has fewer paths than were asked for. */
function furtherOf({ source, at, paths = Infinity }: Found, work: Work): Pick<Valued, 'figures' | 'remarks'> {
  const { figures, remarks } = source.furtherAt(at);
  if (paths >= work.paths) return { figures, remarks };
  const fewer = `${source.path} has values on ${count(paths, 'path')}, which were taken for valuations on ${grouped(work.paths)}.`;
  return { figures, remarks: [...(remarks ?? []), fewer] };
}

/** A round's requests that are still open, and all that came before them. */
interface OpenRound {
  open: readonly Work[];
  earlier: readonly Round[];
  receipts: readonly Receipt[];
}

export interface Taken {
  /** What a shard with these requests needs of the tables. */
  headerOf(work: readonly Work[]): WorkHeader;
  confirmed?: SuspectValue[];
}

/** Nothing, if the run has no table model. It stops the run if an open request lacks a value, or one is in doubt. */
export async function takeSupplied(
  folder: RunFolder,
  state: RunState,
  records: readonly InputRecord[],
  { open, earlier, receipts }: OpenRound,
): Promise<Taken | undefined> {
  const study = await folder.study();
  const tables = isOwnModels(study, open[0]) ? await loadTables(folder, records) : [];
  if (tables.length === 0) return undefined;
  const ledger = await folder.ledger([...batchesOf(fullRounds(earlier)), ...receipts]);
  for (const table of tables) refuseUnknownPaths(study, table, ledger);
  const changed = differences(study, tables, ledger).find(isChanged);
  if (changed) {
    const remedy = 'Undo the change, or start a new run, which takes every value that the table has.';
    throw new InputError(`${describeDifference(changed)}. ${remedy}`);
  }
  const { ids: scenarioIds } = await folder.scenarios();
  for (const table of tables) refuseShiftedIds(table, scenarioIds);
  if (open.some(isToday) && scenarioIds.includes(TODAY_ID))
    throw new InputError(`A scenario has the id "${TODAY_ID}", which a table of values keeps for today. Rename it.`);
  for (const table of tables) refuseOtherScenarios(table, open, study.scenarios.columns);
  const lacks = tables.map((table) => ({ table, missing: lackedBy(study, table, ledger, open) }));
  if (lacks.some(({ missing }) => missing.length > 0)) await askForValues(folder, state, lacks, earlier);

  const isQuestioned = state.batch === 1 && !isCheap(open[0]);
  const confirmed = isQuestioned ? await confirmedValues(folder, state, tables, { ledger, asked: open }) : [];
  return {
    confirmed: confirmed.length > 0 ? confirmed : undefined,
    headerOf(work) {
      const found = work.map((each) => tables.map((table) => table.find(each) as Found));
      const further = found.map((some, at) => some.map((each) => furtherOf(each, work[at])));
      return {
        supplied: found.map((some) => some.map(({ value }) => value)),
        further: further.flat().some(({ figures, remarks }) => figures ?? remarks) ? further : undefined,
      };
    },
  };
}
