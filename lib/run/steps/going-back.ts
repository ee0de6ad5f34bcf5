// The one way in which a run takes back what it has written: it moves the files into the folder of a resumption.

import { FORMAT_VERSION } from '../../record-schema.ts';
import { sha256 } from '../../sha256.ts';
import { KEYS } from '../store/keys.ts';
import { type Correction, correctionSchema, type RecheckedResumption } from '../store/records.ts';
import { inParallel, RunFolder } from '../store/run-folder.ts';
import type { Store } from '../store/store.ts';

/** What a run writes once its method has concluded. */
export const CONCLUSION_KEYS = [
  ...[KEYS.lineage, KEYS.report, KEYS.result, KEYS.cost],
  ...[KEYS.bounds, KEYS.slopes, KEYS.predictions, KEYS.estimates, KEYS.proxy],
];

/** It can be repeated. The files go in order, so that the lineage never outlasts one that it names. */
async function moveAside(store: Store, { files }: Correction): Promise<void> {
  for (const { from, key } of files) {
    const bytes = await store.get(from);
    if (!bytes) continue;
    await store.create(key, bytes);
    await store.remove(from);
  }
}

/** Ends any move that was interrupted. One that a recheck has followed was not. */
export async function finishGoingBack(store: Store, earlier: readonly RecheckedResumption[]): Promise<void> {
  for (const { correction } of earlier.slice(earlier.findLastIndex(({ recheck }) => recheck) + 1))
    if (correction) await moveAside(store, correction);
}

/** Records why, and moves those of the files that exist. */
export async function goBack(
  store: Store,
  resumption: number,
  why: Pick<Correction, 'round' | 'values'>,
  keys: readonly string[],
): Promise<void> {
  const files = await inParallel(keys, async (from) => {
    const bytes = await store.get(from);
    return bytes ? [{ key: KEYS.replaced(resumption, from), sha256: sha256(bytes), from }] : [];
  });
  const correction: Correction = { formatVersion: FORMAT_VERSION, ...why, files: files.flat() };
  await moveAside(store, await new RunFolder(store).settle(KEYS.correction(resumption), correctionSchema, correction));
}
