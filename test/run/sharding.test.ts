import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cloudCapacity } from '../../lib/hosts/aws/settings.ts';
import { range } from '../../lib/math/order.ts';
import { openRequests, shardsOf, sizeBatch, sizeByPace, sizeStarts } from '../../lib/run/steps/sharding.ts';

test('every request is valued once, in shards that fit their time, however early workers stop', () => {
  const capacities = fc.record({
    concurrency: fc.integer({ min: 1, max: 40 }),
    shardSeconds: fc.constant(10),
    maxShards: fc.integer({ min: 1, max: 50 }),
  });
  fc.assert(
    fc.property(
      fc.nat(150),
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

test.each([1e-6, 0.003, 5, 600])(
  'a million valuations of %d s each stay inside the limits of Step Functions',
  (seconds) => {
    const { capacity } = cloudCapacity(1000);
    let batches = 0;
    for (let open = 1_000_000, last = null; open > 0; batches++) {
      const { valuations, shardSize } = sizeBatch(open, last, capacity);
      const shards = range(Math.ceil(valuations / shardSize));
      expect(JSON.stringify([shards, shards.map(() => shardSize)]).length).toBeLessThan(128 * 1024);
      expect(shardSize * seconds).toBeLessThanOrEqual(600);
      open -= valuations;
      last = { shardSize, shards: [{ valuations: 1, seconds }] };
    }
    // A batch makes fewer than 30 events: two tasks, two choices and the Map.
    expect(30 * batches).toBeLessThan(25_000);
  },
);

test('a pilot that was slow to start does not cut the rest of a quick run into tiny shards', () => {
  const capacity = { concurrency: 2, shardSeconds: 1, maxShards: 256 };
  let shards = 0;
  for (let open = 5000, last = null; open > 0; ) {
    const { valuations, shardSize } = sizeBatch(open, last, capacity);
    shards += Math.ceil(valuations / shardSize);
    open -= valuations;
    last = { shardSize, shards: [{ valuations: shardSize, seconds: 0.002 * shardSize + (last ? 0 : 0.1) }] };
  }
  // Ten seconds of work, and two small batches.
  expect(shards).toBeLessThanOrEqual(10 + 2 * 2);
});

test.each([
  [1.5, 0, 2],
  [1.5, 0.75, 8],
  [0.03, 1, 8],
  [300, 600, 4],
])(
  'a program with a start of %d s and rows of %d s spends little on starts, in shards of bounded length',
  (start, row, concurrency) => {
    const receipts = [];
    for (let open = 5000; open > 0; open -= receipts.at(-1).valuations) {
      const batch = sizeStarts(open, receipts, { concurrency, shardSeconds: 1, maxShards: 1024 });
      const shards = shardsOf(range(open), batch).map(({ length }) => ({
        valuations: length,
        seconds: start + row * length,
      }));
      receipts.push({ ...batch, shards });
    }
    const shards = receipts.flatMap((receipt) => receipt.shards);
    if (row === 0) expect(shards).toHaveLength(2 * concurrency);
    else expect((shards.length * start) / (5000 * row)).toBeLessThan(0.06);
    expect(Math.max(...shards.map(({ seconds }) => seconds))).toBeLessThanOrEqual(21 * start + 2 * row);
  },
);

test("in the cloud, shards hold whole batches of the model's size, however high the concurrency", () => {
  expect(sizeBatch(20, undefined, cloudCapacity(200).capacity, 8)).toEqual({ valuations: 20, shardSize: 8 });
});

test('a program that starts in a third of a second is started a few times, and not hundreds', () => {
  const receipts = [];
  for (let open = 5000; open > 0; open -= receipts.at(-1).valuations) {
    const batch = sizeStarts(open, receipts, { concurrency: 2, shardSeconds: 1, maxShards: 256 });
    receipts.push({
      ...batch,
      shards: shardsOf(range(open), batch).map(({ length }) => ({ valuations: length, seconds: 0.35 })),
    });
  }
  expect(receipts.flatMap(({ shards }) => shards).length).toBeLessThanOrEqual(8);
});

/** The seconds of each shard, batch by batch, of a screen of 5,000 rows whose last 60 have ten times the paths. */
function screenInCloud(each, guess) {
  const times = range(5060).map((row) => (row < 5000 ? each : 10 * each));
  const batches = [];
  while (times.length > 0) {
    const isGuess = batches.length === 0;
    const pace = { seconds: isGuess ? guess : each, isGuess, worthOne: 100, cover: { rows: 60, times: 10 } };
    const batch = sizeByPace(times.length, pace, cloudCapacity(200).capacity);
    batches.push(shardsOf(times, batch).map((shard) => shard.reduce((a, b) => a + b)));
    times.splice(0, batch.valuations);
  }
  return batches;
}

test.each([
  [0.001, 0.001, [1]],
  [0.001, 0.5, [1, 1]],
  [0.001, undefined, [1, 1]],
  [0.1, 0.1, [1, 50]],
  [6, 6, [1, 249, 60]],
])(
  'in the cloud, a screen of %d s a row, guessed at %s, takes %j shards that fit their time',
  (each, guess, counts) => {
    const batches = screenInCloud(each, guess);
    expect(batches.map(({ length }) => length)).toEqual(counts);
    expect(Math.max(...batches.flat())).toBeLessThanOrEqual(120);
  },
);
