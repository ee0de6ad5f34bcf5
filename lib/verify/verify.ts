import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { type Result, resultSchema } from '../capital/result.ts';
import { InputError, messageOf } from '../errors.ts';
import { sha256 } from '../sha256.ts';
import { storedEstimates, storedPredictions } from '../storage/certificate-files.ts';
import { folderStore } from '../storage/folder-store.ts';
import { KEYS } from '../storage/keys.ts';
import { type Lineage, lineageSchema, sealOf } from '../storage/lineage.ts';
import { batchesOf, fullRounds } from '../storage/rounds.ts';
import { RunFolder } from '../storage/run-folder.ts';
import type { Table } from '../tables/table.ts';
import { count } from '../wording.ts';
import { checkAnalyses, hasAnalyses } from './analyses.ts';
import { checkBounds } from './bounds.ts';
import { checkCover } from './cover.ts';
import { rankingValues } from './discounting.ts';
import { checkLedger, checkResult } from './figures.ts';
import { checkFiles, checkInputs } from './files.ts';
import { checkPredictions } from './predictions.ts';
import { checkResumptions } from './resumptions.ts';
import { checkScreen, owesScreen } from './screen.ts';
import type { StoredRun } from './stored-run.ts';

export interface Verification {
  passed: boolean;
  /** The status that the run claims, once its result has been read. */
  status?: Result['status'];
  /** In order. The first that fails is the last. */
  checks: { name: string; passed: boolean; detail: string }[];
  /** Whoever can write to the folder can rewrite a whole run consistently, but not under a hash that is kept elsewhere. */
  lineageSha256?: string;
  /** The lineage hash of the report's signature block, once every check has passed. */
  sealSha256?: string;
}

async function loadRun(folder: RunFolder, lineage: Lineage): Promise<Omit<StoredRun, 'values'>> {
  return {
    lineage,
    result: await folder.read(KEYS.result, resultSchema),
    scenarios: await folder.scenarios(),
    ledger: await folder.ledger(batchesOf(fullRounds(lineage.rounds))),
    screenLedger: await folder.ledger(batchesOf(lineage.rounds.filter(({ screen }) => screen))),
    predictions: await storedPredictions(folder, lineage.rounds),
    estimates: await storedEstimates(folder, lineage.rounds),
  };
}

/** Rechecks a finished run from its folder alone. It never loads the model. */
export async function verifyFolder(path: string): Promise<Verification> {
  const folder = new RunFolder(folderStore(path));
  const bytes = await folder.store.get(KEYS.lineage);
  if (!bytes && !(await folder.store.get(KEYS.study)) && !(await folder.store.get(KEYS.result))) {
    throw new InputError(`${path}: this is not the folder of a run. It has no ${KEYS.lineage}.`);
  }
  const verification: Verification = { passed: false, checks: [], lineageSha256: bytes && sha256(bytes) };
  let current = 'files';
  const check = async (name: string, act: () => string | Promise<string>): Promise<void> => {
    current = name;
    verification.checks.push({ name, passed: true, detail: await act() });
  };
  try {
    if (!bytes) throw new Error(`The run has no ${KEYS.lineage}: it has not finished, or the file was removed.`);
    const lineage = await folder.read(KEYS.lineage, lineageSchema);
    const names = await readdir(join(path, 'ledger')).catch(() => []);
    const ledgerKeys = names.filter((name) => !name.startsWith('.')).map((name) => `ledger/${name}`);
    await check('files', () => checkFiles(folder, lineage, ledgerKeys));
    const run: StoredRun = { ...(await loadRun(folder, lineage)), values: [] };
    verification.status = run.result.status;
    let table: Table;
    await check('inputs', async () => {
      table = await checkInputs(folder, run);
      run.values = rankingValues(run, table);
      return `the settings and ${count(run.scenarios.ids.length, 'scenario')} are those of the frozen inputs`;
    });
    await check('ledger', () => checkLedger(folder, run));
    await check('result', () => checkResult(run));
    if (lineage.screen || owesScreen(lineage)) await check('screen', () => checkScreen(folder, run, table));
    if (run.result.status === 'verified') await check('bounds', () => checkBounds(folder, run));
    if (run.result.status === 'probable') await check('cover', () => checkCover(run));
    if (run.predictions || run.result.status === 'probable') await check('predictions', () => checkPredictions(run));
    if (hasAnalyses(run)) await check('analyses', () => checkAnalyses(run));
    if (lineage.resumptions) await check('resumptions', () => checkResumptions(folder, run));
    verification.sealSha256 = sealOf(lineage, sha256(await folder.bytes(KEYS.result)));
    verification.passed = true;
  } catch (error) {
    const damaged = error instanceof TypeError || error instanceof RangeError;
    const detail = damaged ? `A record of the run is malformed (${messageOf(error)}).` : messageOf(error);
    verification.checks.push({ name: current, passed: false, detail });
  }
  return verification;
}
