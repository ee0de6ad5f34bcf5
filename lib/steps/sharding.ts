import { range } from '../math/order.ts';
import type { Batch, Receipt } from '../storage/records.ts';

/** What the place where a run executes can take. None of it can change a figure. */
export interface Capacity {
  /** Workers at once. */
  concurrency: number;
  /** How long a shard should take. */
  shardSeconds: number;
  /** Shards in one pass of the Map. Their numbers and outputs travel in the 256 KiB of state. */
  maxShards: number;
}

/** Bounds a worker's memory, and the work lost with it, when valuations cost nothing. */
const MAX_SHARD_SIZE = 50_000;

/** The time of one valuation in the slower shards of a batch: the ninth decile, so that one cold start does not count. */
function secondsEach({ shards }: Receipt): number {
  const times = shards.map((shard) => shard.seconds / shard.valuations).sort((a, b) => a - b);
  return times[Math.floor(0.9 * (times.length - 1))];
}

/**
 * Sizes the next batch from the last one. The first of a run is a pilot, with one valuation for each worker, unless the
 * model asks for shards of at `least` some size.
 */
export function sizeBatch(
  open: number,
  last: Receipt | undefined,
  capacity: Capacity,
  least = 1,
): Pick<Batch, 'valuations' | 'shardSize'> {
  const { concurrency, shardSeconds, maxShards } = capacity;
  if (!last && least === 1) return { valuations: Math.min(open, concurrency, maxShards), shardSize: 1 };
  const most = Math.max(least, last ? Math.min(MAX_SHARD_SIZE, Math.floor(shardSeconds / secondsEach(last))) : 1);
  // Equal shards, in a multiple of the workers, leave none of them idle at the end.
  const shards = Math.ceil(open / most / concurrency) * concurrency;
  const shardSize = Math.max(1, Math.ceil(open / Math.max(1, shards)));
  // The time of a single quick valuation is mostly its start-up, so it sizes only one more shard for each worker.
  const unsure = last?.shardSize === 1 && shardSize > 1;
  return { valuations: Math.min(open, shardSize * (unsure ? Math.min(concurrency, maxShards) : maxShards)), shardSize };
}

/** The positions, among a round's requests, that each shard of a batch holds. */
export function shardsOf(open: readonly number[], { valuations, shardSize }: Batch): number[][] {
  const starts = range(Math.ceil(valuations / shardSize)).map((shard) => shard * shardSize);
  return starts.map((start) => open.slice(start, Math.min(start + shardSize, valuations)));
}

/** The positions of the requests that the batches so far have left without a value. */
export function openRequests(requests: number, receipts: readonly Receipt[]): number[] {
  return receipts.reduce((open, receipt) => {
    const unfinished = shardsOf(open, receipt).flatMap((shard, index) => shard.slice(receipt.shards[index].valuations));
    return unfinished.concat(open.slice(receipt.valuations));
  }, range(requests));
}
