import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { run } from '../../lib/index.ts';
import { failedChecks } from '../support/checks.ts';
import { folderWith, moduleStudy, normalRows, scenarioCsv, tailbound } from '../support/study.ts';

const MODEL = `export default ({ equity, rates }, { paths }) => ({
  value: 600 * Math.exp(0.2 * equity) + 60 * rates - 15 * rates * rates + 100 / paths,
  firstYearReturn: 0.03 + 0.01 * Math.tanh(rates),
});`;

async function failedChecksOf(study) {
  await run(study.runFile, { out: study.out, workers: 1 });
  return failedChecks(study.out);
}

test.each([
  [10_000, { refinePaths: 2000 }],
  [5000, { refinePaths: 2000, confidence: 0.99 }],
  [540, { upperBound: true }],
])('a run of %i scenarios with %j verifies', async (size, keys) => {
  expect(await failedChecksOf(moduleStudy({ model: MODEL, rows: normalRows(size), ...keys }))).toEqual([]);
});

test('studies of any size, method and options verify', async () => {
  const method = fc.oneof(
    {
      weight: 4,
      arbitrary: fc.record({
        name: fc.constant('certified'),
        probes: fc.boolean(),
        roundSize: fc.constantFrom(undefined, 40),
        budget: fc.constantFrom(undefined, undefined, 150),
      }),
    },
    {
      weight: 4,
      arbitrary: fc.constantFrom(
        'targeted',
        { name: 'targeted', budget: 120, roundSize: 50 },
        { name: 'targeted', target: 'quantile' },
        { name: 'targeted', target: 'quantile', precision: 0.003 },
        { name: 'targeted', target: 'quantile', budget: 20 },
      ),
    },
    fc.record({ name: fc.constant('classic'), verification: fc.boolean(), nonExecution: fc.boolean() }),
    fc.constant('exhaustive'),
    fc.record({ name: fc.constantFrom('lsmc', 'curve-fit'), points: fc.constant(64) }),
  );
  const keys = fc.record(
    {
      method,
      alpha: fc.constantFrom(0.005, 0.01),
      confidence: fc.constantFrom(0.6, 0.9, 0.99),
      levels: fc.constant([0.015]),
      upperBound: fc.boolean(),
      refinePaths: fc.constant(2000),
      analyses: fc.constant([{ name: 'standard-formula', points: 20 }]),
      ownFunds0: fc.constant(620),
      discount: fc.constantFrom(0.97, 'scenario', { returnColumn: 'earned' }),
    },
    { requiredKeys: ['method'] },
  );
  const factors = fc.constantFrom(['equity', 'rates'], ['equity', { extract: 'normal-scores', column: 'rates' }]);
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 200, max: 1000 }), keys, factors, async (size, chosen, chosenFactors) => {
      const rows = normalRows(size, 2, size).map((row) => [...row, 0.02 + 0.01 * Math.sin(row[0])]);
      const files = { 'scenarios.csv': scenarioCsv(rows, ['equity', 'rates', 'earned']) };
      const screens = /certified|targeted/.test(JSON.stringify(chosen.method)) && size % 2 === 0;
      const study = moduleStudy({
        model: MODEL,
        files,
        factors: chosenFactors,
        screen: screens ? { paths: 4 } : undefined,
        ...chosen,
      });
      expect(await failedChecksOf(study)).toEqual([]);
    }),
    {
      seed: Number(process.env.PROPERTY_SEED ?? 1),
      numRuns: Number(process.env.PROPERTY_RUNS ?? 12),
      endOnFailure: true,
    },
  );
});

test('a run verifies on a processor whose exponentials and logarithms differ in the last bit', async () => {
  const cwd = folderWith({
    'model.mjs': 'export default ({ equity_index, zc_5 }) => equity_index - 100 * zc_5 - 0.01 * equity_index ** 2;',
    'run.json': {
      scenarios: { generate: { kind: 'hjm', size: 1000, maturities: 5 } },
      factors: [
        { name: 'equity', extract: 'lognormal', column: 'equity_index', initial: 100 },
        { name: 'rates', extract: 'zero-coupon', columns: 'zc_*' },
      ],
      model: { module: './model.mjs' },
      screen: { paths: 10 },
    },
  });
  const { result } = await run(join(cwd, 'run.json'), { out: join(cwd, 'out') });
  expect(result.valuationsByPurpose.probe).toBeGreaterThan(0);
  const verifyWith = async (error) => {
    const code = `for (const name of ['exp', 'log']) { const own = Math[name]; Math[name] = (x) => own(x) * (1 + ${error}); }`;
    writeFileSync(join(cwd, 'other.cjs'), code);
    return (await tailbound(['verify', 'out'], { cwd, env: { ...process.env, NODE_OPTIONS: '--require ./other.cjs' } }))
      .status;
  };
  expect([await verifyWith('Number.EPSILON'), await verifyWith('1e-7')]).toEqual([0, 1]);
});
