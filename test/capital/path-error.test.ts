import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sampleSavings } from '../../bench/sample-savings.ts';
import { commonPathError } from '../../lib/capital/path-error.ts';
import { run } from '../../lib/index.ts';
import { range } from '../../lib/math/order.ts';
import { mean, standardDeviation } from '../../lib/math/statistics.ts';
import { toOutcome } from '../../lib/models/adapters/protocol.ts';
import { savingsValuer } from '../../lib/models/builtin/savings/valuation.ts';
import { moduleStudy, normalRows, tailbound } from '../support/study.ts';

/** Over ten groups, a level of ±500 that is common to all rows, and a slope on equity of 100 ± 3. */
const BODY = `const groupMeans = Array.from({ length: 10 }, (_, g) => (g < 5 ? 500 : -500) + (100 + (g % 2 ? 3 : -3)) * equity);
  const value = 100 * equity;`;
const resultOf = async (keys) => {
  const { runFile, out } = moduleStudy({ method: 'exhaustive', ...keys });
  return { out, ...(await run(runFile, { out })).result };
};
const PAIRED = `export default ({ equity }) => { ${BODY} return { value, groupMeans }; }`;

test('what the base and the quantile have in common is no error of the capital', async () => {
  const { errors, scr, worst } = await resultOf({ model: PAIRED });
  expect(worst[0].standardError).toBeCloseTo(500 / 3, -1);
  // The capital is the slope times a distance, and ten groups of ±3 give the slope a standard error of 1.
  expect(errors.paths / (scr / 100)).toBeCloseTo(1, 1);
  expect(errors).toMatchObject({ pathsBasis: 'paired', tooFewPaths: false });
  expect((await resultOf({ model: PAIRED, ownFunds0: 0 })).errors).toMatchObject({ tooFewPaths: true });
});

test('a command and a list of models give the same error as a module', async () => {
  const script = `console.log(['value', ...Array.from({ length: 10 }, (_, g) => 'group_mean_' + (g + 1))].join());
    for (const line of require('node:fs').readFileSync(0, 'utf8').trim().split('\\n').slice(1)) {
      const equity = Number(line.split(',')[1]); ${BODY} console.log([value, ...groupMeans].join()); }`;
  const model = [
    { command: [process.execPath, 'm.cjs'], batchSize: 500 },
    { module: './model.mjs' },
    { module: './exact.mjs' },
  ];
  const files = {
    'm.cjs': script,
    'exact.mjs': 'export default () => 7',
    'run.json': { scenarios: 'scenarios.csv', model, method: 'exhaustive' },
  };
  const [single, list] = [await resultOf({ model: PAIRED }), await resultOf({ model: PAIRED, files })];
  expect(list.errors.paths / single.errors.paths).toBeCloseTo(2, 9);
});

test('without group means the error is called an upper limit, and raises no alarm', async () => {
  const { runFile, out } = moduleStudy({
    model: 'export default ({ equity }) => ({ value: 100 * equity, standardError: 170 })',
  });
  const { stdout } = await tailbound(['run', runFile, '--out', out]);
  expect(stdout.replaceAll('\n', ' ')).toContain('Only an upper limit is known');
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain(
    'an upper limit for the error from the inner paths is 240',
  );
  expect(stdout).not.toContain('too few');
  expect((await tailbound(['advise', out])).stdout).toContain('only an upper limit');
});

test.each([
  [[1, Infinity], 'not a list of finite numbers'],
  ['1,2', 'not a list of finite numbers'],
  [[50, 51, 49], 'have the mean 50, and its value is 100'],
])('the group means %j are refused', (groupMeans, message) => {
  expect(toOutcome({ value: 100, groupMeans }).failure).toContain(message);
});

test.each(['pseudo-random', 'sobol'])(
  "the savings model's stated error is the spread between seeds, with %s paths",
  async (sampling) => {
    const value = savingsValuer(await sampleSavings(['equity', 'rates'], { economy: { sampling }, years: 20 }));
    const points = normalRows(2000).filter(([equity, rates]) => Math.hypot(equity, rates) > 2.2 && equity < 0.5);
    const runs = range(50).map((seed) => {
      const today = value({ today: true, point: [], paths: 100, seed });
      const lowest = points.map((point) => value({ point, paths: 100, seed })).sort((a, b) => a.value - b.value);
      return {
        scr: today.value - 0.98 * lowest[9].value,
        ...commonPathError(today, lowest, { rank: 10, discount: 0.98 }),
      };
    });
    expect(
      Math.abs(mean(runs.map(({ paths }) => paths)) / standardDeviation(runs.map(({ scr }) => scr)) - 1),
    ).toBeLessThan(0.3);
  },
);
