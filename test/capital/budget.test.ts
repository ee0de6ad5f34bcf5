import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bestCommonSplit, bestSplit, splitOf } from '../../lib/capital/budget.ts';
import { capitalErrors } from '../../lib/capital/errors.ts';
import { run } from '../../lib/index.ts';
import { normalQuantile } from '../../lib/math/normal.ts';
import { range } from '../../lib/math/order.ts';
import { seededRandom } from '../../lib/math/random.ts';
import { mean, standardDeviation } from '../../lib/math/statistics.ts';
import { exampleRun } from '../support/example-runs.ts';
import { moduleStudy, readJson, tailbound } from '../support/study.ts';

test.each([1, 2, 3])('no split on a grid beats the advised one (seed %i)', (seed) => {
  const { uniform } = seededRandom(seed);
  const pilot = { alpha: 0.005, todayVariance: 500 * uniform(), tailVariance: 900 * uniform(), tailScale: 3 };
  const best = bestSplit(pilot, 1e6);
  expect(best.todayPaths + best.scenarios * best.innerPaths).toBeLessThanOrEqual(1e6);
  const totals = range(200).flatMap((i) =>
    range(50).map((j) => {
      const [paths, today] = [2 + 4 * i, 4000 * (j + 1)];
      return splitOf(pilot, today, Math.floor((1e6 - today) / paths), paths).errors.total;
    }),
  );
  expect(best.errors.total).toBeLessThan(1.001 * Math.min(...totals));
});

test('the bias and the sampling error are those that a simulation shows', () => {
  const random = seededRandom(1);
  const tails = range(300).map(() => {
    const exact = new Float64Array(4000).map(() => Math.log(random.uniform()));
    return [exact.map((value) => value + 0.6 * random.normal()).sort()[39], [...exact.sort().slice(0, 40)]];
  });
  const { bias, scenarios } = splitOf(
    { alpha: 0.01, todayVariance: 0, tailVariance: 3.6, tailScale: 1 },
    0,
    4000,
    10,
  ).errors;
  const seen = standardDeviation(tails.map(([, worst]) => worst[39]));
  const stated = mean(
    tails.map(
      ([, worst]) =>
        capitalErrors(
          worst.map((value) => ({ value })),
          { rank: 40, alpha: 0.01, discount: 1 },
          {},
        ).scenarios,
    ),
  );
  const shift = mean(tails.map(([noisy, worst]) => worst[39] - noisy));
  for (const ratio of [shift / bias, scenarios / seen, stated / seen]) expect(Math.abs(ratio - 1)).toBeLessThan(0.15);
});

test.each([
  ['a normal tail', (x) => x],
  ['a floor further out', (x) => Math.max(-2.8, x)],
  ['a few catastrophes', (x) => (x < -3.2 ? -100 : x)],
])('the error from the scenarios is the spread between tables, with %s', (_, ownFunds) => {
  const { uniform } = seededRandom(2);
  const tails = range(600).map(() => {
    let level = 0;
    return range(25).map((k) => {
      level = 1 - (1 - level) * uniform() ** (1 / (5000 - k));
      return ownFunds(normalQuantile(level));
    });
  });
  const stated = mean(
    tails.map(
      (worst) =>
        capitalErrors(
          worst.map((value) => ({ value })),
          { rank: 25, alpha: 0.005, discount: 1 },
          {},
        ).scenarios,
    ),
  );
  expect(Math.abs(stated / standardDeviation(tails.map((worst) => worst[24])) - 1)).toBeLessThan(0.15);
});

test('with common paths, the best split makes the two errors equal', () => {
  const { errors, scenarios, innerPaths } = bestCommonSplit(
    { alpha: 0.005, todayVariance: 300, tailVariance: 500, capitalVariance: 200, tailScale: 3 },
    1e8,
  );
  expect((scenarios + 1) * innerPaths).toBeLessThanOrEqual(1e8);
  expect(errors.paths / errors.scenarios).toBeCloseTo(1, 1);
});

test('advise splits a budget from a pilot, and refuses one without standard errors', async () => {
  const { folder } = await exampleRun('savings/run.yaml');
  const { best, current, common } = JSON.parse((await tailbound(['advise', folder, '--json'])).stdout);
  expect(best.errors.total).toBeLessThan(current.errors.total);
  expect(common.current.errors.paths / readJson(folder, 'result.json').errors.paths).toBeCloseTo(1, 9);
  const study = moduleStudy();
  await run(study.runFile, { out: study.out });
  expect(await tailbound(['advise', join(study.out)])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('its model gave none'),
  });
});
