import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bridgeIncrements } from '../../lib/math/brownian-bridge.ts';
import { normalCdf, normalQuantile } from '../../lib/math/normal.ts';
import { lowestIndices, range } from '../../lib/math/order.ts';
import { seededRandom, threefry } from '../../lib/math/random.ts';
import { sobolSequence } from '../../lib/math/sobol.ts';
import { covariance, groupedMean, mean, standardDeviation } from '../../lib/math/statistics.ts';

test('Threefry gives the known answers of Salmon et al.', () => {
  expect(threefry(0, 0, 0, 0)).toEqual([0x6b200159, 0x99ba4efe]);
  expect(threefry(0xffffffff, 0xffffffff, 0xffffffff, 0xffffffff)).toEqual([0x1cb996fc, 0xbb002be7]);
  expect(threefry(0x13198a2e, 0x03707344, 0x243f6a88, 0x85a308d3)).toEqual([0xc4923a9c, 0x483df7a0]);
});

test('normal draws have the right moments, and two sequences are uncorrelated', () => {
  const [a, b] = [0, 1].map((index) => Float64Array.from({ length: 100_000 }, seededRandom(7, 0, index).normal));
  expect(Math.abs(mean(a))).toBeLessThan(0.012);
  expect(standardDeviation(a)).toBeCloseTo(1, 2);
  expect(Math.abs(mean(a.map((x) => x ** 4)) - 3)).toBeLessThan(0.12);
  expect(Math.abs(covariance(a, b))).toBeLessThan(0.012);
});

test('the normal quantile has its tabled values and inverts the distribution function', () => {
  expect(normalQuantile(0.005)).toBeCloseTo(-2.5758293035489, 12);
  for (const x of [-7, -2, 0, 0.3, 4]) expect(normalQuantile(normalCdf(x))).toBeCloseTo(x, 9);
});

test('plain Sobol points are those that Joe and Kuo print', () => {
  const point = sobolSequence(3);
  // They list the points in Gray code order.
  const printed = [
    [0, 0, 0],
    [0.5, 0.5, 0.5],
    [0.75, 0.25, 0.25],
    [0.25, 0.75, 0.75],
    [0.375, 0.375, 0.625],
    [0.875, 0.875, 0.125],
    [0.625, 0.125, 0.875],
    [0.125, 0.625, 0.375],
  ];
  expect(range(8).map((i) => [...point(i ^ (i >> 1))].map((x) => Number(x.toFixed(6))))).toEqual(printed);
});

test('scrambled Sobol points put one point in each cell of every axis, and of the first plane', () => {
  const points = range(256).map(sobolSequence(300, 5, 2));
  for (const axis of range(300)) expect(new Set(points.map((x) => Math.floor(256 * x[axis]))).size).toBe(256);
  expect(new Set(points.map((x) => `${Math.floor(16 * x[0])} ${Math.floor(16 * x[1])}`)).size).toBe(256);
  expect(points[0]).not.toEqual(sobolSequence(300, 5, 3)(0));
});

test.each([1, 2, 7, 40])('a Brownian bridge of %i steps is an orthogonal map', (steps) => {
  const images = range(steps).map((axis) => bridgeIncrements(range(steps).map((i) => Number(i === axis))));
  for (const [i, a] of images.entries()) {
    for (const [j, b] of images.entries())
      expect(a.reduce((total, x, k) => total + x * b[k], 0)).toBeCloseTo(Number(i === j), 12);
  }
});

test('the lowest indices are those of a stable sort', () => {
  const values = fc.array(fc.oneof(fc.integer({ min: -9, max: 9 }), fc.constant(Infinity)), { size: 'large' });
  fc.assert(
    fc.property(values, fc.nat(30), (list, count) => {
      const sorted = range(list.length)
        .filter((i) => list[i] < Infinity)
        .sort((a, b) => list[a] - list[b]);
      expect(lowestIndices(Float64Array.from(list), count)).toEqual(sorted.slice(0, count));
    }),
    { seed: 1 },
  );
});

test('the standard error of pairs is that of their means', () => {
  const { mean: average, standardError } = groupedMean(Float64Array.of(1, 3, 4, 8, 0, 2), 3, 2);
  expect(average).toBe(3);
  expect(standardError).toBeCloseTo(standardDeviation([2, 6, 1]) / Math.sqrt(3), 14);
});
