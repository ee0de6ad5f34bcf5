import fc from 'fast-check';
import loadHighs from 'highs';
import { expect, test } from 'vitest';
import { Envelope } from '../../lib/math/envelope.ts';
import { invert } from '../../lib/math/inverse.ts';
import { range } from '../../lib/math/order.ts';
import { dot, pointSet, spatialOrder } from '../../lib/math/points.ts';
import { fitRadial } from '../../lib/math/radial-fit.ts';
import { seededRandom } from '../../lib/math/random.ts';

const highs = await loadHighs();
const draw = (random, count, dimension) => range(count).map(() => Float64Array.from(range(dimension), random.normal));

function solveByHighs(vertices, values, k, x) {
  const sum = (coefficient) =>
    vertices
      .map((v, i) => `${coefficient(v, i) < 0 ? '-' : '+'} ${Math.abs(coefficient(v, i)).toFixed(14)} w${i}`)
      .join(' ');
  const gain = (v, i) => values[i] - k * v.reduce((total, vj, j) => total + (vj - x[j]) ** 2, 0);
  const rows = [...x].map((xj, j) => `${sum((v) => v[j])} = ${xj.toFixed(14)}`);
  const solution = highs.solve(
    `Maximize\n ${sum(gain)}\nSubject To\n ${[...rows, `${sum(() => 1)} = 1`].join('\n ')}\nEnd`,
  );
  return solution.Status === 'Optimal' ? solution.ObjectiveValue : -Infinity;
}

test('the envelope is the optimum that HiGHS finds, inside the hull and outside, on a lattice too', () => {
  fc.assert(
    fc.property(
      fc.nat(),
      fc.integer({ min: 1, max: 6 }),
      fc.integer({ min: 1, max: 60 }),
      fc.constantFrom(0, 0.01, 3),
      fc.boolean(),
      (seed, dimension, count, k, lattice) => {
        const random = seededRandom(seed);
        const snap = (point) => (lattice ? point.map(Math.round) : point);
        const vertices = draw(random, count, dimension).map(snap);
        const values = vertices.map((v) => (lattice ? v[0] : random.normal()));
        const envelope = new Envelope(dimension, k);
        for (const [i, v] of vertices.entries()) envelope.add(v, values[i]);
        for (const x of [vertices[0], ...draw(random, 4, dimension).map((point) => point.map((xj) => 0.5 * xj))]) {
          const [bound, optimum] = [envelope.boundAt(x), solveByHighs(vertices, values, k, x)];
          if (optimum === -Infinity) expect(bound).toBe(-Infinity);
          else expect(bound).toBeCloseTo(optimum, 6);
        }
      },
    ),
    { seed: 1, numRuns: 120 },
  );
});

test('the bound never exceeds a function that bends upwards by at most k, and meets k |x|^2 exactly', () => {
  const random = seededRandom(2);
  const vertices = draw(random, 200, 3).map((v) => v.map((x) => 2 * x));
  const wavy = (x) => Math.cos(2 * x[0]) - Math.abs(x[1]) + x[2];
  const [below, exact] = [new Envelope(3, 2), new Envelope(3, 2)];
  for (const v of vertices) {
    below.add(v, wavy(v));
    exact.add(v, 2 * dot(v, v) + v[0]);
  }
  for (const x of draw(random, 2000, 3).filter((point) => dot(point, point) < 9)) {
    expect(below.boundAt(x)).toBeLessThanOrEqual(wavy(x));
    expect(exact.boundAt(x)).toBeCloseTo(2 * dot(x, x) + x[0], 8);
  }
});

test('a matrix times its inverse is the identity, and a singular one has none', () => {
  const rows = draw(seededRandom(3), 7, 7);
  rows[0][0] = 0;
  const inverse = invert(pointSet(7, rows).points, 7);
  for (const i of range(7))
    for (const j of range(7))
      expect(
        dot(
          rows[i],
          inverse.filter((_, at) => at % 7 === j),
        ),
      ).toBeCloseTo(Number(i === j), 10);
  expect(invert(Float64Array.of(1, 2, 2, 4), 2)).toBeUndefined();
});

test("the radial fit's left-out errors are those of fitting again without each point", () => {
  const points = draw(seededRandom(4), 25, 2);
  const values = Float64Array.from(points, ([x, y]) => Math.exp(x / 2) * y);
  const fit = fitRadial(pointSet(2, points), values);
  for (const [i, point] of points.entries()) {
    const others = fitRadial(
      pointSet(2, points.toSpliced(i, 1)),
      values.filter((_, j) => j !== i),
    );
    expect(fit.leftOutErrors[i]).toBeCloseTo(values[i] - others.at(point), 5);
    expect(fit.at(point)).toBeCloseTo(values[i], 3);
  }
});

test('the spatial order is a permutation, in any dimension', () => {
  for (const dimension of [1, 2, 9, 40]) {
    const points = draw(seededRandom(6), 300, dimension).map((point) => point.map((x) => x ** 9));
    expect([...spatialOrder(pointSet(dimension, points))].sort((a, b) => a - b)).toEqual(range(300));
  }
});
