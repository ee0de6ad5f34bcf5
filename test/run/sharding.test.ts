import fc from 'fast-check';
import { expect, test } from 'vitest';
import { range } from '../../lib/math/order.ts';
import { openRequests, shardsOf, sizeBatch } from '../../lib/run/sharding.ts';

test('every request is valued once, in shards that fit their time, however early workers stop', () => {
  const capacities = fc.record({
    concurrency: fc.integer({ min: 1, max: 40 }),
    shardSeconds: fc.constant(10),
    maxShards: fc.integer({ min: 1, max: 50 }),
  });
  fc.assert(
    fc.property(
      fc.nat(400),
      capacities,
      fc.constantFrom(0, 0.01, 3, 60),
      fc.integer({ min: 1, max: 99 }),
      (requests, capacity, seconds, stopAfter) => {
        const receipts = [];
        const valued = [];
        for (let open = range(requests); open.length > 0; open = openRequests(requests, receipts)) {
          const batch = sizeBatch(open.length, receipts.at(-1), capacity);
          expect(batch.shardSize * seconds).toBeLessThanOrEqual(Math.max(10, seconds));
          const done = shardsOf(open, batch).map((shard) => shard.slice(0, stopAfter));
          expect(done.length).toBeLessThanOrEqual(capacity.maxShards);
          valued.push(...done.flat());
          receipts.push({
            ...batch,
            shards: done.map(({ length }) => ({ valuations: length, seconds: length * seconds })),
          });
        }
        expect(valued.sort((a, b) => a - b)).toEqual(range(requests));
      },
    ),
    { seed: 1 },
  );
});
