import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bestSplit, splitOf } from '../../lib/capital/budget.ts';
import { capitalErrors } from '../../lib/capital/errors.ts';
import { run } from '../../lib/index.ts';
import { range } from '../../lib/math/order.ts';
import { seededRandom } from '../../lib/math/random.ts';
import { mean, standardDeviation } from '../../lib/math/statistics.ts';
import { folderWith, moduleStudy, tailbound } from '../support/study.ts';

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
  const stated = mean(tails.map(([, worst]) => capitalErrors(worst, 0.01, 1, {}).scenarios));
  const shift = mean(tails.map(([noisy, worst]) => worst[39] - noisy));
  for (const ratio of [shift / bias, scenarios / seen, stated / seen]) expect(Math.abs(ratio - 1)).toBeLessThan(0.15);
});

test('advise splits a budget from a pilot, and refuses one without standard errors', async () => {
  const { folder } = await run(undefined, { out: folderWith() });
  const { best, current } = JSON.parse((await tailbound(['advise', folder, '--json'])).stdout);
  expect(best.errors.total).toBeLessThan(current.errors.total);
  const study = moduleStudy();
  await run(study.runFile, { out: study.out });
  expect(await tailbound(['advise', join(study.out)])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('its model gave none'),
  });
});
