import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromIPC } from 'apache-arrow';
import { inverse, Matrix } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { InputError, ModelError, run } from '../../lib/index.ts';
import { mean } from '../../lib/math/statistics.ts';
import { exampleRun } from '../support/example-runs.ts';
import { resultOf } from '../support/own-model.ts';
import {
  example,
  folderWith,
  hasShared,
  linear,
  moduleStudy,
  NO_SCREEN,
  normalRows,
  readJson,
  SHARED,
  scenarioCsv,
} from '../support/study.ts';

const ascending = (values) => values.toSorted((a, b) => a - b);
const ALONE = { workers: 1 };
const FEW = normalRows(200);

test('an exhaustive run gives what sorting every value gives', async () => {
  const study = moduleStudy({ method: 'exhaustive', rows: normalRows(5000), ownFunds0: 1040, discount: 0.9747 });
  const result = await resultOf(study);
  const values = study.rows.map(linear);
  const sorted = ascending(values);
  expect(result).toMatchObject({
    formatVersion: 1,
    status: 'exhaustive',
    rank: 25,
    quantile: sorted[24],
    scr: 1040 - 0.9747 * sorted[24],
    expectedShortfall: mean(sorted.slice(0, 25)),
    confidence: { level: 0.95, lowerRank: 17, lower: sorted[16] },
    valuationsByPurpose: { scenario: 5000, repeat: 1 },
    rounds: 1,
    worst: sorted.slice(0, 25).map((value) => ({ id: `S${values.indexOf(value) + 1}`, value })),
  });
  expect(readJson(study.out, 'result.json')).toEqual(result);
  const shards = readdirSync(join(study.out, 'ledger')).map((name) =>
    tableFromIPC(readFileSync(join(study.out, 'ledger', name))),
  );
  expect(ascending(shards.flatMap((shard) => [...shard.getChild('value')]))).toEqual(ascending([...values, values[0]]));
});

test('classic values 4N scenarios a round by Mahalanobis norm, and stops when the N worst repeat', async () => {
  const rows = normalRows(2000).map(([a, b]) => [100 + 20 * a, 0.01 * (0.8 * a + 0.6 * b)]);
  const study = moduleStudy({
    method: 'classic',
    rows,
    ownFunds0: 0,
    model: 'export default (r) => r.equity + 2000 * r.rates',
  });
  const centred = new Matrix(rows).center('column');
  const norms = centred
    .mmul(inverse(centred.transpose().mmul(centred)))
    .mul(centred)
    .sum('row');
  const values = rows
    .map(([a, b], row) => [norms[row], a + 2000 * b])
    .sort((a, b) => b[0] - a[0])
    .map(([, value]) => value);
  const worstAfter = (rounds) => ascending(values.slice(0, 40 * rounds)).slice(0, 10);
  let rounds = 2;
  while (String(worstAfter(rounds)) !== String(worstAfter(rounds - 1))) rounds++;

  const result = await resultOf(study);
  expect(result).toMatchObject({ status: 'stable', rounds, valuations: 40 * rounds + 1 });
  expect(result.worst.map(({ value }) => value)).toEqual(worstAfter(rounds));
});

test('without ownFunds0, capital is measured from the central scenario, whose valuation counts', async () => {
  const study = moduleStudy({ method: 'exhaustive', rows: FEW });
  const result = await resultOf(study, ALONE);
  expect(result).toMatchObject({
    valuations: 202,
    discount: 1,
    basis: { ownFunds0: 'central scenario', discount: 'default' },
  });
  expect(result.scr).toBeCloseTo(mean(study.rows.map(linear)) - result.quantile, 9);
});

test.each([
  ['the model', 'scenario'],
  ['a column', { returnColumn: 'earned' }],
])("each scenario's own return, from %s, discounts it before the ranking", async (_, discount) => {
  const rows = normalRows(1000).map(([equity, rates]) => [equity, rates, 0.2 * Math.tanh(equity)]);
  const model =
    'export default (r) => ({ value: 1000 + 100 * r.equity + 150 * r.rates, firstYearReturn: 0.2 * Math.tanh(r.equity) })';
  const files = { 'scenarios.csv': scenarioCsv(rows, ['equity', 'rates', 'earned']) };
  const result = await resultOf(
    moduleStudy({ method: 'exhaustive', factors: ['equity', 'rates'], ownFunds0: 1000, discount, model, files }),
    ALONE,
  );
  expect(result.scr).toBeCloseTo(1000 - ascending(rows.map((row) => linear(row) / (1 + row[2])))[4], 9);
  expect(result.basis.discount).toBe('scenario');
});

test('a model may be async, gets the paths and seed, and may give a standard error', async () => {
  const model = `export default async ({ Equity }, { paths, seed }) => {
    await new Promise((done) => setTimeout(done, 1));
    return { value: Equity + paths, standardError: seed };
  }`;
  const study = moduleStudy({ model, rows: FEW, method: 'exhaustive', innerPaths: 7, seed: 4294967295 });
  const { worst, confidence } = await resultOf(study);
  expect(worst).toMatchObject([
    { value: Math.min(...study.rows.map(([equity]) => equity)) + 7, standardError: 4294967295 },
  ]);
  expect(confidence.lower).toBeNull();
});

test('the result says so if the model reads a column that it is not given, and names the columns left out', async () => {
  const files = { 'scenarios.csv': scenarioCsv(normalRows(300, 3), ['equity', 'rates', 'lapse']) };
  const model = 'export default ({ equity, lapse }) => equity - (lapse > 2 ? 500 : 0)';
  const { notes } = await resultOf(moduleStudy({ model, files, factors: ['equity', 'rates'] }), ALONE);
  expect(notes).toEqual([
    expect.stringContaining('read "lapse" from its row'),
    NO_SCREEN,
    expect.stringContaining('did not see them: "lapse"'),
  ]);
});

test.each([
  [{ ownFunds0: 1040 }, []],
  [{ ownFunds0: 1.04e6 }, ['far from all the discounted values']],
  [{ discount: 0.97 }, []],
  [{ rows: normalRows(300).map(([equity], at) => [equity, at % 2]) }, ['"rates" between the two values']],
  [{ ownFunds0: 400 }, ['The capital is negative']],
  [{ discount: 'scenario', model: 'export default (r) => ({ value: 1000 + r.equity, firstYearReturn: 0.03 })' }, []],
  [
    { discount: 'scenario', model: 'export default (r) => ({ value: 1000 + r.equity, firstYearReturn: 1.03 })' },
    ['a median of 103%'],
  ],
])('a likely slip gets a note (%#)', async (keys, notes) => {
  const expected = [...notes.map((note) => expect.stringContaining(note)), NO_SCREEN];
  expect((await resultOf(moduleStudy({ rows: FEW, ...keys }), ALONE)).notes).toEqual(expected);
});

describe('a failure', () => {
  test.each([
    [
      'throws',
      'export default (r, { id }) => {\n  if (id === "S77") throw new Error("no curve");\n  return 1;\n}',
      /scenario "S77" \(row 77: equity = .*no curve \(model.mjs, line 2\)/,
    ],
    ['returns NaN', 'export default (r, { id }) => (id === "S77" ? NaN : 1)', /scenario "S77".*returned NaN/],
    [
      'reads a name that is not a factor',
      'export default (r) => r.equty * 2',
      /read "equty" from the row, whose columns are "equity", "rates"/,
    ],
    ['returns text', 'export default () => "12"', /returned the text "12"/],
    ['ends its process', 'export default () => process.exit(3)', /scenario "S\d+".*exited with status 3/],
  ])('of a model that %s is reported, and recorded beside the run', async (_, model, message) => {
    const study = moduleStudy({ model, rows: FEW, method: 'exhaustive', ownFunds0: 1 });
    const error = await resultOf(study).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ModelError);
    expect(error.message).toMatch(message);
    expect(readJson(study.out, 'failure.json')).toMatchObject({ error: 'ModelError', message: error.message });
    expect(existsSync(join(study.out, 'result.json'))).toBe(false);
  });

  test.each([
    [{ rows: normalRows(199) }, 'scenarios.csv: 199 scenarios are too few for "alpha" 0.005. It takes at least 200'],
    [{ model: 'export const f = 1' }, './model.mjs: its default export must be a function'],
    [{ model: 'export default (' }, './model.mjs: it cannot be loaded'],
    [{ method: { name: 'certified', budget: 7 } }, '"method.budget" is 7, but it takes 8'],
    [{ method: { name: 'certified', probeLimits: { rate: { min: 0 } } } }, 'Did you mean "rates"?'],
    [{ scenarios: 'none.csv' }, 'none.csv: there is no such file'],
  ])('of the input leaves the folder free for the next attempt (%#)', async (keys, message) => {
    const study = moduleStudy(keys);
    const error = await resultOf(study).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain(message);
    await resultOf({ ...moduleStudy({ method: 'exhaustive', rows: FEW }), out: study.out }, ALONE);
    expect(existsSync(join(study.out, 'failure.json'))).toBe(false);
  });

  test.each([
    [['equity', 'inflation'], (row) => row, 'column "inflation": the built-in model has no such risk'],
    [
      ['equity', 'rates'],
      ([a, b]) => [Math.exp(0.2 * a), b],
      'column "equity": the built-in model takes standard normal shocks',
    ],
  ])('to match the built-in model is never a figure (%#)', async (names, change, message) => {
    const folder = folderWith({
      's.csv': scenarioCsv(normalRows(200).map(change), names),
      'run.json': { scenarios: 's.csv', model: { builtin: 'savings' } },
    });
    await expect(resultOf({ runFile: join(folder, 'run.json'), out: join(folder, 'out') })).rejects.toThrow(message);
  });
});

describe("a run's folder", () => {
  test('is never overwritten, and neither is one that holds other files', async () => {
    const study = moduleStudy({ method: 'exhaustive', rows: FEW });
    await resultOf(study, ALONE);
    const lineage = readFileSync(join(study.out, 'lineage.json'));
    await expect(resultOf(study)).rejects.toThrow('holds an earlier run');
    await expect(resultOf({ ...study, out: study.folder })).rejects.toThrow('is not empty');
    expect(readFileSync(join(study.out, 'lineage.json'))).toEqual(lineage);
  });
});

describe('the example', () => {
  const published = {
    curve: { file: join(SHARED, 'eiopa/Curves_no_VA.csv'), column: 'Euro' },
    mortality: join(SHARED, 'mortality/mort_table.csv'),
  };

  async function expectOneTail(runFile) {
    const results = async (method, workers) => (await run(runFile, { out: folderWith(), method, workers })).result;
    const classic = await results('classic', 2);
    expect(classic.worst).toHaveLength(25);
    expect(classic.worst).toEqual((await results('exhaustive', 2)).worst);
    const certified = await results(undefined, 2);
    expect(certified).toMatchObject({ method: 'certified', status: 'verified', worst: classic.worst });
    expect(certified.screen.valuations).toBeGreaterThanOrEqual(5000);
    expect(certified.valuations).toBeLessThanOrEqual(70);
    expect(await results('classic', 1)).toEqual(classic);
    expect(await results(undefined, 1)).toEqual(certified);
    expect(classic.scr).toBe(classic.model.today.ownFunds - classic.discount * classic.quantile);
  }

  test('has the same tail by every method, with one worker or two', async () => {
    // Fewer paths keep the exhaustive run short.
    const folder = folderWith();
    cpSync(example('savings'), folder, { recursive: true });
    const runFile = join(folder, 'run.yaml');
    writeFileSync(runFile, `${readFileSync(runFile, 'utf8').replace(/^innerPaths.*/m, '')}\ninnerPaths: 20`);
    await expectOneTail(runFile);
    const { model } = (await exampleRun('savings/run.yaml')).result;
    expect(model.martingaleTests.map(({ passed }) => passed)).toEqual(Array(24).fill(true));
  });

  test.skipIf(!hasShared)("has too with EIOPA's curve and a published mortality table", async () => {
    const modelPoints = example('savings/model-points.csv');
    const model = { builtin: 'savings', modelPoints, expenses: { perPolicy: 35 }, ...published };
    const folder = folderWith({
      's.csv': scenarioCsv(normalRows(1000)),
      'run.json': { scenarios: 's.csv', model, innerPaths: 20 },
    });
    const by = (method) => resultOf({ runFile: join(folder, 'run.json'), out: folderWith() }, { method, ...ALONE });
    const [certified, { worst }] = [await by(undefined), await by('exhaustive')];
    expect(certified).toMatchObject({ status: 'verified', worst, discount: expect.closeTo(1 / 1.03472, 14) });
  });
});

describe.skipIf(!hasShared)('one table as users save it', () => {
  const studyOf = (file) => moduleStudy({ scenarios: join(SHARED, 'scenarios', file), method: 'exhaustive' });

  test.each([
    'clean.csv',
    'french excel.csv',
    'pandas-index.csv',
    'unicode-text.txt',
    'polars-uncompressed.arrow',
    'polars-lz4.arrow',
    'polars-zstd.arrow',
    'polars.parquet',
  ])('reads from %s', async (file) => {
    const { quantile, worst } = await resultOf(studyOf(file), ALONE);
    expect(quantile).toBeCloseTo(452.5988, 4);
    expect(worst[4].id).toBe('S0216');
  });

  test.each([
    [
      'bad-null-in-S0417.arrow',
      /bad-null-in-S0417.arrow, row 417 \(scenario "S0417"\), column "\w+": the value is missing/,
    ],
    ['bad-truncated.arrow', /bad-truncated.arrow: this Arrow file is truncated/],
  ])('is refused from %s', async (file, message) => {
    await expect(resultOf(studyOf(file))).rejects.toThrow(message);
  });
});
