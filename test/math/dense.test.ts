import fc from 'fast-check';
import { CholeskyDecomposition, inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import {
  arcCovariances,
  crossProduct,
  factorise,
  fromColumns,
  invertFactorised,
  kept,
  solveFactorised,
  withMatrices,
  zeros,
} from '../../lib/math/dense.ts';
import { studentTail } from '../../lib/math/distributions.ts';
import { descend } from '../../lib/math/minimise.ts';
import { range } from '../../lib/math/order.ts';
import { seededRandom } from '../../lib/math/random.ts';

const read = (matrix) => new Matrix(range(matrix.rows).map((i) => matrix.row(i)));
const upper = (matrix) =>
  matrix.clone().apply(function (i, j) {
    if (j < i) this.set(i, j, 0);
  });
const gap = (a, b) => Matrix.sub(a, b).norm() / b.norm();

test('the product, the Cholesky factor, the solution and the inverse are those of a library, at any size', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 75 }), (size) => {
      const { normal } = seededRandom(size);
      const [product, factor] = withMatrices(() => {
        const a = fromColumns(range(size).map(() => range(size + 7).map(normal)));
        const [k, product] = [crossProduct(a, a), read(a).transpose().mmul(read(a))];
        expect(gap(read(k), product)).toBeLessThan(1e-14);
        expect(factorise(k)).toBe(true);
        return [product, kept(k)];
      });
      withMatrices(() => {
        const [u, b] = [factor(), range(size).map(normal)];
        const lower = new CholeskyDecomposition(product).lowerTriangularMatrix;
        expect(gap(upper(read(u)), lower.transpose())).toBeLessThan(1e-12);
        expect(gap(read(invertFactorised(u)), inverse(product))).toBeLessThan(1e-10);
        expect(gap(product.mmul(Matrix.columnVector(solveFactorised(u, b))), Matrix.columnVector(b))).toBeLessThan(
          1e-10,
        );
      });
    }),
    { seed: 1, numRuns: 25 },
  );
  expect(withMatrices(() => factorise(zeros(4, 4)))).toBe(false);
});

test('a matrix keeps its entries when the memory grows', () => {
  withMatrices(() => {
    const small = fromColumns([[1, 2, 3]]);
    withMatrices(() => zeros(3000, 3000));
    expect([...small.column(0)]).toEqual([1, 2, 3]);
  });
});

test('the arc-cosine covariance has its closed form, from one end of its range to the other', () => {
  const cosines = range(199).map((at) => -1 + (2 * at) / 198);
  const found = withMatrices(() => {
    const products = fromColumns(cosines.map((cosine) => [6 * cosine]));
    return arcCovariances(products, Float64Array.of(2), new Float64Array(199).fill(3)).row(0);
  });
  for (const [at, x] of cosines.entries())
    expect(found[at]).toBeCloseTo(6 * (Math.sqrt(1 - x * x) + x * Math.asin(x)), 12);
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
