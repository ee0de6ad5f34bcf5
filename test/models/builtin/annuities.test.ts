import { expect, test } from 'vitest';
import { normalCdf } from '../../../lib/math/normal.ts';
import { range } from '../../../lib/math/order.ts';
import { mean, standardDeviation } from '../../../lib/math/statistics.ts';
import { annuitiesSchema, prepareAnnuities, sampleAnnuitants } from '../../../lib/models/builtin/annuities/prepare.ts';
import { annuitiesValuer } from '../../../lib/models/builtin/annuities/valuation.ts';
import { sampleCurve } from '../../../lib/models/builtin/economy/curve.ts';
import { sampleMortality } from '../../../lib/models/builtin/mortality.ts';

const RISKS = ['inflation', 'longevity', 'rates', 'equity'];
const shock = Object.fromEntries(RISKS.map((risk, position) => [risk, { kind: 'shock', position }]));

function valuer(options = {}, data = {}) {
  const spec = annuitiesSchema.parse({ builtin: 'annuities', ...options });
  return annuitiesValuer({
    spec,
    curve: sampleCurve(80),
    mortality: sampleMortality(),
    points: sampleAnnuitants(),
    drivers: shock,
    ...data,
  });
}

const today = (paths) => ({ today: true, point: [], paths, seed: 1 });
const flat = { curve: range(81).map((t) => 1.04 ** -t), points: [{ age: 0, annuity: 100, deferral: 0 }] };
const FREE = { floor: -1, cap: 10 };

test('with no limits on indexation, the best estimate is a geometric sum whatever the volatility', () => {
  const value = valuer(
    { indexation: FREE, improvement: 0, expenses: 0 },
    { ...flat, mortality: { firstAge: 0, rates: [Array(99).fill(0.05)] } },
  );
  const ratio = (0.95 * 1.021) / 1.04;
  const { figures, standardError, checks } = value(today(20_000));
  expect(Math.abs(figures.bestEstimate - (100 * ratio * (1 - ratio ** 80)) / (1 - ratio))).toBeLessThan(
    4 * standardError,
  );
  expect(standardError).toBeLessThan(0.3);
  expect(checks.map(({ passed }) => passed)).toEqual([true, true, true]);
});

test("one year's floor and cap have Black's price", () => {
  const value = valuer(
    { inflation: { volatility: 0.03 }, expenses: 0 },
    { ...flat, mortality: { firstAge: 0, rates: [[0]] } },
  );
  const call = (strike) => {
    const d = Math.log(1.021 / strike) / 0.03 + 0.015;
    return 1.021 * normalCdf(d) - strike * normalCdf(d - 0.03);
  };
  const { figures, standardError } = value(today(20_000));
  expect(Math.abs(figures.bestEstimate - (100 * (1 + call(1) - call(1.05))) / 1.04)).toBeLessThan(4 * standardError);
  expect(standardError).toBeLessThan(0.005);
});

test.each([
  ['the sample book', {}, {}],
  ['a book that outlives the horizon', {}, { ...flat, mortality: { firstAge: 0, rates: [Array(99).fill(0.001)] } }],
  ['a book that ends in year one', {}, { ...flat, mortality: { firstAge: 0, rates: [[0.1]] } }],
  [
    'a deferred book with short bonds',
    { assets: { bondMaturity: 1 } },
    { points: [{ age: 30, annuity: 1, deferral: 35 }] },
  ],
  ['a cap that bites', { indexation: { cap: 0.01 } }, {}],
])('with no risk, own funds in a year are those of today with interest, for %s', (_, options, data) => {
  const value = valuer(
    { inflation: { volatility: 0 }, realWorld: { equityPremium: 0 }, ...options },
    { drivers: {}, ...data },
  );
  const discount = (data.curve ?? sampleCurve(1))[1];
  expect((value({ point: [], paths: 2, seed: 1 }).value * discount) / value(today(2)).value).toBeCloseTo(1, 11);
});

test('the means of the groups of paths average to the value, and their spread is its error', () => {
  const value = valuer();
  for (const job of [today(100), { point: [2, 1, 0, -1], paths: 100, seed: 1 }]) {
    const { groupMeans, standardError } = value(job);
    expect(standardDeviation(groupMeans) / Math.sqrt(50) / standardError).toBeCloseTo(1, 9);
    expect(groupMeans[0] / value({ ...job, paths: 2 }).value).toBeCloseTo(1, 12);
    const uneven = value({ ...job, paths: 246 });
    expect([uneven.groupMeans.length, mean(uneven.groupMeans) / uneven.value]).toEqual([50, expect.closeTo(1, 12)]);
  }
  expect(value(today(2)).groupMeans).toBeUndefined();
});

test('a book that is never paid is refused', async () => {
  const spec = annuitiesSchema.parse({ builtin: 'annuities', modelPoints: 'p.csv' });
  const read = async () => Buffer.from('age,annuity,deferral\n100,5,20\n');
  await expect(prepareAnnuities(spec, read, { names: [], values: [] })).rejects.toThrow(
    'p.csv: no annuity is ever paid',
  );
});

test('own funds fall with inflation, longevity, and a fall in rates or equity; a full hedge takes the inflation away', () => {
  const change = (value, shocks) =>
    value({ point: RISKS.map((risk) => shocks[risk] ?? 0), paths: 1000, seed: 1 }).value /
      value({ point: [0, 0, 0, 0], paths: 1000, seed: 1 }).value -
    1;
  for (const shocks of [{ inflation: 2 }, { longevity: 2 }, { equity: -2 }])
    expect(change(valuer(), shocks)).toBeLessThan(-0.05);
  expect(change(valuer({ assets: { bondMaturity: 10 } }), { rates: -2 })).toBeLessThan(-0.05);
  const hedged = valuer(
    {
      indexation: FREE,
      inflation: { volatility: 0 },
      assets: { surplus: 0, equity: 0, indexLinked: 1, bondMaturity: 80 },
    },
    { drivers: { inflation: shock.inflation } },
  );
  const { value, figures } = hedged({ point: [3], paths: 2, seed: 1 });
  expect(Math.abs(value / figures.assets)).toBeLessThan(1e-12);
});

test('a value does not depend on the paths and seeds of the jobs before it', () => {
  const value = valuer();
  for (const job of [today(10), today(100), today(10), { ...today(10), seed: 2 }])
    expect(value(job)).toEqual(valuer()(job));
});
