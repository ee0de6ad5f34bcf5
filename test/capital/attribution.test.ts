import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkAttribution } from '../../lib/analyses/attribution/check.ts';
import { run } from '../../lib/index.ts';
import { curveThrough } from '../../lib/math/knots.ts';
import { smoothingOf } from '../../lib/methods/tail.ts';
import { CODE } from '../../lib/run/store/records.ts';
import { evidenceOf } from '../../lib/verify/analyses.ts';
import { failedChecks } from '../support/checks.ts';
import { moduleStudy, normalRows, ON_PATHS, scenarioCsv, tailbound } from '../support/study.ts';

const total = (figures) => Object.values(figures).reduce((a, b) => a + b, 0);

async function attributed(keys) {
  const study = moduleStudy({ analyses: ['attribution'], ownFunds0: 1000, ...keys });
  const { result } = await run(study.runFile, { out: study.out, workers: 1 });
  expect(await failedChecks(study.out)).toEqual([]);
  const { attribution } = result;
  expect(total(attribution.contributions) + attribution.interaction).toBeCloseTo(attribution.scr, 8);
  return { ...study, result, attribution };
}

// Three factors, of which the first two have a correlation of 0.6.
const NAMES = ['equity', 'rates', 'lapse'];
const rows = normalRows(2000, 3, 11).map(([a, b, c]) => [a, 0.6 * a + 0.8 * b, c]);
const LINEAR = {
  model: 'export default (r) => 1000 + 100 * r.equity - 30 * r.rates + 50 * r.lapse;',
  files: { 'scenarios.csv': scenarioCsv(rows, NAMES) },
  alpha: 0.01,
};

test('a curve is exact for a quadratic, and does not overshoot at a step', () => {
  const xs = [-3, -2.5, -1.2, 0, 1.4, 2.6, 3.1];
  const quadratic = (x) => 5 + x - 2 * x * x;
  const { at, doubt } = curveThrough(xs.map((x) => [x, quadratic(x)]));
  const step = curveThrough(xs.map((x) => [x, x < -2 ? 0 : 10]));
  for (let x = -3; x < 3.1; x += 0.07) {
    expect(at(x)).toBeCloseTo(quadratic(x), 10);
    expect(step.at(x)).toBeGreaterThanOrEqual(0);
    expect(step.at(x)).toBeLessThanOrEqual(10);
  }
  expect(doubt(0.5)).toBeCloseTo(0, 10);
  expect(step.doubt(-1.8)).toBeGreaterThan(1);
});

test('on a linear Gaussian model every method gives the closed form, within the stated errors', async () => {
  const { attribution: exact } = await attributed({ ...LINEAR, method: 'exhaustive' });
  const [a, sa] = [
    [100, -30, 50],
    [100 - 18, 60 - 30, 50],
  ];
  const deviation = Math.sqrt(total(a.map((each, j) => each * sa[j])));
  NAMES.forEach((name, j) => {
    expect(Math.abs(exact.contributions[name] - (2.3263 * a[j] * sa[j]) / deviation)).toBeLessThan(
      3 * exact.errors.contributions[name],
    );
    expect(Math.abs(exact.standAlone[name] - 2.3263 * Math.abs(a[j]))).toBeLessThan(3 * exact.errors.standAlone[name]);
    expect(exact.errors.contributions[name]).toBeLessThan(0.1 * exact.scr);
  });
  expect(exact.crossEffects).toBeCloseTo(0, 6);
  expect(-total(NAMES.map((name, j) => a[j] * exact.criticalScenario[name]))).toBeCloseTo(exact.scr, 6);
  expect(exact.sides).toHaveLength(1);
  expect(exact.estimated).toEqual({ share: 0, curves: [], portfolios: false });

  for (const method of [
    'certified',
    'classic',
    'targeted',
    { name: 'targeted', target: 'quantile' },
    { name: 'curve-fit', points: 40 },
    { name: 'certified', probes: false },
  ]) {
    const { attribution } = await attributed({ ...LINEAR, method });
    for (const name of NAMES)
      expect(Math.abs(attribution.contributions[name] - exact.contributions[name])).toBeLessThan(0.002 * exact.scr);
    expect(attribution.estimated.curves).toEqual(method.probes === false ? NAMES : []);
    if (method.name === 'curve-fit') expect(attribution.estimated.share).toBeCloseTo(1, 9);
  }
});

test('after the default screen it is that of the exhaustive run, with nothing of the cheap values in it', async () => {
  const { attribution: exact } = await attributed({ model: ON_PATHS, method: 'exhaustive' });
  const { attribution, result } = await attributed({ model: ON_PATHS, screen: undefined });
  expect(result).toMatchObject({ status: 'verified', screen: { pathsEach: 10, scenarios: 1000 } });
  expect(attribution.scr).toBeCloseTo(exact.scr, 8);
  for (const name of ['equity', 'rates']) {
    expect(attribution.contributions[name]).toBeCloseTo(exact.contributions[name], 6);
    expect(attribution.standAlone[name]).toBeCloseTo(exact.standAlone[name], 6);
  }
});

test('a tail with two sides has a critical scenario for each, and the page draws the contributions', async () => {
  const { attribution, out } = await attributed({
    model: 'export default (r) => 1000 + 10 * r.equity - 40 * r.rates ** 2;',
    rows: normalRows(4000),
  });
  const rates = attribution.sides.map(({ scenario }) => scenario.rates).sort((a, b) => a - b);
  expect(rates).toHaveLength(2);
  expect(rates[0]).toBeLessThan(-2.4);
  expect(rates[1]).toBeGreaterThan(2.4);
  expect(Math.abs(attribution.crossEffects)).toBeLessThan(0.002 * attribution.scr);
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toMatch(/What the capital is made of.*class="rise".*Side 2/s);
});

test('a step in one factor is found, and a product of two is the cross effect', async () => {
  const own = (r) => 1000 + 40 * r.equity - (r.rates > 1.9 ? 60 : 0) - 10 * r.equity * r.rates;
  const table = normalRows(4000);
  const { attribution } = await attributed({ model: `export default ${own};`, rows: table, method: 'exhaustive' });
  const values = Float64Array.from(table, ([equity, rates]) => own({ equity, rates }));
  const { rows: worst, shares } = smoothingOf({ ids: table }, 0.005, values);
  const step = total(worst.map((row, at) => shares[at] * (table[row][1] > 1.9 ? 60 : 0)));
  expect(Math.abs(attribution.contributions.rates - step)).toBeLessThan(0.02 * attribution.scr);
});

test('the critical scenario is in the columns of the table, and a failing side of a curve is estimated', async () => {
  const table = normalRows(2000).map(([equity, rates]) => [100 * Math.exp(0.2 * equity), rates]);
  const { attribution } = await attributed({
    model: `export default (r, { id }) => { if (id === undefined && r.rates > 0.5) return Number.NaN; return 500 + 5 * r.index + 20 * r.rates; };`,
    files: { 'scenarios.csv': scenarioCsv(table, ['index', 'rates']) },
    factors: [{ extract: 'lognormal', column: 'index' }, 'rates'],
    method: 'exhaustive',
  });
  expect(attribution.criticalScenario.index).toBeGreaterThan(55);
  expect(attribution.criticalScenario.index).toBeLessThan(68);
  expect(attribution.estimated.curves).toEqual(['rates']);
});

test('portfolios add up too, and their stand-alone capitals are those of an exhaustive run', async () => {
  const keys = {
    ownFunds0: undefined,
    rows: normalRows(500),
    alpha: 0.02,
    files: {
      'savings.mjs': 'export default (r) => 700 + 100 * r.equity + 50 * r.rates;',
      'annuities.mjs': 'export default (r) => 300 - 30 * r.rates - 4 * r.rates ** 2;',
    },
  };
  const results = [];
  for (const method of ['exhaustive', 'certified']) {
    const model = ['savings', 'annuities'].map((name) => ({ module: `./${name}.mjs`, name }));
    const runFile = { scenarios: 'scenarios.csv', model, method, screen: false, analyses: ['attribution'] };
    results.push((await attributed({ ...keys, files: { ...keys.files, 'run.json': runFile } })).attribution);
  }
  const [exact, { portfolios, scr, estimated }] = results;
  expect(total(portfolios.contributions)).toBeCloseTo(scr, 8);
  expect(portfolios.contributions.annuities).toBeLessThan(0);
  for (const name of ['savings', 'annuities'])
    expect(portfolios.standAlone[name]).toBeCloseTo(exact.portfolios.standAlone[name], 0);
  expect([exact.estimated.portfolios, estimated.portfolios]).toEqual([false, true]);
});

test('compare explains a change by risk', async () => {
  const keys = { files: { 'scenarios.csv': scenarioCsv(rows.slice(0, 1000), NAMES) }, alpha: 0.02 };
  const modelWith = (lapse) =>
    `export default (r, { paths }) => 1000 + (110 - paths / 100) * r.equity - 30 * r.rates + ${lapse} * r.lapse;`;
  const before = await attributed({ ...keys, model: modelWith(50), method: 'exhaustive' });
  const after = await attributed({ ...keys, model: modelWith(90), screen: { run: before.out } });
  const { risks } = JSON.parse((await tailbound(['compare', before.out, after.out, '--json'])).stdout);
  const { contributions, ...others } = risks;
  expect(total(contributions) + total(others)).toBeCloseTo(after.result.scr - before.result.scr, 8);
  expect(contributions.lapse).toBeGreaterThan(50);
  expect((await tailbound(['compare', before.out, after.out])).stdout).toMatch(/By risk.*\n +lapse/);
});

test('verify refuses contributions that the ledger does not give, though they add up', async () => {
  const table = normalRows(400);
  const { result } = await attributed({ rows: table, method: 'exhaustive' });
  const ledger = [
    ...table.map((point, row) => ({ purpose: 'scenario', row, point, paths: 1000, seed: 1 })),
    ...Object.values(result.attribution.curves).flatMap((knots, j) =>
      knots.map(([x]) => ({
        purpose: 'alone',
        row: -1,
        paths: 1000,
        seed: 1,
        point: [0, 1].map((i) => (i === j ? x : total(table.map((row) => row[i])) / 400)),
      })),
    ),
  ];
  const settings = { innerPaths: 1000, seed: 1 };
  const check = (attribution) => checkAttribution({ settings, model: {} }, evidenceOf(stored(attribution)));
  const stored = (attribution) => ({
    result: { ...result, attribution },
    scenarios: {
      ids: table,
      factors: result.factors,
      columns: [0, 1].map((j) => Float64Array.from(table, (row) => row[j])),
    },
    ledger,
    values: ledger.map(({ point: [equity, rates] }) => 1000 + 100 * equity + 150 * rates),
    lineage: { runFile: settings, code: CODE, rounds: [{ conclusion: {}, valuations: 400, batches: [] }] },
  });
  const {
    contributions: { equity, rates },
    curves,
  } = result.attribution;
  expect(check(result.attribution)).toContain('add up');
  expect(() => check({ ...result.attribution, contributions: { equity: equity + 1, rates: rates - 1 } })).toThrow(
    'contributions.equity',
  );
  expect(() =>
    check({ ...result.attribution, curves: { ...curves, rates: curves.rates.map(([x, y]) => [x, y + 1]) } }),
  ).toThrow('"rates" at');
});

test.each([
  [undefined, 250],
  ['weight', 0],
])('a flag is valued only at its own values (weights: %s)', async (weights, least) => {
  const table = normalRows(1000, 1).map(([equity], at) => [equity, Number(at % 50 === 0), Number(at % 50 !== 0)]);
  const { attribution } = await attributed({
    model: 'export default (r) => 1000 + 50 * r.equity - (r.flag ? 300 : 0);',
    files: { 'scenarios.csv': scenarioCsv(table, ['equity', 'flag', 'weight']) },
    weights: weights ?? false,
    method: 'exhaustive',
  });
  expect(Math.abs(attribution.centralResult)).toBeLessThan(5);
  expect(attribution.contributions.flag).toBeGreaterThanOrEqual(least);
  expect(attribution.crossEffects).toBeCloseTo(0, 8);
});

test('constant own funds have one side, and nothing to attribute', async () => {
  const { attribution } = await attributed({ model: 'export default () => 1000;', method: 'exhaustive' });
  expect(attribution).toMatchObject({ scr: 0, sides: [{}], contributions: { equity: 0, rates: 0 } });
});
