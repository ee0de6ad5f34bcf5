// A stored run of any release, in a folder or a bucket. Whatever reads a finished run goes through this.

import { type Result, resultSchema } from '../analyses/registry.ts';
import { InputError, MissingFile } from '../errors.ts';
import type { Scenarios } from '../inputs/scenarios/scenarios.ts';
import type { EarlierRun } from '../inputs/study/screen.ts';
import type { ReadInput } from '../inputs/tables/file-spec.ts';
import { type Context, isValuedPoint } from '../methods/context.ts';
import type { Predictions } from '../methods/method.ts';
import { methodContext } from './steps/context.ts';
import { storedEstimates, storedPredictions } from './store/certificate-files.ts';
import { folderStore } from './store/folder-store.ts';
import { isRunKey, KEYS } from './store/keys.ts';
import type { Entry } from './store/ledger.ts';
import { type Lineage, lineageSchema } from './store/lineage.ts';
import { batchesOf, fullRounds, latestScreen } from './store/rounds.ts';
import { RunFolder } from './store/run-folder.ts';
import type { Store } from './store/store.ts';

/** Each part is read when it is asked for. */
export interface Run {
  folder: RunFolder;
  /** It has the settings, as `runFile`. */
  lineage: Lineage;
  scenarios(): Promise<Scenarios>;
  /** The valuations as the model gave them, and so with no discount. Default: the full ones. */
  ledger(part?: 'full' | 'screen' | 'all'): Promise<Entry[]>;
  /** What the method knew at the end. Its ledger has the values that rank, which are discounted if each scenario has its own discount. */
  context(): Promise<Context>;
  /** Where a search ended, if the method made one. */
  predictions(): Promise<Predictions | undefined>;
  /** A proxy's value for every scenario, if the method has one. */
  estimates(): Promise<Float64Array | undefined>;
}

export interface FinishedRun extends Run {
  result: Result;
}

/** Nothing if the store has no finished run. */
export async function openRun(store: Store): Promise<Run | undefined> {
  const folder = new RunFolder(store);
  const lineage = await folder.find(KEYS.lineage, lineageSchema);
  if (!lineage) return undefined;
  const { rounds } = lineage;
  const parts = { all: rounds, full: fullRounds(rounds), screen: rounds.filter(({ screen }) => screen) };
  return {
    folder,
    lineage,
    scenarios: () => folder.scenarios(),
    ledger: (part = 'full') => folder.ledger(batchesOf(parts[part])),
    context: () => methodContext(folder, rounds),
    predictions: () => storedPredictions(folder, rounds),
    estimates: () => storedEstimates(folder, rounds),
  };
}

/** The result must be the one that the lineage records. */
export async function withResult(run: Run): Promise<FinishedRun> {
  const { folder, lineage } = run;
  const recorded = lineage.outputs.find(({ key }) => key === KEYS.result);
  if (!recorded)
    throw new InputError(
      `${folder.nameOf(KEYS.lineage)}: this record is damaged. "outputs" has no hash for ${KEYS.result}.`,
    );
  await folder.checkedBytes(recorded);
  return { ...run, result: await folder.read(KEYS.result, resultSchema) };
}

export async function openFinishedRun(path: string): Promise<FinishedRun> {
  const run = await openRun(folderStore(path));
  if (!run) throw new InputError(`${path}: this is not the folder of a finished run. It has no ${KEYS.lineage}.`);
  return withResult(run);
}

/** Reads an earlier run as inputs of a new one, which thus freezes every file that it used. */
export async function readEarlierRun(read: ReadInput, path: string): Promise<EarlierRun> {
  const location = path.replace(/[\\/]+$/, '');
  const get = async (key: string): Promise<Uint8Array> => {
    if (isRunKey(key)) return read('screen', `${location}/${key}`);
    throw new InputError(`${location}/${KEYS.lineage}: this record is damaged. It names a file outside its run.`);
  };
  const run = await openRun({ location, get } as Store).catch((error: unknown) => {
    if (!(error instanceof MissingFile)) throw error;
  });
  if (!run)
    throw new InputError(
      `${path}: "screen.run" must be the folder of a finished run, and this has no ${KEYS.lineage}.`,
    );
  const { folder, lineage } = run;
  // One at a time, so that the inputs are recorded in the same order every time.
  for (const shard of batchesOf(fullRounds(lineage.rounds)).flatMap(({ shards }) => shards))
    await folder.shard(shard.key, shard);
  return {
    factors: lineage.scenarios.factors,
    valuations: (await run.ledger()).filter(isValuedPoint),
    modelVersion: lineage.model.version,
    async screenOn(paths, seed) {
      const file = latestScreen(lineage.rounds);
      const isAlike = lineage.runFile.seed === seed && lineage.screen?.source !== 'model';
      const screen = file && isAlike ? await folder.screen(file) : undefined;
      return screen?.cost?.pathsEach === paths ? screen.values : undefined;
    },
  };
}
