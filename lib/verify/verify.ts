import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import type { Result } from '../analyses/registry.ts';
import { InputError, messageOf } from '../errors.ts';
import type { Table } from '../inputs/tables/table.ts';
import { openRun, type Run, withResult } from '../run/run.ts';
import { folderStore } from '../run/store/folder-store.ts';
import { KEYS } from '../run/store/keys.ts';
import type { RunFolder } from '../run/store/run-folder.ts';
import { sha256 } from '../sha256.ts';
import { count } from '../wording.ts';
import { checkAnalyses, hasAnalyses } from './analyses.ts';
import { checkBounds } from './bounds.ts';
import { checkCover } from './cover.ts';
import { checkDetails } from './details.ts';
import { rankingValues } from './discounting.ts';
import { checkLedger, checkResult } from './figures.ts';
import { checkFiles, checkInputs, checkSettings } from './files.ts';
import { checkModel } from './model.ts';
import { checkPage } from './page.ts';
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
  /** In place of those two, for a folder of stresses or a bridge: the hash of its record, which holds every other. */
  variantsSha256?: string;
}

export async function loadRun(run: Run): Promise<StoredRun> {
  return {
    lineage: run.lineage,
    result: (await withResult(run)).result,
    scenarios: await run.scenarios(),
    ledger: await run.ledger(),
    screenLedger: await run.ledger('screen'),
    predictions: await run.predictions(),
    estimates: await run.estimates(),
    // They need the frozen table.
    values: [],
  };
}

type Check = [name: string, act: () => string | Promise<string>];

/** Those that hold the result against the ledger. Each throws what is wrong, or says what it found. */
export function checksOfResult(folder: RunFolder, run: StoredRun, table: Table): Check[] {
  const { lineage, predictions, result } = run;
  const checks: (Check | false | undefined)[] = [
    ['result', () => checkResult(run)],
    (lineage.screen || owesScreen(lineage)) && ['screen', () => checkScreen(folder, run, table)],
    result.status === 'verified' && ['bounds', () => checkBounds(folder, run)],
    result.status === 'probable' && ['cover', () => checkCover(run)],
    (predictions || result.status === 'probable') && ['predictions', () => checkPredictions(run)],
    ['details', () => checkDetails(folder, run)],
    hasAnalyses(run) && ['analyses', () => checkAnalyses(run)],
  ];
  return checks.filter((check) => typeof check === 'object');
}

/** Rechecks a finished run from its folder alone. It never loads the model. */
export async function verifyFolder(path: string): Promise<Verification> {
  const store = folderStore(path);
  const bytes = await store.get(KEYS.lineage);
  if (!bytes && !(await store.get(KEYS.study)) && !(await store.get(KEYS.result))) {
    throw new InputError(`${path}: this is not the folder of a run. It has no ${KEYS.lineage}.`);
  }
  const verification: Verification = { passed: false, checks: [], lineageSha256: bytes && sha256(bytes) };
  let current = 'files';
  const check = async (name: string, act: () => string | Promise<string>): Promise<void> => {
    current = name;
    verification.checks.push({ name, passed: true, detail: await act() });
  };
  try {
    const opened = await openRun(store);
    if (!opened) throw new Error(`The run has no ${KEYS.lineage}: it has not finished, or the file was removed.`);
    const { folder, lineage } = opened;
    const names = await readdir(join(path, 'ledger')).catch(() => []);
    const ledgerKeys = names.filter((name) => !name.startsWith('.')).map((name) => `ledger/${name}`);
    await check('files', () => checkFiles(folder, lineage, ledgerKeys));
    const run = await loadRun(opened);
    verification.status = run.result.status;
    current = 'inputs';
    const settings = await checkSettings(folder, lineage);
    const table = await checkInputs(folder, run, settings);
    run.values = rankingValues(run, table);
    const scenarios = count(run.scenarios.ids.length, 'scenario');
    await check('inputs', () => `the settings and ${scenarios} are those of the frozen inputs`);
    await check('model', () => checkModel(folder, run, settings));
    await check('ledger', () => checkLedger(folder, run));
    for (const [name, act] of checksOfResult(folder, run, table)) await check(name, act);
    if (lineage.resumptions) await check('resumptions', () => checkResumptions(folder, run));
    await check('report', async () => {
      const { detail, seal } = await checkPage(folder, run);
      verification.sealSha256 = seal;
      return detail;
    });
    verification.passed = true;
  } catch (error) {
    const damaged = error instanceof TypeError || error instanceof RangeError;
    const detail = damaged ? `A record of the run is malformed (${messageOf(error)}).` : messageOf(error);
    verification.checks.push({ name: current, passed: false, detail });
  }
  return verification;
}
