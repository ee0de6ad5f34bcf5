import type { PrepareOptions } from '../../run/steps/prepare.ts';
import { FUNCTION_SECONDS } from './settings.ts';

/**
 * A shard is sized to take two minutes, an eighth of a function's limit. A batch of 5,000 shards takes about 50 KiB
 * of the 256 KiB of state, and some 25 of an execution's 25,000 history events.
 */
export function cloudCapacity(concurrency: number): Pick<PrepareOptions, 'capacity' | 'timeoutSeconds'> {
  return {
    capacity: { concurrency, shardSeconds: 120, maxShards: 5000, wholeBatches: true, leastShardSeconds: 10 },
    timeoutSeconds: FUNCTION_SECONDS + 30,
  };
}

/** What a Value function keeps back from its time, to write its shard. */
export const WRITING_SECONDS = 30;
