// A value that a person typed may be a slip, and one slip can become the capital. So a run asks about a value that the
// others belie, once. If it is still there when the run is resumed, it stands.

import { ValuesNeeded } from '../../../errors.ts';
import { centreOf } from '../../../inputs/scenarios/scenarios.ts';
import { outliers } from '../../../math/outliers.ts';
import { isToday } from '../../../purposes.ts';
import { FORMAT_VERSION } from '../../../record-schema.ts';
import { sha256 } from '../../../sha256.ts';
import { quote, rounded } from '../../../wording.ts';
import { KEYS } from '../../store/keys.ts';
import type { Entry, Work } from '../../store/ledger.ts';
import { type Doubt, questionSchema } from '../../store/records.ts';
import type { RunFolder } from '../../store/run-folder.ts';
import type { RunState } from '../state.ts';
import { isLook } from './few-paths.ts';
import { idOf, type ValuesTable } from './values-table.ts';

interface Rows {
  ledger: readonly Entry[];
  /** Those whose values the run is about to use. */
  asked: readonly Work[];
}

/** Today's balance sheet should be near the central scenario, against the spread of the others. */
function doubtsIn(table: ValuesTable, { ledger, asked }: Rows, centre: readonly number[]): Doubt[] {
  // The trial's values were too few to test each other, so their turn comes with the next full ones.
  const followsTrial = ledger.some(isLook) && ledger.every(({ round }) => round === ledger[0].round);
  const tested = new Set(followsTrial ? [] : ledger.map(idOf));
  const known = [...ledger, ...asked].flatMap((work) => {
    const found = isLook(work) ? undefined : table.find(work);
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

/** Returns the values in doubt that the run has asked about before. If there is a new one, it stops the run. */
export async function confirmedValues(
  folder: RunFolder,
  { execution, redrives }: RunState,
  tables: readonly ValuesTable[],
  rows: Rows,
): Promise<Doubt[]> {
  // A table that has every scenario was written by a program, and its run may have nobody to ask.
  const scenarios = await folder.scenarios();
  const doubts = tables
    .filter(({ isComplete }) => !isComplete)
    .flatMap((table) => doubtsIn(table, rows, centreOf(scenarios)));
  const attempt = `${execution} ${redrives}`;
  const fresh: Doubt[] = [];
  for (const doubt of doubts) {
    const key = KEYS.question(sha256(Buffer.from(JSON.stringify([doubt.id, doubt.value]))));
    const question = await folder.settle(key, questionSchema, { formatVersion: FORMAT_VERSION, ...doubt, attempt });
    if (question.attempt === attempt) fresh.push(doubt);
  }
  if (fresh.length === 0) return doubts;
  const questions = fresh.map(
    ({ path, id, value, predicted }) =>
      `${path}: is ${value} the right value for scenario ${quote(id)}? The other values suggest about ${rounded(predicted, 3)}.`,
  );
  throw new ValuesNeeded(`${questions.join('\n')} Correct what is wrong, leave what is right, and resume the run.`);
}
