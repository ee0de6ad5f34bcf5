// A value that is corrected after the run has used it. Every later choice may rest on the wrong one, so the run goes
// back to the round that took it. What it had written since is kept, in the folder of this resumption.

import { range } from '../../math/order.ts';
import { isCheap } from '../../purposes.ts';
import { FORMAT_VERSION } from '../../record-schema.ts';
import { sha256 } from '../../sha256.ts';
import { KEYS } from '../../storage/keys.ts';
import { type Correction, correctionSchema } from '../../storage/records.ts';
import { inParallel, RunFolder } from '../../storage/run-folder.ts';
import type { Store } from '../../storage/store.ts';
import { finishedValuations, plannedShards } from '../../storage/unfinished.ts';
import type { InputRecord } from '../../study/inputs.ts';
import { differences, isChanged, loadTables } from './tables.ts';

/** If more of the values have changed, they are another model's, and are refused. */
const MOST_CORRECTED = 0.25;

/** All that depends on the values of this round. Its own requests do not. */
async function writtenFrom(folder: RunFolder, round: number): Promise<string[]> {
  const shards = (await plannedShards(folder)).filter((address) => address.round >= round);
  const rounds = range(shards[shards.length - 1].round - round + 1).map((later) => round + later);
  return [
    ...new Set([
      ...shards.flatMap((each) => [KEYS.batch(each.round, each.batch), KEYS.receipt(each.round, each.batch)]),
      ...shards.flatMap((each) => [KEYS.work(each), KEYS.shard(each)]),
      ...rounds.flatMap((each) => [KEYS.round(each), KEYS.requests(each + 1)]),
      ...[KEYS.bounds, KEYS.slopes, KEYS.predictions, KEYS.estimates, KEYS.proxy, KEYS.result, KEYS.report],
    ]),
  ];
}

/** It can be repeated after an interruption. */
async function moveAside(store: Store, { files }: Correction): Promise<void> {
  await inParallel(files, async ({ from, key }) => {
    const bytes = await store.get(from);
    if (!bytes) return;
    await store.create(key, bytes);
    await store.remove(from);
  });
}

/** `records` are the tables of values as this resumption found them. */
export async function applyCorrections(
  store: Store,
  resumption: number,
  records: readonly InputRecord[],
): Promise<void> {
  // Its own, since what it reads of the ledger is about to go.
  const folder = new RunFolder(store);
  const tables = await loadTables(folder, records);
  if (tables.length === 0) return;
  const earlier = await folder.resumptions(resumption);
  for (const { correction } of earlier.slice(earlier.findLastIndex(({ recheck }) => recheck) + 1))
    if (correction) await moveAside(store, correction);

  const used = (await finishedValuations(folder)).filter((entry) => !isCheap(entry));
  const changed = differences(tables, used).filter(isChanged);
  const values = [...new Map(changed.map(({ round: _, ...each }) => [`${each.path} ${each.id}`, each])).values()];
  if (values.length === 0 || values.length > Math.max(1, MOST_CORRECTED * used.length)) return;
  const round = changed.reduce((first, each) => Math.min(first, each.round), Infinity);
  const files = await inParallel(await writtenFrom(folder, round), async (from) => {
    const bytes = await store.get(from);
    return bytes ? [{ key: KEYS.replaced(resumption, from), sha256: sha256(bytes), from }] : [];
  });
  const correction: Correction = { formatVersion: FORMAT_VERSION, round, values, files: files.flat() };
  await moveAside(store, await folder.settle(KEYS.correction(resumption), correctionSchema, correction));
}
