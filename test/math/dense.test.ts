import fc from 'fast-check';
import { CholeskyDecomposition, inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { addProduct, arcCovariances, factorise, invertFactorised, workspace } from '../../lib/math/dense.ts';
import { descend } from '../../lib/math/descent.ts';
import { range } from '../../lib/math/order.ts';
import { seededRandom } from '../../lib/math/random.ts';
import { studentTail } from '../../lib/math/student.ts';

const read = (numbers, { start, stride, rows, columns }) =>
  new Matrix(range(rows).map((i) => numbers.slice(start + i * stride, start + i * stride + columns)));
const upper = (matrix) =>
  matrix.clone().apply(function (i, j) {
    if (j < i) this.set(i, j, 0);
  });
const gap = (a, b) => Matrix.sub(a, b).norm() / b.norm();

test('the product, the Cholesky factor and the inverse are those of a library, at any size', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 18 }), (blocks) => {
      const size = 4 * blocks;
      const square = [size, size];
      const { numbers, a, k, scratch, inverted } = workspace({
        a: [size + 8, size],
        k: square,
        scratch: square,
        inverted: square,
      });
      const { normal } = seededRandom(size);
      for (const i of range(a.rows)) numbers.set(range(size).map(normal), a.start + i * a.stride);
      const product = read(numbers, a).transpose().mmul(read(numbers, a));
      addProduct(k, a, a);
      expect(gap(read(numbers, k), product)).toBeLessThan(1e-14);
      expect(factorise(k)).toBe(true);
      expect(
        gap(upper(read(numbers, k)), new CholeskyDecomposition(product).lowerTriangularMatrix.transpose()),
      ).toBeLessThan(1e-12);
      invertFactorised(numbers, k, scratch, inverted);
      expect(gap(upper(read(numbers, inverted)), upper(inverse(product)))).toBeLessThan(1e-10);
    }),
    { seed: 1, numRuns: 25 },
  );
  expect(factorise(workspace({ zeros: [4, 4] }).zeros)).toBe(false);
});

test('the arc-cosine covariance has its closed form, from one end of its range to the other', () => {
  const cosines = range(200).map((at) => -1 + (2 * at) / 199);
  const { numbers, c, byRow, byColumn } = workspace({ c: [4, 200], byRow: [1, 4], byColumn: [1, 200] });
  numbers.fill(2, byRow.start, byRow.start + 4).fill(3, byColumn.start, byColumn.start + 200);
  numbers.set(
    cosines.map((cosine) => 6 * cosine),
    c.start,
  );
  arcCovariances(c, byRow, byColumn);
  for (const [at, x] of cosines.entries())
    expect(numbers[c.start + at]).toBeCloseTo(6 * (Math.sqrt(1 - x * x) + x * Math.asin(x)), 12);
});

test("Student's tail has the tabled quantiles for eight degrees of freedom, and the right power far out", () => {
  for (const [t, tail] of [
    [0, 0.5],
    [1.8595, 0.05],
    [3.3554, 0.005],
    [5.0413, 0.0005],
    [-2.306, 0.975],
  ])
    expect(studentTail(t * Math.sqrt(6 / 8)) / tail).toBeCloseTo(1, 3);
  expect(studentTail(1e4 * Math.sqrt(6 / 8)) * 1e32).toBeCloseTo(560, 2);
});

test("the descent finds the bottom of Rosenbrock's valley", () => {
  const valley = ([x, y]) => ({
    value: (1 - x) ** 2 + 100 * (y - x * x) ** 2,
    gradient: Float64Array.of(2 * (x - 1) - 400 * x * (y - x * x), 200 * (y - x * x)),
  });
  for (const each of descend(valley, Float64Array.of(-1.2, 1), 2000, 1e-14)) expect(each).toBeCloseTo(1, 4);
});
