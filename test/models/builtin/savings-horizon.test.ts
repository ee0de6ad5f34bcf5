import { describe, expect, test } from 'vitest';
import { range } from '../../../lib/math/order.ts';
import { instrumentsOf } from '../../../lib/models/builtin/savings/instruments.ts';
import { sampleModelPoints } from '../../../lib/models/builtin/savings/model-points.ts';
import { savingsValuer } from '../../../lib/models/builtin/savings/valuation.ts';
import { paying, STILL, savings, scenario, today } from './savings-data.ts';

const POINT = { age: 50, seniority: 5, term: 10, policies: 20_000, reserve: 1e9, guaranteedRate: 0.01, fee: 0.006 };
const JOBS = [today(40), scenario({ equity: -2.5, rates: 2 }, 40), scenario({ equity: 2, rates: -2 }, 40)];
const valuesOf = (data) => JOBS.map(savingsValuer(data)).map(({ value }) => value);
const tableOf = (rates) => ({ firstAge: 50, rates: [rates] });
const lapsing = (structural) => ({ lapses: { structural, maximumFall: 0 } });

function expectSame(values, others, tolerance) {
  for (const [at, value] of values.entries()) expect(Math.abs(value - others[at])).toBeLessThan(tolerance);
}

describe.each(['pseudo-random', 'sobol'])('with %s paths', (sampling) => {
  test.each([
    ['matures', 10, {}, { points: [POINT] }],
    ['matures in year one', 1, {}, { points: [{ ...POINT, term: 1 }] }],
    ['matures in year 45', 45, {}, { points: [{ ...POINT, term: 45 }] }],
    ['outlives the mortality table', 3, {}, { points: [POINT], mortality: tableOf([0.01, 0.01]) }],
    [
      'lapses',
      3,
      { ...lapsing([0, 0, 1]), realWorld: { lapseVolatility: 0 } },
      { points: [{ ...POINT, seniority: 0 }] },
    ],
    [
      'matures, with every option',
      10,
      { credit: {}, profitSharing: { fundsGuarantees: true } },
      { points: paying([POINT]) },
    ],
  ])('the horizon does not matter to a book that %s', (_, last, options, data) => {
    const at = (years) => valuesOf(savings({ ...options, years, economy: { sampling } }, data));
    for (const years of [last + 1, last + 30, 100]) expectSame(at(years), at(last), 1e-4);
  });

  test('a small model point that lives on adds in proportion to its size', () => {
    const withSmall = (size) => {
      const small = { ...POINT, age: 30, term: 40, reserve: size, policies: size / 50_000 };
      return valuesOf(savings({ economy: { sampling } }, { points: size ? [POINT, small] : [POINT] }));
    };
    for (const size of [1e-3, 1, 1e3, 1e6]) expectSame(withSmall(size), withSmall(0), 0.5 * size);
  });
});

test.each([
  ['maturity', {}, { points: [{ ...POINT, term: 1 }] }],
  ['the end of the mortality table', {}, { mortality: tableOf([1]) }],
  ['lapses', lapsing([1]), {}],
])(
  'policyholders who all leave in year one by %s take the smoothing reserve and their share of the gains',
  (_, options, data) => {
    // All in equity that pays nothing out, so the year has no income and the guarantee is credited.
    const assets = { bonds: 0, equity: 1, property: 0, equityGain: 0.2, dividendYield: 0, turnover: 0 };
    const keys = { economy: STILL, assets, profitSharing: { minimumRelease: 0 }, ...options };
    const value = savingsValuer(
      savings(
        { ...keys, expenses: { perPolicy: 0, ofReserves: 0 }, lapses: { ...options.lapses, competitorSpread: 0.1 } },
        { curve: range(60).map((t) => 1.03 ** -t), points: [POINT], ...data },
      ),
    );
    const [reserve, smoothing, book] = [1.01e9, 0.02e9, 1.11e9];
    const gains = book * 1.2 * 1.03 - book;
    const bonus = (0.9 * gains * (reserve + smoothing)) / (1.09 * reserve + smoothing);
    expect(value(today(2)).figures.bestEstimate).toBeCloseTo((reserve + smoothing + bonus) / 1.03, 3);
  },
);

test('own funds have no jump as lapses take the last policy', () => {
  const at = (rate) =>
    valuesOf(savings({ ...lapsing([rate]), realWorld: { lapseVolatility: 0 } }, { points: [POINT] }));
  for (const rate of [0.5, 1]) expectSame(at(rate - 1e-7), at(rate), 100);
});

test.each([1, 2, 10, 40, 100])('with no risk the capital is 0 at a horizon of %d years', (years) => {
  const realWorld = { equityPremium: 0, propertyPremium: 0 };
  const everything = { credit: {}, profitSharing: { fundsGuarantees: true }, ...lapsing([0.6, 0.1]) };
  for (const options of [{}, everything]) {
    for (const points of [sampleModelPoints(), [POINT], [{ ...POINT, term: 1 }], paying(sampleModelPoints())]) {
      const data = savings({ ...options, years, realWorld, economy: STILL }, { points, drivers: {} });
      const value = savingsValuer(data);
      const now = value(today(2));
      expect(Math.abs(now.value - data.curve[1] * value(scenario({}, 2)).value)).toBeLessThan(1e-4);
      expect(Math.abs(now.figures.leakage)).toBeLessThan(1e-4);
    }
  }
});

test('the replicating instruments of a matured book do not depend on the horizon', () => {
  const names = (years) => instrumentsOf(savings({ years }, { points: [POINT] })).map(({ name }) => name);
  expect(names(40)).toEqual(names(10));
  expect(names(40)).toContain('zero-coupon bond of 20 y');
  expect(names(40)).not.toContain('zero-coupon bond of 30 y');
});
