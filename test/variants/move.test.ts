import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { run } from '../../lib/index.ts';
import { moveSchema } from '../../lib/models/move.ts';
import { pathFile } from '../../lib/models/paths/path-file.ts';
import { failedChecks } from '../support/checks.ts';
import { blackScholesPut, economyOf, flatCurve, priceOf } from '../support/paths.ts';
import { COMPANY, REGULATION } from '../support/regulation.ts';
import { folderWith, LINEAR, normalRows, scenarioCsv, tailbound } from '../support/study.ts';

const ROWS = normalRows(200);
const FILES = { 'table.csv': scenarioCsv(ROWS), '3.csv': flatCurve(0.03), '3.5.csv': flatCurve(0.035) };

async function resultOf(keys, files = {}) {
  const folder = folderWith({
    ...FILES,
    ...files,
    'run.json': { scenarios: 'table.csv', method: 'exhaustive', ...keys },
  });
  const { result, folder: out } = await run(join(folder, 'run.json'), { out: join(folder, 'out'), workers: 1 });
  if (keys.move) expect(await failedChecks(out)).toEqual([]);
  return result;
}

test('a size is a number, a percentage or basis points', () => {
  const written = { equity: '−12.3 %', property: 0.05, rates: '+40bp', spread: '-7.5 bps', lapses: 12 };
  expect(moveSchema.parse(written)).toEqual({
    equity: -0.123,
    property: 0.05,
    rates: 0.004,
    spread: -0.00075,
    lapses: 12,
  });
});

const SAVINGS = 'model: {builtin: savings, years: 5}\ninnerPaths: 20\nscreen: false';
const MODULE = 'model: {module: model.mjs, today: true}\ndiscount: 1';

test.each([
  [SAVINGS, '{equty: -12%}', 'the move "equty" is not known. Did you mean "equity"?'],
  [SAVINGS, '{equity: -120%}', 'line 2: "move.equity" is not valid: -120% is a fall of more than 100%.'],
  [SAVINGS, '{equity: -12}', 'For a percentage, write -12%'],
  [
    SAVINGS,
    '{rates: 50}',
    '"move.rates" is not valid: 50 would move it by 5,000 percentage points. Give its unit, as in 50bp or 0.5%',
  ],
  [SAVINGS, '{rates: 0.5}', 'would move it by 50 percentage points'],
  [SAVINGS, '{rates: up}', 'write a percentage such as -12%'],
  [SAVINGS, '{equity: -12%, spread: 50bp}', 'the move "spread" leaves own funds today exactly as they were'],
  [MODULE, '{equty: -12%}', 'the move "equty" leaves own funds today exactly as they were. Did you mean "equity"?'],
  [`${MODULE}\nownFunds0: 900`, '{equity: -12%}', 'which "ownFunds0" holds fixed'],
  ['model: {table: values.csv}', '{equity: -12%}', 'a "table" model has fixed values'],
])('%j under %s is refused', async (model, move, message) => {
  const folder = folderWith({
    ...FILES,
    'model.mjs': LINEAR,
    'run.yaml': `scenarios: table.csv\nmove: ${move}\n${model}`,
  });
  expect(await tailbound(['run', 'run.yaml'], { cwd: folder })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});

test('a model that ignores a move is asked for no scenario', async () => {
  const model = `import fs from 'node:fs';
    export default (row, { id, move }) => (fs.appendFileSync(import.meta.dirname + '/ids', id ?? ''), 1000 + move.equity + row.equity);`;
  const keys = { scenarios: 'table.csv', model: { module: 'm.mjs', today: true }, discount: 1, method: 'exhaustive' };
  const folder = folderWith({ ...FILES, 'm.mjs': model, 'run.json': { ...keys, move: { equity: -0.1, rates: 0.01 } } });
  await expect(run(join(folder, 'run.json'), { out: folderWith() })).rejects.toThrow('the move "rates" leaves');
  expect(readFileSync(join(folder, 'ids'), 'utf8')).toBe('');
});

describe("a user's model is told the move", () => {
  const value = '1000 + 500 * equity + 8000 * rates - 3 * lapses + 100 * x';
  const files = {
    'module.mjs': `export default ({ equity: x }, { move: { equity, rates, lapses } }) => ${value};`,
    'batch.mjs': `import fs from 'node:fs';
      const [head, ...lines] = fs.readFileSync(0, 'utf8').trim().split('\\n');
      console.log(head + ',value');
      for (const line of lines) {
        const cell = (name) => Number(line.split(',')[head.split(',').indexOf(name)]);
        const [x, equity, rates, lapses] = ['equity', 'move:equity', 'move:rates', 'move:lapses'].map(cell);
        console.log(line + ',' + (${value}));
      }`,
    'kept.mjs': `import { createInterface } from 'node:readline';
      for await (const line of createInterface({ input: process.stdin })) {
        const { call, row: { equity: x }, move: { equity, rates, lapses } } = JSON.parse(line);
        console.log(JSON.stringify({ call, value: ${value} }));
      }`,
  };
  const move = { equity: '-10%', rates: '+50bp', lapses: 2 };
  const worst = 984 + 100 * Math.min(...ROWS.map(([x]) => x));

  test.each([
    { module: 'module.mjs' },
    { command: [process.execPath, 'batch.mjs'] },
    { command: [process.execPath, 'kept.mjs'], persistent: true },
  ])('%j', async (model) => {
    const result = await resultOf({ model: { ...model, today: true }, discount: 1 / 1.03, move }, files);
    expect(result.ownFunds0).toBe(984);
    expect(result.move).toEqual({ sizes: { equity: -0.1, rates: 0.005, lapses: 2 }, change: -16 });
    expect(result.scr).toBeCloseTo(984 - worst / 1.035, 9);
  });

  test('measured from the central scenario, and with a note on a portfolio that ignores it', async () => {
    const model = [{ module: 'module.mjs' }, { module: 'deaf.mjs', name: 'Protection' }];
    const result = await resultOf({ model, move }, { ...files, 'deaf.mjs': LINEAR });
    expect(result.move.change).toBeCloseTo(-16, 9);
    expect(result.notes).toContainEqual(expect.stringContaining('left the own funds of "Protection" exactly'));
  });

  test('a column of returns that discounts each scenario follows the rates', async () => {
    const table = scenarioCsv(
      ROWS.map(([x]) => [x, 0.03]),
      ['equity', 'earned'],
    );
    const keys = {
      model: { module: 'module.mjs', today: true },
      factors: ['equity'],
      discount: { returnColumn: 'earned' },
      move,
    };
    expect((await resultOf(keys, { ...files, 'table.csv': table })).scr).toBeCloseTo(984 - worst / 1.035, 9);
  });

  test("the company's own funds change as the model's do", async () => {
    const regulation = { ...REGULATION, shocks: [], company: { ...REGULATION.company, ownFunds: 700 } };
    const keys = { model: { module: 'module.mjs', today: true }, discount: 1, move, analyses: [regulation] };
    expect((await resultOf(keys, files)).internalModel.ownFunds).toBe(684);
  });
});

describe('the built-in models', () => {
  const regulation = {
    name: 'regulation',
    rules: 'solvency2',
    symmetricAdjustment: 0,
    equityType: 1,
    charges: { others: 0 },
    company: COMPANY,
  };
  const savings = (curve, keys = {}, more = {}) =>
    resultOf({ model: { builtin: 'savings', years: 10, curve, ...more }, innerPaths: 20, ...keys });

  test('for savings, a move of rates gives the study on the moved curve, with its shocks and its risk margin', async () => {
    const moved = await savings('3.csv', { move: { rates: '50bp' }, analyses: [regulation] });
    const redone = await savings('3.5.csv', { analyses: [regulation] });
    const figures = ({ scr, discount, filing, internalModel }) => [
      scr,
      discount,
      filing.scr,
      ...Object.values(internalModel),
    ];
    figures(moved).forEach((figure, at) => {
      expect(Math.abs(figure - figures(redone)[at])).toBeLessThanOrEqual(1e-8 * Math.abs(figure));
    });
  });

  test("for savings, moves of prices and spreads take what the holdings lose from today's assets", async () => {
    const fund = {
      assets: { bonds: 0.8, equity: 0.1, property: 0.05, bondMaturity: 1 },
      credit: { share: 0.4, spread: 0.01 },
    };
    const assetsUnder = async (move) => (await savings('3.csv', { move }, fund)).model.today.figures.assets;
    const before = await assetsUnder(undefined);
    expect((await assetsUnder({ equity: -0.2, property: 0.1 })) / before).toBeCloseTo(1 - 0.02 + 0.005, 12);
    // The bonds are repaid in a year, and 40% of them are corporate.
    expect((await assetsUnder({ spread: 0.005 })) / before).toBeCloseTo(0.2 + 0.8 * Math.exp(-0.4 * 0.005), 12);
  });

  test('the annuities keep their holdings: a move of equity is the shock of that size, and matched bonds follow rates', async () => {
    const annuities = (keys, assets = {}) =>
      resultOf({ model: { builtin: 'annuities', curve: '3.csv', assets }, innerPaths: 20, ...keys });
    const { filing } = await annuities({ analyses: [regulation] });
    expect((await annuities({ move: { equity: '-39%' } })).move.change).toBeCloseTo(-filing.charges.equity.net, 4);
    // With a bond of one year at most, the assets hardly fall as rates rise, and own funds gain what the liabilities lose.
    const short = { bondMaturity: 1, equity: 0 };
    const [before, after] = [await annuities({}, short), await annuities({ move: { rates: 0.005 } }, short)];
    expect(after.model.today.figures.assets / before.model.today.figures.assets).toBeCloseTo(1.03 / 1.035, 12);
  });
});

describe('supplied paths', () => {
  const still = { curve: 'curve.csv', years: 5, terms: [10], rateVolatility: 0, equityVolatility: 0.2 };
  const move = { equity: -0.25, rates: 0.01 };

  test('a put under a move has the price of Black and Scholes, from the generator and from a set of your own', async () => {
    const generated = await economyOf(still);
    const files = { 'base.csv': pathFile(generated.paths({ today: true, paths: 4000 }), 'csv') };
    const rescaled = await economyOf({ base: 'base.csv', curve: 'curve.csv' }, { files });
    for (const { paths } of [generated, rescaled]) {
      const { mean, error } = priceOf(paths({ today: true, paths: 4000, move }), 5, (at) =>
        Math.max(0, 1 - at('equity')),
      );
      expect(Math.abs(mean - blackScholesPut(0.75, 1, 1.04 ** -5, 0.2, 5))).toBeLessThan(3 * error);
      expect(error).toBeLessThan(0.01 * mean);
    }
  });

  test("a table's own curves and index levels move too", async () => {
    const columns = {
      equity: { index: 'level' },
      rates: { curve: ['r_10'], values: 'rates', maturitiesFrom: 'year one' },
    };
    const values = [Float64Array.of(0.8, 1.2), Float64Array.of(0.02, 0.04)];
    const { paths } = await economyOf({ ...still, columns }, { names: ['level', 'r_10'], values });
    const { series } = paths({ point: [0.8, 0.03], paths: 2, move });
    expect(series.equity[0]).toBeCloseTo(0.6, 12);
    expect(series.zc10[0]).toBeCloseTo(1.04 ** -10, 12);
  });
});
