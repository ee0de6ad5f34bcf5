import fc from 'fast-check';
import { expect, test } from 'vitest';
import { drawCloud } from '../../../bench/families.ts';
import { range } from '../../../lib/math/order.ts';
import { largestUnseenStress, rowsToCoverStresses, unseenBands } from '../../../lib/methods/proof/unseen.ts';
import { emptyContext } from '../../support/context.ts';

test('the largest unseen joint stress is that of brute force, and the cover keeps it under its size', () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 2, max: 3 }), fc.integer({ min: 1, max: 9 }), (seed, dimension, size) => {
      const { rows, scenarios } = drawCloud('correlated', 50, dimension, seed);
      const cover = rowsToCoverStresses(scenarios, (size - 0.5) / 50);
      let largest = 0;
      for (const [i, j] of [
        [0, 1],
        [0, 2],
        [1, 2],
      ].filter(([, second]) => second < dimension)) {
        for (const [s, t] of [
          [1, 1],
          [1, -1],
          [-1, 1],
          [-1, -1],
        ]) {
          for (const [a, b] of rows.flatMap((one) => rows.map((other) => [one[i], other[j]]))) {
            const inside = range(50).filter((row) => s * rows[row][i] >= s * a && t * rows[row][j] >= t * b);
            if (!inside.some((row) => cover.includes(row))) largest = Math.max(largest, inside.length);
          }
        }
      }
      expect(largest).toBeLessThan(size);
      expect(
        largestUnseenStress(
          scenarios,
          Float64Array.from(rows, (_, row) => (cover.includes(row) ? 0 : Infinity)),
        ),
      ).toBe(largest);
    }),
    { seed: 1, numRuns: 12 },
  );
});

test('the widest unseen band lies between the two valued scenarios furthest apart, and its best scenario splits it', () => {
  const { context, rows } = emptyContext({ size: 200, dimension: 1 });
  const order = range(200).sort((a, b) => rows[a][0] - rows[b][0]);
  const isValued = new Uint8Array(200);
  for (const place of [10, 40, 140, 170]) isValued[order[place]] = 1;
  expect(unseenBands(context.scenarios, isValued)).toEqual({ widest: 99, best: order[90] });
});
