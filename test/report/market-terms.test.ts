import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { run } from '../../lib/index.ts';
import { mean } from '../../lib/math/statistics.ts';
import { quotersOf } from '../../lib/models/kinds.ts';
import { openFinishedRun } from '../../lib/run/run.ts';
import { firstPageOf } from '../support/first-page.ts';
import { folderWith, normalRows, scenarioCsv } from '../support/study.ts';

const FLAT_CURVE = ['maturity,rate', ...[1, 5, 10, 30, 100].map((term) => `${term},0.03`)].join('\n');

async function finished(rows, names, keys, files = {}) {
  const runFile = { scenarios: 'table.csv', method: 'exhaustive', innerPaths: 2, alpha: 0.05, ...keys };
  const study = folderWith({
    'table.csv': scenarioCsv(rows, names),
    'curve.csv': FLAT_CURVE,
    'run.json': runFile,
    ...files,
  });
  const { result, folder } = await run(join(study, 'run.json'), { out: join(study, 'out'), workers: 1 });
  const inTail = (of) => mean(Float64Array.from(result.worst, of));
  return { result, folder, page: firstPageOf(folder), inTail };
}

const stated = (page, pattern) => Number(pattern.exec(page)?.[1]);
/** The page has two digits, or three from 100. */
const expectNear = (shown, exact) => expect(Math.abs(shown - exact)).toBeLessThanOrEqual(exact < 10 ? 0.0501 : 0.501);

describe('with supplied paths, the moves are those that the model got', () => {
  const model = { module: 'm.mjs', today: true, economy: { curve: 'curve.csv', years: 2, terms: [10] } };
  const files = {
    'm.mjs': `export default (row, { economy: { equity, zc10 } }) => {
      const [index, rate] = [equity[0], zc10[0] ** -0.1 - 1];
      return { value: 1000 * index + 20000 * rate, figures: { index, rate } };
    }`,
  };

  test.each([undefined, { equity: '-20%', rates: '+100bp' }])('after the move %j', async (move) => {
    const { result, page, inTail } = await finished(normalRows(400), ['equity', 'rates'], { model, move }, files);
    const today = result.model.today.figures;
    expectNear(stated(page, /Equity falls by (\d+)% /), 100 * inTail(({ figures }) => 1 - figures.index / today.index));
    expectNear(
      stated(page, /The 10-year rate falls by (\d+) basis points/),
      1e4 * inTail(({ figures }) => today.rate - figures.rate),
    );
  });

  test('and a rise that is less than usual is told from a gain', async () => {
    const economy = { ...model.economy, realWorld: { equityPremium: 0.2, equityVolatility: 0.05 } };
    const keys = { model: { ...model, economy }, report: { labels: { equity: 'Shares' } } };
    const { page, inTail } = await finished(normalRows(400), ['equity', 'rates'], keys, files);
    expectNear(stated(page, /Shares: equity rises by only (\d+)%/), 100 * inTail(({ figures }) => figures.index - 1));
  });
});

describe("with a generator's index and curve", () => {
  const terms = [2, 5, 10, 20];
  const names = ['index', ...terms.map((term) => `zc${term}`)];
  const rows = normalRows(400).map(([a, b]) => [
    100 * Math.exp(0.05 + 0.2 * a),
    ...terms.map((term) => Math.exp(-term * (0.03 + 0.008 * b))),
  ]);
  const factorsFrom = (initial) => [
    { name: 'equity', extract: 'lognormal', column: 'index', initial },
    { name: 'rates', extract: 'zero-coupon', columns: 'zc*' },
  ];

  test("a built-in model's moves are those of the table's own columns", async () => {
    const columns = {
      equity: { index: 'index', initial: 100 },
      rates: { curve: 'zc*', values: 'prices', maturitiesFrom: 'year one' },
    };
    const model = { builtin: 'annuities', curve: 'curve.csv', columns, assets: { equity: 0.3, bondMaturity: 5 } };
    const { page, inTail } = await finished(rows, names, { model, factors: factorsFrom(100) });
    expectNear(
      stated(page, /Equity falls by ([\d.]+)% /),
      inTail((each) => 100 - each.columns.index),
    );
    expectNear(
      stated(page, /The 10-year rate falls by (\d+) basis/),
      1e4 * inTail((each) => 1.03 - each.columns.zc10 ** -0.1),
    );
  });

  test("a user's model has the index against today only if the run file gives that level", async () => {
    const files = { 'm.mjs': 'export default ({ index, zc20 }) => 10 * index + 1000 * zc20' };
    const [given, unknown] = await Promise.all(
      [100, undefined].map((initial) =>
        finished(rows, names, { model: { module: 'm.mjs' }, factors: factorsFrom(initial) }, files),
      ),
    );
    const gap = (name) =>
      100 * (1 - given.inTail((each) => each.columns[name]) / mean(rows.map((row) => row[names.indexOf(name)])));
    expectNear(
      stated(given.page, /equity: index falls by (\d+)%/),
      given.inTail((each) => 100 - each.columns.index),
    );
    expectNear(stated(unknown.page, /equity: index ends (\d+)% below its average/), gap('index'));
    expectNear(stated(given.page, /rates: zc20 ends (\d+)% below its average, which is a rise in yields/), gap('zc20'));
  });
});

test.each([
  ['savings', ['equity', 'property', 'mortality', 'lapse', 'expenses', 'spread', 'volatility', 'rateVolatility']],
  ['annuities', ['equity', 'inflation', 'longevity']],
])(
  'the %s model gives the same values for its shocks as for the levels that they are quoted at',
  async (builtin, risks) => {
    const [shocks, model] = [normalRows(40, risks.length), { builtin, curve: 'curve.csv' }];
    const keys = { model, alpha: 0.25 };
    const byShocks = await finished(shocks, risks, keys);
    const [quoter] = quotersOf(await (await openFinishedRun(byShocks.folder)).folder.model());
    const today = { spread: 0.012, volatility: 0.17, rateVolatility: 0.006 };
    const levels = shocks.map((row) =>
      risks.map((risk) => {
        const { change } = quoter(row).find((quote) => quote.risk === risk);
        return risk === 'longevity' ? 1 / (1 + change) : 1 + change / (today[risk] ?? 1);
      }),
    );
    const form = (risk) => (['equity', 'property', 'inflation'].includes(risk) ? 'index' : 'multiplier');
    const columns = Object.fromEntries(risks.map((risk) => [risk, { [form(risk)]: risk }]));
    const byLevels = await finished(levels, risks, { ...keys, model: { ...model, columns } });
    for (const [at, { value }] of byShocks.result.worst.entries())
      expect(byLevels.result.worst[at].value / value).toBeCloseTo(1, 6);
  },
);

test('portfolios that make different moves of one shock give a range', async () => {
  const model = [0.1, 0.3].map((equityVolatility) => ({
    builtin: 'annuities',
    curve: 'curve.csv',
    realWorld: { equityVolatility },
  }));
  const { page, inTail } = await finished(normalRows(200, 1), ['equity'], { model });
  const fall = (sigma) =>
    100 * inTail(({ factors }) => 1 - 1.03 * Math.exp(0.04 + sigma * factors.equity - sigma ** 2 / 2));
  expectNear(stated(page, /Equity falls by ([\d.]+) to \d+% \(by portfolio\)/), fall(0.1));
  expectNear(stated(page, /Equity falls by [\d.]+ to (\d+)%/), fall(0.3));
});

test('an unknown factor moves in its own unit, and with an attribution as far as in the critical scenario', async () => {
  const rows = normalRows(1000).map(([a, b]) => [50 + 7 * a, b]);
  const keys = { model: { module: 'm.mjs' }, analyses: ['attribution'] };
  const { result, page } = await finished(rows, ['claims', 'b'], keys, {
    'm.mjs': 'export default ({ claims, b }) => b - claims',
  });
  const claims = Float64Array.from(rows, ([value]) => value);
  expectNear(stated(page, /A rise in claims \(([\d.]+) in the table/), result.attribution.criticalScenario.claims);
  expectNear(stated(page, /in the table, against ([\d.]+) on average/), mean(claims));
});
