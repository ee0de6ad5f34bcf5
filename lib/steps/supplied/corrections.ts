// A value that is corrected after the run has used it. Every later choice may rest on the wrong one, so the run goes
// back to the round that took it. What it had written since is kept, in the folder of this resumption.

import { range } from '../../math/order.ts';
import { isCheap } from '../../purposes.ts';
import { KEYS } from '../../storage/keys.ts';
import { RunFolder } from '../../storage/run-folder.ts';
import type { Store } from '../../storage/store.ts';
import { finishedValuations, plannedShards } from '../../storage/unfinished.ts';
import type { InputRecord } from '../../study/inputs.ts';
import { CONCLUSION_KEYS, goBack } from '../going-back.ts';
import { differences, isChanged, loadTables } from './tables.ts';

/** If more of the values have changed, they are another model's, and are refused. */
const MOST_CORRECTED = 0.25;

/** All that depends on the values of this round. Its own requests do not. */
async function writtenFrom(folder: RunFolder, round: number): Promise<string[]> {
  const shards = (await plannedShards(folder)).filter((address) => address.round >= round);
  const rounds = range(shards[shards.length - 1].round - round + 1).map((later) => round + later);
  return [
    ...new Set([
      ...CONCLUSION_KEYS,
      ...shards.flatMap((each) => [KEYS.batch(each.round, each.batch), KEYS.receipt(each.round, each.batch)]),
      ...shards.flatMap((each) => [KEYS.work(each), KEYS.shard(each)]),
      ...rounds.flatMap((each) => [KEYS.round(each), KEYS.requests(each + 1)]),
    ]),
  ];
}

/** `records` are the tables of values as this resumption found them. Returns whether the run went back. */
export async function applyCorrections(
  store: Store,
  resumption: number,
  records: readonly InputRecord[],
): Promise<boolean> {
  // Its own, since what it reads of the ledger is about to go.
  const folder = new RunFolder(store);
  const tables = await loadTables(folder, records);
  if (tables.length === 0) return false;
  const used = (await finishedValuations(folder)).filter((entry) => !isCheap(entry));
  const changed = differences(tables, used).filter(isChanged);
  const values = [...new Map(changed.map(({ round: _, ...each }) => [`${each.path} ${each.id}`, each])).values()];
  if (values.length === 0 || values.length > Math.max(1, MOST_CORRECTED * used.length)) return false;
  const round = changed.reduce((first, each) => Math.min(first, each.round), Infinity);
  await goBack(store, resumption, { round, values }, await writtenFrom(folder, round));
  return true;
}
