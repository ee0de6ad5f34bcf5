import { inverse, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { range } from '../../lib/math/order.ts';
import { seededRandom } from '../../lib/math/random.ts';
import { mean } from '../../lib/math/statistics.ts';
import { AroundRank } from '../../lib/methods/proof/chances.ts';
import { gathered } from '../../lib/methods/surrogate/inputs.ts';
import { likelihoodOf } from '../../lib/methods/surrogate/likelihood.ts';
import { Posterior } from '../../lib/methods/surrogate/posterior.ts';
import { priorOf } from '../../lib/methods/surrogate/prior.ts';

const { normal } = seededRandom(1);
const KIND = { factors: 3, clues: 1 };
const PARAMETERS = Float64Array.of(-1, 0.2, -0.5, -3, -6, -2, 0.3, -0.2, 0.5);
/** Three factors, a clue and a doubt. */
const points = range(60).map(() => range(5).map(normal));
const [known, others] = [points.slice(0, 21), points.slice(21)];
const values = Float64Array.from(known, ([a, b, c]) => Math.exp(0.3 * a) - Math.max(0, b + c));

/** The prior, from its description. */
function covariance(x, y) {
  const { relevance, options, strike, draw, bends } = priorOf(PARAMETERS);
  const product = (a, b) => options * relevance.reduce((total, share, j) => total + share * a[j] * b[j], strike);
  const [u, lengths] = [product(x, y), Math.sqrt((product(x, x) + options * draw) * (product(y, y) + options * draw))];
  const plane = 100 + 4 * range(4).reduce((total, j) => total + x[j] * y[j], 0);
  const bent =
    bends *
    relevance.reduce(
      (total, share, j) =>
        total + share * ((x[j] * y[j]) ** 2 + (x[j] * y[j]) ** 3 / 10 ** 2 + (x[j] * y[j]) ** 4 / 120 ** 2),
      0,
    );
  return plane + bent + Math.sqrt(lengths * lengths - u * u) + u * Math.asin(u / lengths);
}
const noiseOf = (x) => Math.exp(-6) + Math.exp(-2) * x[4] ** 2;
const between = (a, b) => new Matrix(a.map((x) => b.map((y) => covariance(x, y) + (x === y ? noiseOf(x) : 0))));

test('the posterior is that of the textbook formulas', () => {
  const posterior = new Posterior(priorOf(PARAMETERS), gathered(KIND, known), values);
  const [inputs, rows] = [gathered(KIND, others), Int32Array.from(others.keys())];
  const gain = between(others, known).mmul(inverse(between(known, known)));
  const joint = between(others, others).sub(gain.mmul(between(known, others)));
  const expected = gain.mmul(Matrix.columnVector(values));
  const [means, deviations, limits] = [
    posterior.means(inputs, rows),
    posterior.deviations(inputs, rows),
    posterior.deviations(inputs, rows, 8),
  ];
  const covariances = posterior.covariances(inputs, rows);
  for (const row of rows) {
    expect(means[row]).toBeCloseTo(expected.get(row, 0), 6);
    expect(deviations[row] ** 2).toBeCloseTo(joint.get(row, row), 6);
    expect(limits[row]).toBeGreaterThan(deviations[row]);
    expect(covariances[row][3]).toBeCloseTo(joint.get(row, 3), 6);
  }
  const without = new Posterior(priorOf(PARAMETERS), gathered(KIND, known.slice(1)), values.slice(1));
  expect(posterior.leftOutErrors()[0]).toBeCloseTo(
    values[0] - without.means(gathered(KIND, known), Int32Array.of(0))[0],
    8,
  );
});

test("the likelihood's gradient is its slope in every parameter", () => {
  const likelihood = likelihoodOf(gathered(KIND, known), values);
  const { gradient } = likelihood(PARAMETERS);
  PARAMETERS.forEach((parameter, j) => {
    const [up, down] = [1e-4, -1e-4].map((step) => likelihood(PARAMETERS.with(j, parameter + step)).value);
    expect(gradient[j]).toBeCloseTo((up - down) / 2e-4, 4);
  });
});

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
