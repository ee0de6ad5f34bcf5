import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../lib/index.ts';
import { failedChecks } from '../support/checks.ts';
import { folderWith, moduleStudy, normalRows, tailbound } from '../support/study.ts';

const rows = normalRows(1000);
const worstOf = (j) =>
  rows.map((row) => row[j]).sort((a, b) => a - b)[4] - rows.reduce((sum, row) => sum + row[j], 0) / 1000;

async function formulaOf(options, model, source) {
  const runFile = {
    scenarios: 'scenarios.csv',
    model,
    innerPaths: 100,
    screen: false,
    analyses: [{ name: 'standard-formula', ...options }],
  };
  const { runFile: path, out } = moduleStudy({ model: source, rows, files: { 'run.json': runFile } });
  const { result } = await run(path, { out, workers: 1 });
  expect(await failedChecks(out)).toEqual([]);
  expect(result.notes.join()).not.toContain('two different values');
  return { ...result.standardFormula, result };
}

const OWN = { module: './model.mjs', today: true };
const HALVED_TODAY = 'export default (r, { today }) => 1000 + (today ? 0.5 : 1) * (100 * r.equity + 150 * r.rates);';

test("instantaneous shocks start the formula, and their timing is the reconciliation's first step", async () => {
  const { marginal, capital, reconciliation, risks, warnings } = await formulaOf(
    { shocks: 'instantaneous' },
    OWN,
    HALVED_TODAY,
  );
  expect(marginal.equity).toBeCloseTo(-50 * worstOf(0), 8);
  expect(marginal.rates).toBeCloseTo(-75 * worstOf(1), 8);
  expect(reconciliation[1].step).toBe('timing');
  expect(reconciliation[1].amount).toBeCloseTo(capital, 8);
  for (const { fit } of risks)
    expect(fit).toMatchObject({ rSquared: expect.closeTo(1, 8), kolmogorovSmirnov: { pValue: 1 } });
  expect(warnings).toEqual([]);
});

test('a model that ignores the row today is found out', async () => {
  const { reconciliation, warnings } = await formulaOf(
    { shocks: 'instantaneous' },
    OWN,
    'export default (r, { today }) => (today ? 1000 : 1000 + 100 * r.equity + 150 * r.rates);',
  );
  expect(reconciliation[1].step).toBe('marginals');
  expect(warnings.join()).toContain('seems to ignore the row');
});

test("the user's own capitals start the formula", async () => {
  const modules = [
    {
      name: 'market',
      risks: ['equity', 'rates'],
      correlations: [
        [1, 0.219],
        [0.219, 1],
      ],
    },
  ];
  const { capital, reconciliation } = await formulaOf(
    { capitals: { rates: 743.1, Equity: 567 }, modules },
    OWN,
    HALVED_TODAY,
  );
  expect(capital).toBeCloseTo(1028.7, 1);
  expect(reconciliation.map(({ step }) => step).slice(0, 3)).toEqual(['standard formula', 'timing', 'correlations']);
});

test('a marginal that the form cannot follow fails its test', async () => {
  const { risks, warnings } = await formulaOf(
    { degree: 1 },
    OWN,
    'export default (r) => 1000 + 100 * r.equity - 60 * r.rates ** 2;',
  );
  expect(risks[1].fit.rSquared).toBeLessThan(0.5);
  expect(warnings.join()).toContain('as "rates" alone varies');
});

test.each(['savings', 'annuities'])(
  'the %s model loses about as much to a shock today as to one in a year',
  async (builtin) => {
    const { risks } = await formulaOf({ shocks: 'instantaneous' }, { builtin });
    const largest = Math.max(...risks.map(({ shock }) => shock));
    for (const { instantaneous, shock } of risks) {
      expect(instantaneous.capital).not.toBe(shock);
      expect(Math.abs(instantaneous.capital - shock)).toBeLessThan(0.25 * largest);
    }
  },
);

test.each([
  [{ shocks: 'instantaneous' }, /need a model that values today/],
  [{ capitals: { equity: 1 } }, /capitals must name each of the factors/],
])('%j is refused', async (options, message) => {
  const { runFile, out } = moduleStudy({ analyses: [{ name: 'standard-formula', ...options }] });
  await expect(run(runFile, { out })).rejects.toThrow(message);
});

test.each([
  [1.4, undefined, /set "adjusted" to true/],
  [1.4, true, /"capital": 7\.655/],
  [-1.4, true, /negative number under the square root/],
])('aggregate with a correlation of %d and adjusted: %s', async (rho, adjusted, printed) => {
  const file = {
    modules: [
      {
        name: 'market',
        risks: ['a', 'b'],
        capitals: [3, 4],
        correlations: [
          [1, rho],
          [rho, 1],
        ],
        adjusted,
      },
    ],
  };
  const { stdout, stderr } = await tailbound(['aggregate', join(folderWith({ 'a.json': file }), 'a.json'), '--json']);
  expect(stdout + stderr).toMatch(printed);
});
