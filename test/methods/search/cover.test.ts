import { expect, test } from 'vitest';
import { drawCloud } from '../../../bench/families.ts';
import { randomSample, unseenShareOf } from '../../../lib/inputs/scenarios/sample.ts';
import { range } from '../../../lib/math/order.ts';
import { seededRandom } from '../../../lib/math/random.ts';
import { coverFigures, coverRows } from '../../../lib/methods/search/cover.ts';

test.each([
  ['gaussian', 2],
  ['correlated', 6],
  ['student', 13],
])(
  'the cover of a %s cloud of %i factors reaches both ends of each, and baskets that it never drew',
  (cloud, dimension) => {
    const { rows, scenarios } = drawCloud(cloud, 5000, dimension, 1);
    const cover = coverRows(scenarios, []);
    expect(cover.length).toBeLessThan(10 * dimension);
    for (const column of scenarios.columns)
      for (const end of [Math.min(...column), Math.max(...column)]) expect(cover).toContain(column.indexOf(end));

    const { normal } = seededRandom(99);
    const beyond = range(100).map(() => {
      const weights = range(dimension).map(normal);
      const along = rows.map((row) => row.reduce((total, x, j) => total + weights[j] * x, 0));
      const furthest = Math.max(...cover.map((row) => along[row]));
      return along.filter((each) => each > furthest).length;
    });
    expect(Math.max(...beyond)).toBeLessThan(0.007 * rows.length);

    const { ways, covered } = coverFigures({ scenarios, ledger: cover.map((row) => ({ row, purpose: 'scenario' })) });
    expect(covered).toBeGreaterThanOrEqual(0.95 * ways);
    expect(coverRows(scenarios, cover)).toEqual([]);
    expect(coverRows(scenarios, cover.slice(0, -1))).toHaveLength(1);
  },
);

test('a sample misses its unseen share once in a hundred, by rows or by their weights', () => {
  const ids = range(2000).map(String);
  const held = Math.round(unseenShareOf({ ids }, 100, false) * ids.length);
  // A tenth as many rows hold that share of the weight.
  const weights = Float64Array.from(ids, (_, row) => (row < held / 10 ? 10 : (2000 - held) / (2000 - held / 10)));
  for (const [table, inside] of [
    [{ ids }, held],
    [{ ids, weights }, held / 10],
  ]) {
    const missed = range(1000).filter((seed) => randomSample(table, 100, seed).every((row) => row >= inside));
    expect(missed.length).toBeGreaterThan(1);
    expect(missed.length).toBeLessThan(18);
  }
});
