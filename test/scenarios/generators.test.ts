import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { generate, generatorSchema } from '../../lib/inputs/scenarios/generators/generate.ts';
import { jointLaw } from '../../lib/inputs/scenarios/generators/joint-law.ts';
import { readTable } from '../../lib/inputs/tables/read.ts';
import { nigMoments } from '../../lib/math/nig.ts';
import { normalCdf, normalQuantile } from '../../lib/math/normal.ts';
import { range } from '../../lib/math/order.ts';
import { covariance, mean, standardDeviation } from '../../lib/math/statistics.ts';
import { studentLaw } from '../../lib/math/tabulated-law.ts';
import { folderWith, tailbound } from '../support/study.ts';

const draw = (spec) => generate(generatorSchema.parse(spec)).columns;
const NORMAL = { law: 'normal' };
const share = (values, holds) => values.filter(holds).length / values.length;

function kendall(a, b) {
  let total = 0;
  for (let i = 0; i < a.length; i++) for (let j = 0; j < i; j++) total += Math.sign((a[i] - a[j]) * (b[i] - b[j]));
  return (2 * total) / (a.length * (a.length - 1));
}

test("Student's quantiles are the tabled ones and Cauchy's closed form", () => {
  expect(studentLaw(4).fromScore(normalQuantile(0.995))).toBeCloseTo(4.604095, 4);
  expect(studentLaw(30).fromScore(normalQuantile(0.025))).toBeCloseTo(-2.042272, 4);
  for (const x of [-1e6, -3, 0.2, 50])
    expect(normalCdf(studentLaw(1).toScore(x)) / (0.5 + Math.atan(x) / Math.PI)).toBeCloseTo(1, 4);
});

describe.each(['pseudo-random', 'sobol'])('with %s points', (sampling) => {
  test.each([
    [{ family: 'clayton', theta: 2 }, 0.5],
    [{ family: 'clayton', theta: 0.5 }, 0.2],
    [{ family: 'gaussian', correlation: 0.5 }, 1 / 3],
    [{ family: 'student', correlation: -0.3, degrees: 3 }, (2 * Math.asin(-0.3)) / Math.PI],
  ])("the copula %j has its Kendall's tau for every pair, and uniform margins", (copula, tau) => {
    const [a, b, c] = draw({
      kind: 'copula',
      size: 3000,
      sampling,
      copula,
      marginals: { a: NORMAL, b: NORMAL, c: NORMAL },
    });
    for (const pair of [
      [a, b],
      [a, c],
      [b, c],
    ])
      expect(Math.abs(kendall(...pair) - tau)).toBeLessThan(0.035);
    for (const level of [0.05, 0.5, 0.9])
      expect(Math.abs(share(c, (x) => normalCdf(x) < level) - level)).toBeLessThan(0.03);
  });

  test('marginals have their moments and tails', () => {
    const nig = { law: 'nig', alpha: 12, beta: -5, delta: 0.3, mu: 0.15 };
    const [a, b] = draw({
      kind: 'copula',
      size: 40_000,
      sampling,
      marginals: { a: nig, b: { law: 'student', degrees: 4, location: 3, scale: 2 } },
    });
    expect(Math.abs(mean(a) - nigMoments(nig).mean)).toBeLessThan(0.003);
    expect(Math.abs(standardDeviation(a) - nigMoments(nig).deviation)).toBeLessThan(0.003);
    expect(Math.abs(share(b, (x) => x < 3 - 2 * 4.604) - 0.005)).toBeLessThan(0.0012);
  });

  test('the stable cloud has the radii of Chauvigny et al., and its characteristic function', () => {
    const [x, y] = draw({ kind: 'stable', size: 40_000, sampling });
    for (const radius of [0.1, 2.5, 3.75]) {
      expect(
        Math.abs(share(x, (each, row) => Math.hypot(each, y[row]) < radius) - (1 - 0.15 / Math.hypot(0.15, radius))),
      ).toBeLessThan(0.006);
    }
    for (const alpha of [0.8, 1.6, 2]) {
      const [one] = draw({ kind: 'stable', size: 40_000, sampling, alpha, scale: 0.7 });
      expect(Math.abs(mean(one.map(Math.cos)) - Math.exp(-(0.7 ** alpha)))).toBeLessThan(0.012);
    }
  });
});

test.each([
  { family: 'clayton', theta: 1.5 },
  { family: 'student', correlation: 0.6, degrees: 4 },
])('the density under %j is that of the draws', (copula) => {
  const spec = generatorSchema.parse({
    kind: 'copula',
    size: 60_000,
    sampling: 'sobol',
    copula,
    marginals: { a: NORMAL, b: { law: 'student', degrees: 5 } },
  });
  const { logDensity } = jointLaw(spec);
  const [a, b] = generate(spec).columns;
  const mass = (x, y) =>
    mean(
      range(100).map((cell) =>
        Math.exp(logDensity([x + (cell % 10) / 10 + 0.05, y + Math.floor(cell / 10) / 10 + 0.05])),
      ),
    );
  const drawn = (x, y) => share(a, (each, row) => Math.floor(each) === x && Math.floor(b[row]) === y);
  for (const cell of [
    [-2, -2],
    [1, 0],
    [-1, 0],
  ])
    expect(mass(...cell) / mass(0, 0) / (drawn(...cell) / drawn(0, 0))).toBeCloseTo(1, 1);
});

test('HJM prices have a volatility linear in their term, and are martingales with no premium', () => {
  const [index, ...prices] = draw({
    kind: 'hjm',
    size: 16_384,
    sampling: 'sobol',
    rates: 0.03,
    rateVolatility: 0.01,
    correlation: 0.3,
  });
  expect(mean(index) / (100 * Math.exp(0.07))).toBeCloseTo(1, 3);
  for (const term of [1, 10, 30]) {
    const logs = prices[term - 1].map(Math.log);
    expect(standardDeviation(logs) / term).toBeCloseTo(0.01, 4);
    expect(covariance(logs, index.map(Math.log)) / (0.01 * term * 0.19)).toBeCloseTo(0.3, 2);
    // The deflator's covariance with the price, which a mean of prices leaves out, is sigma^2 term / 2.
    expect((mean(prices[term - 1]) * Math.exp((0.0001 * term) / 2)) / 1.03 ** -term).toBeCloseTo(1, 3);
  }
});

test('the command writes the same table as Arrow and as CSV, and never overwrites', async () => {
  const cwd = folderWith({
    'g.yaml': 'kind: hjm\nmaturities: 3',
    'bad.yaml': 'kind: copula\nmarginals: {a: {law: normal}}\ncopula: {family: claytn}',
  });
  const tables = [];
  for (const out of ['t.arrow', 't.csv']) {
    expect((await tailbound(['generate', 'g.yaml', '--out', out, '--size', '50', '--seed', '7'], { cwd })).status).toBe(
      0,
    );
    tables.push(
      (await readTable(out, readFileSync(join(cwd, out)))).columns.slice(1).map((column) => [...column.numbers()]),
    );
  }
  expect(tables).toEqual(
    Array(2).fill(draw({ kind: 'hjm', maturities: 3, size: 50, seed: 7 }).map((column) => [...column])),
  );
  expect(await tailbound(['generate', '--out', 't.csv'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('never overwritten'),
  });
  expect((await tailbound(['generate', 'bad.yaml', '--out', 'u.csv'], { cwd })).stderr).toMatch(
    /bad.yaml, line 3.*Did you mean "clayton"/,
  );
});
