// What a run that has not ended has written so far, found without listing its folder.

import { range } from '../../math/order.ts';
import { KEYS, type ShardAddress } from './keys.ts';
import type { Entry } from './ledger.ts';
import { batchSchema } from './records.ts';
import { inParallel, type RunFolder } from './run-folder.ts';

/** Every shard that has been planned, in order. */
export async function plannedShards(folder: RunFolder): Promise<ShardAddress[]> {
  const addresses: ShardAddress[] = [];
  for (let round = 1; await folder.store.has(KEYS.batch(round, 1)); round++) {
    for (let batch = 1; await folder.store.has(KEYS.batch(round, batch)); batch++) {
      const { valuations, shardSize } = await folder.read(KEYS.batch(round, batch), batchSchema);
      addresses.push(...range(Math.ceil(valuations / shardSize)).map((shard) => ({ round, batch, shard })));
    }
  }
  return addresses;
}

/** Every valuation so far, those of an unfinished batch too, from the earliest made to the latest. */
export async function finishedValuations(folder: RunFolder): Promise<Entry[]> {
  const keys = (await plannedShards(folder)).map(KEYS.shard);
  const shards = await inParallel(keys, async (key) =>
    (await folder.store.has(key)) ? [await folder.shard(key)] : [],
  );
  const time = ({ finishedAt }: { finishedAt?: string }): number => Date.parse(finishedAt ?? '') || 0;
  return shards
    .flat()
    .sort((a, b) => time(a) - time(b))
    .flatMap(({ entries }) => entries.filter(({ failure }) => failure === undefined));
}
