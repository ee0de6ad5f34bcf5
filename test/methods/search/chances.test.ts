import { expect, test } from 'vitest';
import { studentTail } from '../../../lib/math/distributions.ts';
import { range } from '../../../lib/math/order.ts';
import { seededRandom } from '../../../lib/math/random.ts';
import { mean, sumOfSquares } from '../../../lib/math/statistics.ts';
import { AroundRank } from '../../../lib/methods/search/chances.ts';
import { trackRecord } from '../../../lib/methods/search/track-record.ts';

const student = ({ normal }) => normal() / Math.sqrt(sumOfSquares(range(8).map(normal)) / 6);

test('where crossings are rare, the stated chance is no less than the exact one, and close to it', () => {
  const values = Float64Array.from(range(199));
  const errors = values.map((value) => (value === 99 ? 0 : 0.3));
  const stated = new AroundRank({ values, errors }, 100).chanceOutside(0, 0);
  // The law of the number that cross is the same on each side, and the rank keeps its value if the two numbers are equal.
  let law = [1];
  for (let distance = 1; distance <= 99; distance++) {
    const crosses = studentTail(distance / 0.3);
    law = [...law, 0].map((chance, count, before) => chance * (1 - crosses) + (before[count - 1] ?? 0) * crosses);
  }
  const exact = 1 - sumOfSquares(law);
  expect(stated).toBeGreaterThanOrEqual(exact);
  expect(stated).toBeLessThan(1.05 * exact);
});

test.each([
  ['many and independent', 3, 0, 3.5],
  ['many and correlated', 3, 0.2, 5.5],
])(
  'where crossings are %s, the stated chance is no less than that of a simulation',
  (_, error, correlation, margin) => {
    const random = seededRandom(1);
    const values = Float64Array.from(range(200));
    const errors = values.map((value) => (value === 99 ? 0 : error));
    const stated = new AroundRank({ values, errors }, 100).chanceOutside(margin, correlation);
    const outside = range(4000).filter(() => {
      const common = Math.sqrt(correlation) * student(random);
      const drawn = values.map(
        (value, row) => value + errors[row] * (common + Math.sqrt(1 - correlation) * student(random)),
      );
      return Math.abs(drawn.sort()[99] - 99) > margin;
    });
    const found = outside.length / 4000;
    expect(found).toBeGreaterThan(0.001);
    expect(stated).toBeGreaterThanOrEqual(found);
    expect(stated).toBeLessThan(10 * found);
  },
);

/** A first round without predictions, and then rounds of 30 whose misses have these sizes in stated errors. */
function ledgerOf(...sizes) {
  const random = seededRandom(2);
  const entry = (round, value, prediction) => ({ purpose: 'scenario', row: 0, point: [], round, value, prediction });
  return [
    ...range(20).map(() => entry(1, 1000 * random.normal())),
    ...sizes.flatMap((size, at) =>
      range(30).map(() => entry(at + 2, size * random.normal(), { value: 0, deviation: 1 })),
    ),
  ];
}

test('errors are scaled up by earlier misses, never down, and tested on later ones alone', () => {
  expect(trackRecord(ledgerOf(5))).toMatchObject({ passed: false, tested: [] });
  const steady = trackRecord(ledgerOf(5, 5));
  expect(steady.passed).toBe(true);
  expect(steady.scale / 5).toBeCloseTo(1, 0);
  expect(trackRecord(ledgerOf(0.1, 0.1))).toMatchObject({ passed: true, scale: 1 });
  expect(trackRecord(ledgerOf(1, 4)).passed).toBe(false);
});

test('one miss that honest errors would hardly give fails the test', () => {
  const ledger = ledgerOf(1, 0.3);
  ledger.at(-1).value = -9;
  expect(trackRecord(ledger)).toMatchObject({ passed: false, spread: expect.toSatisfy((spread) => spread < 2) });
});

test('the margin is found where the scenarios around the rank tie at a floor', () => {
  const values = Float64Array.from(range(100), (row) => (row < 60 ? 0 : 1));
  const around = new AroundRank({ values, errors: values.map((value) => 3 * value) }, 5);
  const margin = around.marginFor(0.01, 0);
  expect(around.chanceOutside(margin, 0)).toBeLessThanOrEqual(0.01);
  expect(around.chanceOutside(0.9 * margin, 0)).toBeGreaterThan(0.01);
});

const { normal } = seededRandom(1);

test.each([
  ['few scenarios in doubt', 400, 10, 0.004, 0],
  ['many, with independent errors', 6000, 600, 0.05, 0],
  ['many, with an error in common', 6000, 600, 0.05, 0.05],
])(
  'the margin around a quantile holds in a simulation, and is not far too wide: %s',
  (_, size, rank, error, correlation) => {
    const predictions = new Float64Array(size).map(normal);
    const around = new AroundRank({ values: predictions, errors: predictions.map(() => error) }, rank);
    const margin = around.marginFor(0.1, correlation);
    const misses = range(300).map(() => {
      const common = Math.sqrt(correlation) * normal();
      const truth = predictions.slice();
      for (const row of around.near) truth[row] += error * (common + Math.sqrt(1 - correlation) * normal());
      return Math.abs(truth.sort()[rank - 1] - around.value);
    });
    expect(mean(misses.map((miss) => Number(miss > margin)))).toBeLessThan(0.1);
    expect(mean(misses.map((miss) => Number(miss > margin / 2)))).toBeGreaterThan(0.1);
  },
);
