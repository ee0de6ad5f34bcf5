// `tailbound verify` on a folder of variants: each run as any other, and then the record and the page against those runs.

import { join } from 'node:path';
import { InputError, messageOf } from '../../errors.ts';
import { changedSettings } from '../../inputs/study/changes.ts';
import { analysisNamed } from '../../inputs/study/run-file.ts';
import type { Outcome } from '../../models/model.ts';
import { bothMoves } from '../../models/move.ts';
import { type FinishedRun, openFinishedRun } from '../../run/run.ts';
import { folderStore } from '../../run/store/folder-store.ts';
import { KEYS } from '../../run/store/keys.ts';
import { sha256 } from '../../sha256.ts';
import { demand } from '../../verify/agreement.ts';
import { type Verification, verifyFolder } from '../../verify/verify.ts';
import { count, quote } from '../../wording.ts';
import { FIRST_FOLDERS, findVariants, RECORD_KEY, type Row, rowOf, type Variants } from './record.ts';
import { outcomesOf } from './same-values.ts';
import { SEARCH_KEYS, withKeysOf } from './variant.ts';
import { ratioText, shownRows } from './words.ts';

/** A stress is the study under its move, and differs in nothing else that bears on its figures. */
function checkStress({ folder, move }: Row, { lineage }: FinishedRun, { lineage: study }: FinishedRun): void {
  const [own, unmoved] = [lineage, study].map(({ runFile, scenarios, model }) => ({
    ...withKeysOf(runFile, {}, [...SEARCH_KEYS, 'extends', 'move']),
    analyses: analysisNamed(runFile, 'regulation'),
    table: scenarios.sha256,
    'model version': model.version,
  }));
  const [other] = changedSettings(own, unmoved);
  demand(!other, () => `The run ${folder} differs from the study in ${quote(other.name)}, and not by its move alone.`);
  const [stated, made] = [bothMoves(study.runFile.move, move), lineage.runFile.move ?? {}];
  const wrong = Object.keys({ ...stated, ...made }).find((name) => !(Math.abs(stated[name] - made[name]) < 1e-9));
  demand(wrong === undefined, `The run ${folder} has another move of ${quote(String(wrong))} than ${RECORD_KEY} says.`);
}

async function checkTakenValues({ folder, valuesFrom }: Row, run: FinishedRun, earlier?: FinishedRun): Promise<void> {
  demand(
    run.lineage.valuesFrom === earlier?.lineage.runId,
    `The run ${folder} does not have the source of its values that ${RECORD_KEY} gives.`,
  );
  if (!earlier) return;
  const [own, known] = [await outcomesOf(run), await outcomesOf(earlier)];
  const valueIn = (outcome?: Outcome): unknown => outcome && 'value' in outcome && outcome.value;
  demand(
    [...own].every(([key, outcome]) => !known.has(key) || valueIn(known.get(key)) === valueIn(outcome)),
    `The run ${folder} has other values than ${valuesFrom}, from which it took them.`,
  );
}

async function checkRows(path: string, { variants, rows }: Variants): Promise<string> {
  const runs = new Map<string | undefined, FinishedRun>();
  for (const { folder } of rows) runs.set(folder, await openFinishedRun(join(path, folder)));
  for (const row of rows) {
    const run = runs.get(row.folder) as FinishedRun;
    const [other] = changedSettings(row, { ...(await rowOf(run, row)), interval: row.interval });
    demand(
      !other,
      () => `${RECORD_KEY} gives ${other.a} as the ${other.name} of ${row.folder}, and its run gives ${other.b}.`,
    );
    if (variants === 'stresses') checkStress(row, run, runs.get(rows[0].folder) as FinishedRun);
    await checkTakenValues(row, run, runs.get(row.valuesFrom));
  }
  return `${RECORD_KEY} has the figures and the lineage hashes of its ${count(rows.length, 'run')}`;
}

async function checkBoardPage(path: string, record: Variants): Promise<string> {
  const bytes = await folderStore(path).get(KEYS.report);
  demand(bytes && sha256(bytes) === record.reportSha256, `${KEYS.report} is not the page that ${RECORD_KEY} records.`);
  const page = Buffer.from(bytes).toString();
  const texts = [
    ...record.rows.map(({ lineageHash }) => lineageHash),
    ...shownRows(record).map(({ ratio }) => `<td>${ratioText(ratio)}</td>`),
  ];
  const lacking = texts.find((text) => !page.includes(text));
  demand(lacking === undefined, `${KEYS.report} does not show ${lacking}.`);
  return 'it is as it was written, and shows the ratio and the lineage hash of each run';
}

/** The folder of one run, or of a set of them. */
export async function verifyAnyFolder(path: string): Promise<Verification> {
  const bytes = await folderStore(path).get(RECORD_KEY);
  for (const first of bytes ? [] : Object.values(FIRST_FOLDERS))
    if (await folderStore(path).has(first))
      throw new InputError(`${path}: this set of runs is unfinished. Give the command that began it again.`);
  if (!bytes) return verifyFolder(path);
  const verification: Verification = { passed: false, checks: [], variantsSha256: sha256(bytes) };
  let name = 'figures';
  const check = async (next: string, act: () => Promise<string>): Promise<void> => {
    name = next;
    verification.checks.push({ name, passed: true, detail: await act() });
  };
  try {
    const record = (await findVariants(path)) as Variants;
    for (const { folder } of record.rows)
      await check(folder, async () => {
        const { passed, status, checks } = await verifyFolder(join(path, folder));
        demand(passed, () => checks[checks.length - 1].detail);
        return `it passes its ${count(checks.length, 'check')}, and its status is ${status}`;
      });
    await check('figures', () => checkRows(path, record));
    await check('report', () => checkBoardPage(path, record));
    verification.passed = true;
  } catch (error) {
    verification.checks.push({ name, passed: false, detail: messageOf(error) });
  }
  return verification;
}
