import { range } from '../../math/order.ts';
import { extent, median } from '../../math/statistics.ts';
import type { Batch, Receipt } from '../store/records.ts';

/** What the place where a run executes can take. None of it can change a figure. */
export interface Capacity {
  /** Workers at once. */
  concurrency: number;
  /** How long a shard should take. */
  shardSeconds: number;
  /** Shards in one pass of the Map. Their numbers and outputs travel in the 256 KiB of state. */
  maxShards: number;
  /** Where an idle worker costs nothing, a batch of the model's own size is not cut up to keep all of them busy. */
  wholeBatches?: boolean;
  /** Where each shard is paid for, a screened run is not spread over workers that would have less to do than this. */
  leastShardSeconds?: number;
}

/** How many of the open requests a batch takes, and how many of them go into each shard. */
export type BatchCut = Pick<Batch, 'valuations' | 'shardSize'>;

/** Bounds a worker's memory, and the work lost with it, when valuations cost nothing. */
const MAX_SHARD_SIZE = 50_000;

/** The time of one valuation in the slower shards of a batch: the ninth decile, so that one cold start does not count. */
function secondsEach({ shards }: Receipt): number {
  const times = shards
    .filter(({ valuations }) => valuations > 0)
    .map((shard) => shard.seconds / shard.valuations)
    .sort((a, b) => a - b);
  return times[Math.floor(0.9 * (times.length - 1))];
}

/**
 * The most rows that a shard may have. If a call failed so slowly that its shard had no time left to halve it and try
 * again, later shards get half as many rows as that call had.
 */
export function largestShard(receipts: readonly Receipt[]): number {
  const fruitless = receipts.flatMap(({ shards }) => shards.filter(({ valuations }) => valuations === 0));
  const calls = fruitless.flatMap(({ failedCalls = [] }) => failedCalls.filter(({ rows }) => rows > 1));
  return calls.reduce((most, { rows }) => Math.min(most, Math.ceil(rows / 2)), MAX_SHARD_SIZE);
}

/** Equal shards, in a multiple of the workers, leave none of them idle at the end. */
function evenShardSize(open: number, most: number, concurrency: number): number {
  const shards = Math.ceil(open / most / concurrency) * concurrency;
  return Math.max(1, Math.ceil(open / Math.max(1, shards)));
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
  largest = MAX_SHARD_SIZE,
): BatchCut {
  const { concurrency, shardSeconds, maxShards } = capacity;
  if (!last && least === 1) return { valuations: Math.min(open, concurrency, maxShards), shardSize: 1 };
  const most = Math.max(least, last ? Math.min(largest, Math.floor(shardSeconds / secondsEach(last))) : 1);
  const even = evenShardSize(open, most, concurrency);
  const shardSize = capacity.wholeBatches ? least * Math.ceil(even / least) : even;
  // The time of a single quick valuation is mostly its start-up, so it sizes only one more shard for each worker.
  const unsure = last?.shardSize === 1 && shardSize > 1;
  return { valuations: Math.min(open, shardSize * (unsure ? Math.min(concurrency, maxShards) : maxShards)), shardSize };
}

/** A screen that is known to fit in this many of the least shards needs no pilot. */
const FEW_SHARDS = 5;

export interface Pace {
  /** The time of one row, if there is anything to judge it by. */
  seconds?: number;
  /** Whether that is only a guess from the few rows of a trial. */
  isGuess?: boolean;
  /** The rows that are worth one full valuation. */
  worthOne: number;
  /** The last `rows` have so many `times` the paths of the others. */
  cover?: { rows: number; times: number };
}

/**
 * Sizes the next batch where each shard is paid for. A quick model takes a few shards, and a slow one is spread over the
 * workers. Until it is known which the model is, a batch is a pilot of one shard.
 */
export function sizeByPace(
  open: number,
  { seconds, isGuess, worthOne, cover = { rows: 0, times: 1 } }: Pace,
  capacity: Capacity,
  least = 1,
  largest = MAX_SHARD_SIZE,
): BatchCut {
  const { concurrency, shardSeconds, maxShards, leastShardSeconds = 0 } = capacity;
  const most = Math.min(largest, Math.floor(shardSeconds / (seconds ?? 0)));
  const inCalls = (rows: number): number =>
    least * Math.max(1, Math.min(Math.ceil(rows / least), Math.floor(most / least)));
  if (seconds === undefined || (isGuess && open * seconds > FEW_SHARDS * leastShardSeconds))
    return { valuations: Math.min(open, inCalls(worthOne)), shardSize: inCalls(worthOne) };
  // A cover that would overrun the shard that holds it gets a batch of its own.
  if (cover.rows * cover.times * seconds > shardSeconds) {
    return open > cover.rows
      ? sizeByPace(open - cover.rows, { seconds, worthOne }, capacity, least, largest)
      : sizeByPace(open, { seconds: cover.times * seconds, worthOne: 1 }, capacity, least, largest);
  }
  const busy = Math.ceil(Math.min(concurrency, (open * seconds) / leastShardSeconds, open / worthOne));
  const shardSize = inCalls(open / Math.max(1, busy, Math.ceil(open / most)));
  return { valuations: Math.min(open, shardSize * maxShards), shardSize };
}

/** A shard runs for this many times its program's start, so that starting takes a twentieth of the time. */
export const STARTS_WORTH = 20;
/** Larger shards must take this much longer than smaller ones before the difference is put down to their rows. */
const TIMING_NOISE = 0.25;
/** A start that is quicker than this saves too little to be worth the risk of a long shard. */
const SLOW_START_SECONDS = 0.5;
/**
 * Until the time of a start is known, a shard is kept small enough to end within this even if all of the time measured
 * so far was spent on rows.
 */
const GAMBLE_SECONDS = 4 * 3600;

/** The most rows for one start of a program, from the times of its smallest and its largest shards so far. */
function rowsForAStart(receipts: readonly Receipt[], shardSeconds: number): { most: number; isKnown: boolean } {
  const shards = receipts.flatMap((receipt) => receipt.shards);
  const [small, large] = extent(shards.map(({ valuations }) => valuations)).map((rows) => ({
    rows,
    seconds: median(shards.filter(({ valuations }) => valuations === rows).map(({ seconds }) => seconds)),
  }));
  const secondsFor = (start: number): number => Math.max(shardSeconds, STARTS_WORTH * start);
  if (large.seconds <= (1 + TIMING_NOISE) * small.seconds) {
    const atWorst = small.seconds < SLOW_START_SECONDS ? secondsFor(small.seconds) : GAMBLE_SECONDS;
    return { most: (atWorst * large.rows) / large.seconds, isKnown: false };
  }
  const row = (large.seconds - small.seconds) / (large.rows - small.rows);
  const start = Math.max(0, small.seconds - small.rows * row);
  // The latest rows may have more paths than those that were timed.
  const latest = receipts[receipts.length - 1].shards.map(({ seconds, valuations }) => (seconds - start) / valuations);
  // If the two sizes differ by only one row, a chance delay can be mistaken for the time of that row.
  const isKnown = large.rows - small.rows > 1 || row > start;
  return { most: secondsFor(start) / Math.max(row, median(latest)), isKnown };
}

/**
 * Sizes the next batch of a program that is started for each shard. The pilot's last shard is half as large as its
 * others, which tells the cost of a start from that of a row.
 */
export function sizeStarts(
  open: number,
  earlier: readonly Receipt[],
  { concurrency, shardSeconds, maxShards }: Capacity,
  least = 1,
): BatchCut {
  const workers = Math.min(concurrency, maxShards);
  if (earlier.length === 0 && open > 2 * least * workers)
    return { valuations: (2 * workers - 1) * least, shardSize: 2 * least };
  const { most, isKnown } =
    earlier.length === 0 ? { most: 2 * least, isKnown: false } : rowsForAStart(earlier, shardSeconds);
  const shardSize = evenShardSize(open, Math.max(least, Math.min(MAX_SHARD_SIZE, Math.floor(most))), concurrency);
  return { valuations: Math.min(open, shardSize * (isKnown ? maxShards : workers)), shardSize };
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
