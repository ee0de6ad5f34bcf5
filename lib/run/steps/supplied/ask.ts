// Stops the run to ask a person for the values that the tables lack, or to confirm one that looks like a slip.

import { ValuesNeeded } from '../../../errors.ts';
import { centreOf } from '../../../inputs/scenarios/scenarios.ts';
import { toSpreadsheetCsv } from '../../../inputs/tables/csv.ts';
import { outliers } from '../../../math/outliers.ts';
import { whyInFull } from '../../../methods/screening.ts';
import type { Memo } from '../../../methods/search/answers.ts';
import { isCheap, isToday } from '../../../purposes.ts';
import { FORMAT_VERSION } from '../../../record-schema.ts';
import { CHEAPER_SCREEN, NO_CHEAP_SCREEN } from '../../../report/methods/search.ts';
import { sha256 } from '../../../sha256.ts';
import { count, grouped, quote, quoteAll, rounded } from '../../../wording.ts';
import { KEYS } from '../../store/keys.ts';
import type { Entry, Work } from '../../store/ledger.ts';
import { questionSchema, type SuspectValue } from '../../store/records.ts';
import type { Round } from '../../store/rounds.ts';
import type { RunFolder } from '../../store/run-folder.ts';
import { methodContext } from '../context.ts';
import type { RunState } from '../state.ts';
import { idOf, isTrialOrScreen, TODAY_ID, type ValuesTable } from './values-table.ts';

interface Lack {
  table: ValuesTable;
  missing: readonly Work[];
}

function refuseFaults({ table: { sources, isFew }, missing }: Lack): void {
  const keyOf = (id: string, paths?: number): string => `${isFew(paths) ? paths : 'full'} ${id}`;
  const wanted = new Set(missing.flatMap((work) => [keyOf(idOf(work), work.paths), idOf(work)]));
  for (const { faults, errorAt } of sources) {
    const fault = faults.find(({ id, paths }) => wanted.has(paths ? keyOf(id, paths) : id));
    if (!fault) continue;
    const cause = `scenario ${quote(fault.id)} has ${quote(fault.text)} in place of a value.`;
    throw errorAt(fault.at, `${cause} Mend it, and resume the run.`);
  }
}

/** A sentence on the ids of the tables that are no scenario's, which may be why values seem to be missing. */
function strays(tables: readonly ValuesTable[], ids: readonly string[]): string {
  const known = new Set([...ids, TODAY_ID]);
  for (const { path, rows } of tables.flatMap(({ sources }) => sources)) {
    const unknown = [...new Set(rows.map(({ id }) => id))].filter((id) => !known.has(id));
    if (unknown.length > 0) return ` In ${path}, these ids match no scenario: ${quoteAll(unknown, 3)}.`;
  }
  return '';
}

/** What a round of the screen is for. Any other round needs no such sentence. */
async function purposeOf(folder: RunFolder, earlier: readonly Round[], asked: readonly Work[]): Promise<string> {
  const { header, work } = await folder.requests(earlier.length + 1);
  const { innerPaths } = (await folder.study()).runFile;
  const trial = asked.find(({ purpose }) => purpose === 'trial');
  if (trial) {
    return (
      ` This round values the same scenarios on ${grouped(trial.paths)} and on ${count(innerPaths, 'path')}, to see whether the run can look for hidden losses cheaply. ` +
      'Keep the column "paths" with the values. If your system cannot change its number of paths, give the full value in both rows.'
    );
  }
  if (isCheap(work[0])) {
    return asked.some(({ paths }) => paths < innerPaths)
      ? ' This round is the screen, a cheap look for hidden losses. Value each row on its number of "paths", and keep that column with the values.'
      : ' This round is the screen, which looks for hidden losses. It needs full values, as the table gives the same ones on few paths.';
  }
  const isInFull = ({ memo }: { memo: unknown }): boolean => Boolean((memo as Memo).inFull);
  if (!isInFull(header) || earlier.some(isInFull)) return '';
  const why = whyInFull(await methodContext(folder, earlier));
  return (
    ` So many are needed to find any loss that hides among ordinary scenarios. This screen is valued in full, as ${NO_CHEAP_SCREEN[why]}. ` +
    `${CHEAPER_SCREEN[why]} Any of these takes a new run, in which a table gives its values on few paths with a column "paths".`
  );
}

/** Writes the rows that the tables lack to a file, and stops the run with a message that asks for their values. */
export async function askForValues(
  folder: RunFolder,
  { round, resumption, takesSheets }: RunState,
  lacks: readonly Lack[],
  earlier: readonly Round[],
): Promise<never> {
  lacks.forEach(refuseFaults);
  const { columns } = (await folder.study()).scenarios;
  const [tables, missing] = [lacks.map(({ table }) => table), lacks.flatMap((lack) => lack.missing)];
  // The file is written once, so it has the whole trial: values that answer it now may later be given their paths.
  const { work: all } = await folder.requests(round);
  const trial = tables.every(({ isComplete }) => isComplete) ? [] : all.filter(({ purpose }) => purpose === 'trial');
  const asked = [...missing, ...trial].sort((a, b) => a.index - b.index);
  const rows = [...new Map(asked.map((work) => [`${work.paths} ${idOf(work)}`, work])).values()].map((work) => {
    const own = isToday(work) ? columns.map(() => 0) : (work.columns ?? work.point);
    return [idOf(work), ...own, work.paths, work.seed, ''];
  });
  const wentBack = (await folder.resumptions(resumption)).filter(
    ({ correction }) => correction?.values.length && correction.round < round,
  );
  const key = KEYS.toValue(round, wentBack.length);
  await folder.store.create(key, toSpreadsheetCsv(['id', ...columns, 'paths', 'seed', 'value'], rows));
  const ids = [...new Set(missing.map(idOf))];
  const files = lacks.filter((lack) => lack.missing.length > 0).map(({ table }) => table.path);
  const orTyped = takesSheets && tables.length === 1 ? ' or type them in beside their rows' : '';
  throw new ValuesNeeded(
    `Round ${round} needs the values of ${count(ids.length, 'scenario')} (${quoteAll(ids, 3)}). ` +
      `They are in ${folder.nameOf(key)}.${await purposeOf(folder, earlier, asked)} ` +
      `Add ${files.length > 1 ? "each model's" : 'the'} values to ${files.join(' and ')}${orTyped}, and resume the run.${strays(tables, (await folder.scenarios()).ids)}`,
  );
}

interface Rows {
  ledger: readonly Entry[];
  /** Those whose values the run is about to use. */
  asked: readonly Work[];
}

/** The values that are far from what the others suggest. Today's balance sheet counts as the central scenario. */
function suspectsIn(table: ValuesTable, { ledger, asked }: Rows, centre: readonly number[]): SuspectValue[] {
  // The trial's values were too few to test each other, so their turn comes with the next full ones.
  const followsTrial = ledger.some(isTrialOrScreen) && ledger.every(({ round }) => round === ledger[0].round);
  const tested = new Set(followsTrial ? [] : ledger.map(idOf));
  const known = [...ledger, ...asked].flatMap((work) => {
    const found = isTrialOrScreen(work) ? undefined : table.find(work);
    return found ? [{ ...found, point: isToday(work) ? centre : work.point }] : [];
  });
  const rows = [...new Map(known.map((each) => [each.id, each])).values()];
  const values = Float64Array.from(rows, ({ value }) => value);
  const points = rows.map(({ point }) => point);
  return outliers(points, values).flatMap(({ position, predicted }) => {
    const { id, value, source } = rows[position];
    return tested.has(id) ? [] : [{ path: source.path, id, value, predicted }];
  });
}

/**
 * A value that a person typed may be a slip, and one slip can become the capital. So the run stops to ask about a value
 * that is far from what the others suggest, once. If it is still there when the run is resumed, it stands. Returns the
 * values that were confirmed in that way.
 */
export async function confirmedValues(
  folder: RunFolder,
  { execution, redrives }: RunState,
  tables: readonly ValuesTable[],
  rows: Rows,
): Promise<SuspectValue[]> {
  // A table that has every scenario was written by a program, and its run may have nobody to ask.
  const scenarios = await folder.scenarios();
  const suspects = tables
    .filter(({ isComplete }) => !isComplete)
    .flatMap((table) => suspectsIn(table, rows, centreOf(scenarios)));
  const attempt = `${execution} ${redrives}`;
  const fresh: SuspectValue[] = [];
  for (const suspect of suspects) {
    const key = KEYS.question(sha256(Buffer.from(JSON.stringify([suspect.id, suspect.value]))));
    const question = await folder.settle(key, questionSchema, { formatVersion: FORMAT_VERSION, ...suspect, attempt });
    if (question.attempt === attempt) fresh.push(suspect);
  }
  if (fresh.length === 0) return suspects;
  const questions = fresh.map(
    ({ path, id, value, predicted }) =>
      `${path}: is ${value} the right value for scenario ${quote(id)}? The other values suggest about ${rounded(predicted, 3)}.`,
  );
  throw new ValuesNeeded(`${questions.join('\n')} Correct what is wrong, leave what is right, and resume the run.`);
}
