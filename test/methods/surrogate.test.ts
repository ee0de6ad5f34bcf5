import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { drawCloud } from '../../bench/families.ts';
import { standardised } from '../../lib/inputs/scenarios/standardised.ts';
import { likelihoodAt, priorOf } from '../../lib/math/gaussian-process/likelihood.ts';
import { Posterior } from '../../lib/math/gaussian-process/posterior.ts';
import { highestIndices, range } from '../../lib/math/order.ts';
import { seededRandom } from '../../lib/math/random.ts';
import { rootMeanSquare } from '../../lib/math/statistics.ts';
import { fitRows } from '../../lib/methods/surrogate/fit.ts';
import { lossOf, slopesOf } from '../../lib/methods/surrogate/guarantee.ts';
import { factorInputs } from '../../lib/methods/surrogate/inputs.ts';

const { normal } = seededRandom(1);
const PARAMETERS = Float64Array.of(-1, 0.2, -0.5, -3, -6, 0.3, -0.2, 0.5, -2);
const PRIOR = priorOf(PARAMETERS, 3);
/** Three factors, a regressor and a noise source. */
const points = range(100).map(() => range(5).map(normal));
const [known, others] = [points.slice(0, 21), points.slice(21)];
const values = Float64Array.from(known, ([a, b, c]) => Math.exp(0.3 * a) - Math.max(0, b + c));

function inputsOf(some) {
  const columns = range(5).map((j) => Float64Array.from(some, (point) => point[j]));
  return { size: some.length, factors: columns.slice(0, 3), regressors: [columns[3]], noiseSources: [columns[4]] };
}
const knownFrom = (first) => ({
  inputs: inputsOf(known.slice(first)),
  values: values.slice(first),
  slack: new Float64Array(21 - first),
});

/** The prior, from its description. */
function covariance(x, y) {
  const { relevance, options, strike, draw, bends } = PRIOR;
  const product = (a, b) => options * relevance.reduce((total, share, j) => total + share * a[j] * b[j], strike);
  const [u, lengths] = [product(x, y), Math.sqrt((product(x, x) + options * draw) * (product(y, y) + options * draw))];
  const plane = 100 + 4 * range(3).reduce((total, j) => total + x[j] * y[j], 0) + x[3] * y[3];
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
  const posterior = new Posterior(PRIOR, knownFrom(0));
  const [inputs, rows] = [inputsOf(others), others.keys()];
  const gain = between(others, known).mmul(inverse(between(known, known)));
  const joint = between(others, others).sub(gain.mmul(between(known, others)));
  const expected = gain.mmul(Matrix.columnVector(values));
  const [means, deviations, limits] = [
    posterior.means(inputs),
    posterior.deviations(inputs),
    posterior.deviations(inputs, 8),
  ];
  const covariances = posterior.covariances(inputs);
  for (const row of rows) {
    expect(means[row]).toBeCloseTo(expected.get(row, 0), 6);
    expect(deviations[row] ** 2).toBeCloseTo(joint.get(row, row), 6);
    expect(limits[row]).toBeGreaterThan(deviations[row]);
    expect(covariances[row][3]).toBeCloseTo(joint.get(row, 3), 6);
  }
  const without = new Posterior(PRIOR, knownFrom(1));
  expect(posterior.leftOut().residuals[0]).toBeCloseTo(values[0] - without.means(inputsOf(known))[0], 8);
  expect(posterior.leftOut().deviations[0]).toBeCloseTo(without.deviations(inputsOf(known))[0], 8);
});

test("the likelihood's gradient is its slope in every parameter", () => {
  const likelihood = (parameters) => likelihoodAt(parameters, knownFrom(0));
  const { gradient } = likelihood(PARAMETERS);
  PARAMETERS.forEach((parameter, j) => {
    const [up, down] = [1e-4, -1e-4].map((step) => likelihood(PARAMETERS.with(j, parameter + step)).value);
    expect(gradient[j]).toBeCloseTo((up - down) / 2e-4, 4);
  });
});

describe('a guarantee', () => {
  const option = (weights, strike, bend) => ({ weights, strike, width: 0.3, bend });
  const guarantee = {
    size: 2,
    taper: 0.6,
    doubt: 1,
    options: [option([0.8, -0.6, 0], 0.2, 0.05), option([0, 0.28, 0.96], -0.4, -0.1)],
  };
  const inputs = inputsOf(points);

  test('has the loss of its formula', () => {
    const losses = lossOf(guarantee, inputs);
    points.forEach((x, at) => {
      const [p, q] = guarantee.options.map(({ weights, strike, width, bend }) => {
        const basket = weights.reduce((total, weight, j) => total + weight * (x[j] + bend * x[j] ** 2), 0);
        return width * Math.log1p(Math.exp((basket - strike) / width));
      });
      expect(losses[at]).toBeCloseTo((2 * p * q) / (p + q + 0.25) ** 0.6, 9);
    });
  });

  test('has the slopes of that loss, in every parameter but the largest weights', () => {
    const [first, second] = guarantee.options;
    const changes = [
      (by) => ({ size: guarantee.size + by }),
      (by) => ({ taper: guarantee.taper + by }),
      (by) => ({ options: [{ ...first, strike: first.strike + by }, second] }),
      (by) => ({ options: [{ ...first, width: first.width * Math.exp(by) }, second] }),
      (by) => ({ options: [{ ...first, bend: first.bend + by }, second] }),
      () => ({}),
      ...[1, 2].map((j) => (by) => ({
        options: [{ ...first, weights: first.weights.with(j, first.weights[j] + by) }, second],
      })),
      (by) => ({ options: [first, { ...second, strike: second.strike + by }] }),
    ];
    const slopes = slopesOf(guarantee, inputs);
    changes.forEach((change, parameter) => {
      const [up, down] = [1e-5, -1e-5].map((by) => lossOf({ ...guarantee, ...change(by) }, inputs));
      for (const at of points.keys()) expect(slopes[parameter][at]).toBeCloseTo((up[at] - down[at]) / 2e-5, 6);
    });
  });

  test.each([
    ['a put on one factor', (x) => 400 * Math.max(0, x[4] - 1.8)],
    ['a put on a basket', (x) => 300 * Math.max(0, 0.6 * x[1] - 0.8 * x[3] - 1.8)],
    ['a product of two puts', (x) => 500 * Math.max(0, x[0] - 0.9) * Math.max(0, -x[2] - 0.9)],
  ])('that is %s is learned, where the kernels alone blur it', (_, loss) => {
    const { rows, scenarios } = drawCloud('gaussian', 3000, 5, 3);
    const truth = Float64Array.from(rows, (x) => 500 * Math.expm1(0.2 * x[0]) + 80 * x[1] + 40 * x[2] - loss(x));
    const table = factorInputs(scenarios);
    const fitted = [...highestIndices(standardised(scenarios).remoteness, 100), ...range(50)];
    const errorOf = (learns) => {
      const fit = fitRows(
        table,
        fitted,
        Float64Array.from(fitted, (row) => truth[row]),
        { learns },
      );
      return rootMeanSquare(fit.means().map((mean, row) => mean - truth[row]));
    };
    expect(errorOf(true)).toBeLessThan(errorOf(false) / 10);
  });

  test('is not found in noise', () => {
    const found = range(10).flatMap((seed) => {
      const { rows, scenarios } = drawCloud('gaussian', 120, 8, seed);
      const noisy = Float64Array.from(rows, (x) => 100 * x[0] + 50 * x[1] + 5 * normal());
      return fitRows(factorInputs(scenarios), range(120), noisy, { learns: true }).shape.guarantees;
    });
    expect(found).toEqual([]);
  });
});
