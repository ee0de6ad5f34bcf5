// Reads the ledger of an earlier run as inputs of a new one, which thus freezes every file that it used.

import { InputError, MissingFile } from '../../errors.ts';
import type { EarlierRun } from '../../inputs/study/screen.ts';
import type { ReadInput } from '../../inputs/tables/file-spec.ts';
import { isValuedPoint } from '../../methods/context.ts';
import { isRunKey, KEYS } from './keys.ts';
import { lineageSchema } from './lineage.ts';
import { batchesOf, fullRounds } from './rounds.ts';
import { RunFolder } from './run-folder.ts';
import type { Store } from './store.ts';

export async function readEarlierRun(read: ReadInput, path: string): Promise<EarlierRun> {
  const location = path.replace(/[\\/]+$/, '');
  const get = async (key: string): Promise<Uint8Array> => {
    if (isRunKey(key)) return read('screen', `${location}/${key}`);
    throw new InputError(`${location}/${KEYS.lineage}: this record is damaged. It names a file outside its run.`);
  };
  const folder = new RunFolder({ location, get } as Store);
  const lineage = await folder.read(KEYS.lineage, lineageSchema).catch((error: unknown) => {
    if (!(error instanceof MissingFile)) throw error;
    throw new InputError(
      `${path}: "screen.run" must be the folder of a finished run, and this has no ${KEYS.lineage}.`,
    );
  });
  const batches = batchesOf(fullRounds(lineage.rounds));
  // One at a time, so that the inputs are recorded in the same order every time.
  for (const shard of batches.flatMap(({ shards }) => shards)) await folder.shard(shard.key, shard);
  const ledger = await folder.ledger(batches);
  return { factors: lineage.scenarios.factors, valuations: ledger.filter(isValuedPoint) };
}
