import { describe, expect, test } from 'vitest';
import { LeastSquares } from '../../lib/math/least-squares.ts';
import { range } from '../../lib/math/order.ts';
import { BASES, evaluate, fitPolynomial, termColumns } from '../../lib/math/polynomial.ts';
import { seededRandom } from '../../lib/math/random.ts';
import { mean, standardDeviation } from '../../lib/math/statistics.ts';
import { fitSchema } from '../../lib/methods/proxies/options.ts';

const cube = (random, size, dimension) =>
  range(dimension).map(() => new Float64Array(size).map(() => 2 * random.uniform() - 1));
const valuesOf = (columns, at) => columns[0].map((_, row) => at(columns.map((column) => column[row])));
const fitted = (columns, values, options = {}) => fitPolynomial(columns, values, fitSchema.parse(options)).polynomial;
const miss = (polynomial, columns, at) => {
  const truth = valuesOf(columns, at);
  return Math.sqrt(mean(evaluate(polynomial, columns).map((value, row) => (value - truth[row]) ** 2)));
};

describe('least squares', () => {
  const fitOf = (values, columns) => {
    const squares = new LeastSquares(values);
    for (const column of columns) squares.add(column);
    return squares;
  };

  test.each([1, 2, 3])('without a column equals a fit that never had it (seed %i)', (seed) => {
    const [values, ...columns] = cube(seededRandom(seed), 40, 7);
    for (const index of range(6)) {
      const whole = fitOf(values, columns);
      const expected = whole.squares + whole.removalCosts()[index];
      const fresh = fitOf(values, columns.toSpliced(index, 1));
      whole.remove(index);
      expect(whole.squares).toBeCloseTo(fresh.squares, 10);
      expect(expected).toBeCloseTo(fresh.squares, 10);
      for (const [j, each] of whole.coefficients().entries()) expect(each).toBeCloseTo(fresh.coefficients()[j], 10);
    }
  });

  test('solves a design on which the normal equations lose every digit, and refuses a dependent column', () => {
    const x = Float64Array.from(range(60), (row) => row / 59);
    const powers = range(12).map((degree) => x.map((each) => each ** degree));
    const squares = fitOf(
      valuesOf(powers, (row) => row.reduce((a, b) => a + b)),
      powers,
    );
    expect(squares.coefficients()).toHaveLength(12);
    for (const each of squares.coefficients()) expect(each).toBeCloseTo(1, 5);
    expect(squares.add(x.map((each) => 3 - each))).toBe(false);
  });

  test('states the error that repeated samples show, when the noise differs from point to point', () => {
    const random = seededRandom(4);
    const [x] = cube(random, 300, 1);
    const fits = range(400).map(() =>
      fitOf(
        x.map((each) => 3 * each * each * random.normal()),
        [x.map(() => 1), x],
      ),
    );
    const seen = standardDeviation(fits.map((each) => each.coefficients()[1]));
    expect(mean(fits.map((each) => each.standardError([0, 1]))) / seen).toBeCloseTo(1, 0.7);
  });
});

test.each([
  ['power', (x) => x ** 3],
  ['hermite', (x) => x ** 3 - 3 * x],
  ['legendre', (x) => (5 * x ** 3 - 3 * x) / 2],
  ['chebyshev', (x) => Math.cos(3 * Math.acos(x))],
  ['laguerre', (x) => (-(x ** 3) + 9 * x * x - 18 * x + 6) / 6],
])('the cubic of the %s basis has its closed form', (basis, cubic) => {
  const x = Float64Array.of(-0.9, 0.1, 0.7);
  const column = termColumns({ basis, axes: [{ centre: 0, scale: 1 }] }, [x])([3]);
  for (const [row, each] of x.entries()) expect(column[row]).toBeCloseTo(cubic(each), 12);
});

describe('selection', () => {
  const sparse = ([a, b, c, d]) => 5 + 2 * a - 3 * b * c + 1.5 * d ** 3 + a * a * b;

  test.each(['forward', 'backward', 'stepwise'])('%s recovers a sparse polynomial in noise', (selection) => {
    const random = seededRandom(2);
    const columns = cube(random, 3000, 5);
    const values = valuesOf(columns, (x) => sparse(x) + 0.3 * random.normal());
    const { terms } = fitted(columns, values, { basis: 'power', degree: 3, selection, criterion: 'bic' });
    const found = Object.fromEntries(terms.map(({ degrees, coefficient }) => [degrees.join(''), coefficient]));
    const truth = { '00000': 5, 10000: 2, '01100': -3, '00030': 1.5, 21000: 1 };
    expect(Object.keys(found).sort()).toEqual(Object.keys(truth).sort());
    for (const [term, coefficient] of Object.entries(truth)) expect(found[term]).toBeCloseTo(coefficient, 0.8);
  });

  test.each(BASES)('the %s basis fits it exactly without noise, in any units', (basis) => {
    const random = seededRandom(3);
    const [columns, others] = [400, 100].map((size) => cube(random, size, 4).map((x) => x.map((u) => 1e6 + 500 * u)));
    const at = (x) => sparse(x.map((each) => (each - 1e6) / 500));
    expect(miss(fitted(columns, valuesOf(columns, at), { basis, degree: 3 }), others, at)).toBeLessThan(1e-6);
  });

  test('on 256 points of 13 factors does no worse than the linear fit, where the full quadratic overfits', () => {
    const at = (x) => x.reduce((total, each, j) => total + each / (1 + j / 4), 0) + 0.9 * x[0] * x[1];
    const misses = range(8).map((seed) => {
      const random = seededRandom(seed);
      const [columns, others] = [256, 2000].map((size) => cube(random, size, 13));
      const values = valuesOf(columns, (x) => at(x) + 0.7 * random.normal());
      const full = (degree) => ({ selection: 'none', degree });
      return [{}, full(1), full(2)].map((options) => miss(fitted(columns, values, options), others, at));
    });
    const [selected, linear, quadratic] = range(3).map((j) => mean(misses.map((each) => each[j])));
    expect(selected).toBeLessThan(linear);
    expect(quadratic).toBeGreaterThan(linear);
  });
});
