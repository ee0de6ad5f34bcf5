import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { internalModel } from '../../../bench/sample-savings.ts';
import { run } from '../../../lib/index.ts';
import { generate } from '../../../lib/inputs/scenarios/generators/generate.ts';
import { ONE_IN_200 } from '../../../lib/math/normal.ts';
import { range } from '../../../lib/math/order.ts';
import { extent, skewnessAndKurtosis, standardDeviation, sum } from '../../../lib/math/statistics.ts';
import { checkStandard } from '../../../lib/models/builtin/economy/drivers.ts';
import { AS_EXPECTED, openingFund, rulesOf, scheduleOf } from '../../../lib/models/builtin/savings/fund.ts';
import { marketWithCredit } from '../../../lib/models/builtin/savings/instruments.ts';
import { sampleModelPoints } from '../../../lib/models/builtin/savings/model-points.ts';
import { advance } from '../../../lib/models/builtin/savings/projection.ts';
import { firstYear, startToday } from '../../../lib/models/builtin/savings/start.ts';
import { savingsValuer } from '../../../lib/models/builtin/savings/valuation.ts';
import { folderWith, normalRows, SAVINGS_BASIS, scenarioCsv } from '../../support/study.ts';
import { paying, RISKS, STILL, savings, scenario, today } from './savings-data.ts';

const FLAT = range(60).map((t) => 1.04 ** -t);
const POINT = { age: 40, seniority: 0, term: 12, policies: 50, reserve: 1e6, guaranteedRate: 0, fee: 0.006 };
const FRENCH = { profitSharing: { fundsGuarantees: true } };
const afterAYear = (data, shocks) => firstYear(data, startToday(data))(scenario(shocks).point);

describe.each([
  ['', {}],
  [' under French practice', FRENCH],
])('with 12 factors%s', (_, options) => {
  const data = savings({ credit: {}, ...options }, { points: paying(sampleModelPoints(), 0.02) });
  const value = savingsValuer(data);

  test('leakage is within its error of zero', () => {
    const stressed = Object.fromEntries(RISKS.map((risk) => [risk, risk === 'equity' ? -3 : 3]));
    for (const job of [today(20_000), scenario(stressed, 20_000), scenario({ massLapse: 6, spread: 4 }, 20_000)]) {
      const { leakage, leakageStandardError, assets } = value(job).figures;
      expect(Math.abs(leakage)).toBeLessThan(3.5 * leakageStandardError);
      expect(leakageStandardError).toBeLessThan(0.001 * assets);
    }
  });

  test('own funds fall steadily with spreads, the volatility of rates and expenses', () => {
    for (const risk of ['spread', 'rateVolatility', 'expenses']) {
      const values = [-3, -1, 0, 1, 3].map((shock) => value(scenario({ [risk]: shock })).value);
      expect(values).toEqual(values.toSorted((a, b) => b - a));
      expect(values[4]).toBeLessThan(0.98 * values[2]);
    }
  });

  test.each(RISKS)('own funds have no jump in %s', (risk) => {
    const values = range(161).map((step) => value(scenario({ [risk]: step / 10 - 8 }, 100)).value);
    const moves = values.slice(1).map((each, at) => each - values[at]);
    const bends = moves.slice(1).map((each, at) => Math.abs(each - moves[at]));
    // A jump would bend the values by as much as it moves them.
    expect(extent(bends)[1]).toBeLessThan(0.5 * extent(moves.map(Math.abs))[1]);
  });
});

test('a mass lapse takes its share of the policies, which costs a profitable book and relieves an onerous one', () => {
  const policies = (massLapse) => sum(afterAYear(savings(), { massLapse }).fund.policies);
  expect(policies(ONE_IN_200) / policies(0)).toBeCloseTo(0.8, 12);
  expect(policies(-3)).toBe(policies(0));
  const change = (point) => {
    const value = savingsValuer(savings({}, { points: [{ ...POINT, ...point }] }));
    return value(scenario({ massLapse: ONE_IN_200 })).value - value(scenario({})).value;
  };
  expect(change({ fee: 0.015, guaranteedRate: -0.05, policies: 5 })).toBeLessThan(-5000);
  expect(change({ guaranteedRate: 0.045 })).toBeGreaterThan(5000);
});

test('the slope turns the curve, and the curvature lifts its middle', () => {
  const moves = (shocks) => {
    const [moved, still] = [shocks, {}].map((each) => marketWithCredit(savings(), scenario(each).point).curve);
    return range(101).map((t) => Math.log(still[t] / moved[t]) / t);
  };
  const [slope, hump] = [moves({ slope: 1 }), moves({ curvature: 1 })];
  expect(slope[1]).toBeCloseTo(0.003 * (1 - 8 * (1 - Math.exp(-0.25))), 12);
  expect([slope[6] < 0, slope[7] > 0, slope[100] > 0.9 * 0.003]).toEqual([true, true, true]);
  expect(hump[7]).toBeCloseTo(0.0015, 5);
  expect(Math.max(hump[1], hump[30])).toBeLessThan(hump[7] / 2);
  // Long guarantees against short bonds gain when long rates rise, and bonds against no liability lose on the hump.
  const change = (options, point, shocks) => {
    const value = savingsValuer(savings(options, { points: [{ ...POINT, ...point }] }));
    return value(scenario(shocks)).value - value(scenario({})).value;
  };
  expect(change({ assets: { bondMaturity: 3 } }, { term: 40, guaranteedRate: 0.03 }, { slope: 2 })).toBeGreaterThan(
    1e4,
  );
  expect(change({}, { term: 1 }, { curvature: 2 })).toBeLessThan(-1e3);
});

test('a scenario that scales an assumption has the value of a model with that assumption', () => {
  const scaled = (risk, options) => {
    const drivers = { [risk]: { kind: 'level', position: 0, unit: 1 } };
    return savingsValuer(savings(options, { drivers }))({ point: [1.5], paths: 100, seed: 1 }).value;
  };
  const assumed = (options) => savingsValuer(savings(options, { drivers: {} }))(scenario({}, 100)).value;
  expect(scaled('rateVolatility') / assumed({ economy: { rateVolatility: 0.009 } })).toBeCloseTo(1, 11);
  expect(scaled('expenses') / assumed({ expenses: { perPolicy: 52.5, ofReserves: 0.003 } })).toBeCloseTo(1, 11);
});

test('on a flat curve a corporate bond at par earns the risk-free rate, until its spread moves', () => {
  const assets = { bonds: 1, equity: 0, property: 0, bondCoupon: 0.04, bondMaturity: 2 };
  const drivers = { spread: { kind: 'level', position: 0, unit: 1 } };
  const [plain, risky] = [undefined, { share: 0.5, spread: 0.04 }].map((credit) =>
    savingsValuer(savings({ economy: STILL, assets, credit }, { curve: FLAT, points: [POINT], drivers })),
  );
  expect(risky(today(2)).value / plain(today(2)).value).toBeCloseTo(1, 11);
  const returnAt = (scale) => risky({ point: [scale], paths: 2, seed: 1 }).figures.firstYearReturn;
  expect(returnAt(1)).toBeCloseTo(0.04, 12);
  // Half of the ladder is left, less its defaults, with a year to run at 2% more.
  expect(returnAt(2)).toBeCloseTo(0.04 - 0.5 * Math.exp(-0.02) * (1 - Math.exp(-0.02)), 12);
});

test('future premiums match a projection by hand', () => {
  const [premium, stay, credited] = [1e5, 0.99 * 0.95, 0.9 * 0.04 - 0.006];
  const options = {
    economy: STILL,
    assets: { bonds: 0, equity: 0, property: 0 },
    profitSharing: { smoothingReserve: 0, smoothingCap: 0 },
    lapses: { structural: [0.05], maximumRise: 0, maximumFall: 0 },
    expenses: { perPolicy: 0, ofReserves: 0 },
  };
  const mortality = { firstAge: 0, rates: [Array(120).fill(0.01)] };
  let [account, bestEstimate] = [POINT.reserve, 0];
  for (let year = 1; year <= POINT.term; year++) {
    account *= 1 + credited;
    const paid = year === POINT.term ? account : (1 - stay) * account - stay * premium;
    bestEstimate += stay ** (year - 1) * paid * FLAT[year];
    account += premium;
  }
  const { figures } = savingsValuer(savings(options, { curve: FLAT, mortality, points: [{ ...POINT, premium }] }))(
    today(2),
  );
  expect(figures.bestEstimate / bestEstimate).toBeCloseTo(1, 12);
});

describe('under French practice', () => {
  /** A year at 2% in cash, for two like model points of which one has a guarantee. Policyholders' share is all of it. */
  function year(smoothingReserve, guaranteedRate, fundsGuarantees) {
    const { spec, points, curve, mortality } = savings(
      {
        assets: { bonds: 0, equity: 0, property: 0, capital: 0 },
        profitSharing: { share: 1, smoothingReserve, minimumRelease: 0, fundsGuarantees },
        lapses: { structural: [0], maximumRise: 0, maximumFall: 0, competitorSpread: 0 },
        expenses: { perPolicy: 0, ofReserves: 0 },
      },
      {
        mortality: { firstAge: 0, rates: [Array(120).fill(0)] },
        points: [guaranteedRate, 0].map((rate) => ({ ...POINT, reserve: 100, fee: 0, guaranteedRate: rate })),
      },
    );
    const fund = openingFund(spec, points, curve);
    const market = {
      prices: Float64Array.from(range(15), (m) => 1.02 ** -(m + 1)),
      equityGrowth: 1,
      propertyGrowth: 1,
    };
    const paid = advance(fund, rulesOf(spec, points), scheduleOf(spec, points, mortality, 0, AS_EXPECTED), 0, market);
    return [...fund.reserves, fund.smoothingReserve, paid.shareholders];
  }

  test.each([
    ['the smoothing reserve funds a guarantee', 0.02, 0.03, [103, 102, 3.08, 0], [103, 102, 4.08, -1]],
    ['a guarantee counts towards the profit share', 0, 0.03, [103, 101, 0, 0], [103, 102, 0, -1]],
    ['shareholders pay what is left', 0, 0.05, [105, 100, 0, -1], [105, 102, 0, -3]],
  ])('%s', (_, smoothing, guarantee, french, otherwise) => {
    const close = (values) => values.map((value) => expect.closeTo(value, 10));
    expect(year(smoothing, guarantee, true)).toEqual(close(french));
    expect(year(smoothing, guarantee, false)).toEqual(close(otherwise));
  });
});

test("the internal model's shocks have fat tails, pass for shocks, and give sane values at their extremes", async () => {
  const { data, generator } = await internalModel();
  const { names, columns } = generate(generator);
  expect([names, columns[0].length]).toEqual([RISKS, 100_000]);
  const value = savingsValuer(data);
  for (const [position, column] of columns.entries()) {
    checkStandard({ source: 'example', names, values: columns }, position);
    expect(standardDeviation(column)).toBeCloseTo(1, 1);
    expect(skewnessAndKurtosis(column).excessKurtosis).toBeGreaterThan(0.7);
    for (const row of extent(column).map((extreme) => column.indexOf(extreme))) {
      const { value: ownFunds, figures } = value({ point: columns.map((each) => each[row]), paths: 1000, seed: 1 });
      expect(ownFunds).toBeGreaterThan(-0.5 * figures.openingAssets);
      expect(ownFunds).toBeLessThan(Math.min(figures.assets, 0.5 * figures.openingAssets));
      expect(Math.abs(figures.leakage)).toBeLessThan(4 * figures.leakageStandardError);
    }
  }
});

describe('a run file', () => {
  const rows = normalRows(100);
  async function resultOf(model, names, table = rows, files = {}) {
    const study = {
      scenarios: 's.csv',
      model,
      method: 'exhaustive',
      alpha: 0.05,
      innerPaths: 4,
      ownFunds0: 1e8,
      discount: 1,
    };
    const folder = folderWith({
      'run.json': study,
      's.csv': scenarioCsv(table, names),
      'm.mjs': 'export default () => 0',
      ...files,
    });
    return (await run(join(folder, 'run.json'), { out: join(folder, 'out'), workers: 1 })).result;
  }
  const SAVINGS = { builtin: 'savings' };
  const scrOf = async (...given) => (await resultOf(...given)).scr;

  test('gets corporate bonds from a spread factor, and is told so', async () => {
    const { scr, notes } = await resultOf(SAVINGS, ['equity', 'Spread']);
    expect(notes.join()).toContain('35% of the bonds were taken to be corporate');
    expect(scr).toBe(await scrOf({ ...SAVINGS, credit: { share: 0.35 } }, ['equity', 'spread']));
    expect(scr).not.toBe(await scrOf({ ...SAVINGS, credit: { share: 0 } }, ['equity', 'spread']));
  });

  test("may spell a risk's name loosely", async () => {
    expect(await scrOf(SAVINGS, ['rate_volatility', 'Mass lapse'])).toBe(
      await scrOf(SAVINGS, ['rateVolatility', 'massLapse']),
    );
  });

  test('that maps a column named spread to another risk gets only that risk', async () => {
    expect(await scrOf({ ...SAVINGS, columns: { rates: 'spread' } }, ['equity', 'spread'])).toBe(
      await scrOf(SAVINGS, ['equity', 'rates']),
    );
  });

  test("leaves another model's column alone if it holds no shocks, or if told to", async () => {
    const savings = { ...SAVINGS, columns: { rates: false } };
    const other = { module: './m.mjs' };
    const levels = rows.map(([equity, z]) => [equity, 120 + 10 * z]);
    const without = await scrOf([savings, other], ['equity', 'other']);
    const left = await resultOf([savings, other], ['equity', 'spread'], levels);
    expect([left.scr, left.notes.join()]).toEqual([without, expect.stringContaining('left to the other models')]);
    expect(await scrOf([{ ...SAVINGS, columns: { rates: false, spread: false } }, other], ['equity', 'spread'])).toBe(
      without,
    );
    expect((await resultOf([savings, other], ['equity', 'spread'])).notes.join()).toContain('drives this model too');
    for (const model of [SAVINGS, [SAVINGS, { builtin: 'annuities' }]])
      await expect(resultOf(model, ['equity', 'spread'], levels)).rejects.toThrow(
        'column "spread": the built-in model takes standard normal',
      );
  });

  test('takes premiums from a key or from a column, and refuses premiums that nobody pays', async () => {
    const withPoints = (keys, columns, cells) =>
      scrOf({ ...SAVINGS, ...SAVINGS_BASIS, modelPoints: 'p.csv', ...keys }, undefined, rows, {
        'p.csv': `age,seniority,term,reserve,guaranteed_rate,fee,${columns}\n50,5,10,1e9,0.01,0.006,${cells}\n`,
      });
    const key = { premiums: { ofReserves: 0.125 } };
    const byKey = await withPoints(key, 'policies', '20000');
    expect(await withPoints({}, 'policies,Future premium', '20000,125e6')).toBe(byKey);
    expect(await withPoints({}, 'policies,premium', '20000,125e6')).not.toBe(byKey);
    await expect(withPoints({}, 'policies,future_premium', '0,5')).rejects.toThrow(
      'p.csv, line 2, column "future_premium"',
    );
    await expect(withPoints(key, 'policies', '0')).rejects.toThrow('p.csv: model point 1 has no policies');
  });
});
