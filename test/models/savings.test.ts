import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { range } from '../../lib/math/order.ts';
import { mean, standardDeviation, sum } from '../../lib/math/statistics.ts';
import { sampleCurve } from '../../lib/models/economy/curve.ts';
import { generatePaths } from '../../lib/models/economy/inner-paths.ts';
import { sampleMortality } from '../../lib/models/mortality.ts';
import { SAVINGS_RISKS, savingsSchema } from '../../lib/models/savings/assumptions.ts';
import { openingFund, rulesOf, scheduleOf } from '../../lib/models/savings/fund.ts';
import { sampleModelPoints } from '../../lib/models/savings/model-points.ts';
import { advance, bookValue, project } from '../../lib/models/savings/projection.ts';
import { savingsValuer } from '../../lib/models/savings/valuation.ts';

const RISKS = Object.keys(SAVINGS_RISKS);

function savings(options = {}, { points = sampleModelPoints(), ...data } = {}) {
  return {
    spec: savingsSchema.parse({ builtin: 'savings', ...options }),
    curve: sampleCurve(135),
    mortality: sampleMortality(),
    points: points.toSorted((a, b) => b.term - a.term),
    drivers: Object.fromEntries(RISKS.map((risk, position) => [risk, { kind: 'shock', position }])),
    ...data,
  };
}

const today = (paths = 1000, seed = 1) => ({ today: true, point: [], paths, seed });
const scenario = (shocks, paths = 1000) => ({ point: RISKS.map((risk) => shocks[risk] ?? 0), paths, seed: 1 });
const STILL = { rateVolatility: 0, equityVolatility: 0, propertyVolatility: 0 };

describe('the kernel', () => {
  const oracle = { generate: generatePaths, project };
  const between = (least, most) => fc.integer({ min: 0, max: 20 }).map((step) => least + ((most - least) * step) / 20);

  test('agrees with the TypeScript projection to 1e-10 on the sample portfolio', () => {
    const [fast, plain] = [savingsValuer(savings()), savingsValuer(savings(), oracle)];
    for (const job of [today(), scenario({ equity: -3, rates: 3 }), scenario({ rates: -4, volatility: 2, lapse: 2 })]) {
      expect(Math.abs(fast(job).value / plain(job).value - 1)).toBeLessThan(1e-10);
    }
  });

  test('agrees with it for any assumptions, sizes and shocks', () => {
    const options = fc.record({
      years: fc.integer({ min: 1, max: 90 }),
      economy: fc.record({ rateVolatility: between(0, 0.02), meanReversion: between(0, 0.5) }),
      assets: fc.record({
        bonds: between(0, 0.6),
        equity: between(0, 0.3),
        property: between(0, 0.1),
        bondMaturity: fc.integer({ min: 1, max: 30 }),
        turnover: between(0, 1),
        capital: between(0, 0.2),
      }),
      profitSharing: fc.record({ share: between(0, 1), smoothingCap: between(0, 0.1), minimumRelease: between(0, 1) }),
      lapses: fc.record({
        structural: fc.array(between(0, 0.3), { minLength: 1 }),
        maximumRise: between(0, 1),
        maximumFall: between(0, 0.2),
      }),
    });
    const point = fc.array(between(-5, 5), { minLength: 6, maxLength: 6 });
    fc.assert(
      fc.property(
        options,
        fc.integer({ min: 1, max: 30 }),
        point,
        fc.integer({ min: 1, max: 11 }),
        (chosen, size, shocks, pairs) => {
          const data = savings(chosen, { points: sampleModelPoints(size) });
          const job = { point: shocks, paths: 2 * pairs, seed: size };
          const [fast, plain] = [savingsValuer(data)(job), savingsValuer(data, oracle)(job)];
          const { bestEstimate, assets } = plain.figures;
          expect(Math.abs(fast.value - plain.value)).toBeLessThan(
            1e-10 * Math.max(Math.abs(plain.value), assets / 100),
          );
          expect(Math.abs(fast.figures.bestEstimate / bestEstimate - 1)).toBeLessThan(1e-10);
        },
      ),
      { seed: 1, numRuns: 300 },
    );
  });

  test('gives a value that does not depend on what it valued before', () => {
    const value = savingsValuer(savings());
    const first = value(scenario({ equity: -1 }));
    value(scenario({ volatility: 2 }, 3000));
    value(today(10, 9));
    for (const risk of ['mortality', 'lapse']) {
      value(scenario({}));
      expect(value(scenario({ [risk]: 2 }))).toEqual(savingsValuer(savings())(scenario({ [risk]: 2 })));
    }
    expect(value(scenario({ equity: -1 }))).toEqual(first);
  });
});

describe('with no volatility', () => {
  const [rate, reserve, policies, death, lapse, term] = [0.04, 1e6, 50, 0.01, 0.05, 12];

  test.each([
    ['cash, and a rate from profit sharing', 0, 0.01, 0.9 * rate - 0.006],
    ['bonds at par, and a rate from profit sharing', 1, 0.01, 0.9 * rate - 0.006],
    ['bonds at par, and a guarantee that bites', 1, 0.035, 0.035],
  ])('a fund of %s matches its projection by hand', (_, bonds, guaranteedRate, credited) => {
    const data = savings(
      {
        economy: STILL,
        assets: { bonds, equity: 0, property: 0, bondCoupon: rate },
        profitSharing: { smoothingReserve: 0, smoothingCap: 0 },
        lapses: { structural: [lapse], maximumRise: 0, maximumFall: 0 },
      },
      {
        curve: range(60).map((t) => (1 + rate) ** -t),
        mortality: { firstAge: 0, rates: [Array(120).fill(death)] },
        points: [{ age: 40, seniority: 0, term, policies, reserve, guaranteedRate, fee: 0.006 }],
      },
    );
    const stay = (1 - death) * (1 - lapse);
    const bestEstimate = sum(
      range(term).map((t) => {
        const held = reserve * ((1 + credited) * stay) ** t;
        const benefits = held * (1 + credited) * (t === term - 1 ? 1 : 1 - stay);
        return (benefits + 0.002 * held + 35 * 1.02 ** t * policies * stay ** t) / (1 + rate) ** (t + 1);
      }),
    );
    const { value, figures } = savingsValuer(data)(today(2));
    expect(figures.bestEstimate / bestEstimate).toBeCloseTo(1, 12);
    expect(value / (1.09 * reserve - bestEstimate)).toBeCloseTo(1, 11);
  });

  test('the whole fund has no leakage, and own funds in a year are those of today with interest', () => {
    const realWorld = { equityPremium: 0, propertyPremium: 0 };
    const data = savings({ economy: STILL, realWorld, years: 90 }, { drivers: {} });
    const value = savingsValuer(data);
    const { figures, standardError, value: now } = value(today(4));
    expect(Math.abs(figures.leakage / figures.assets)).toBeLessThan(1e-14);
    expect(standardError).toBe(0);
    const later = value({ point: [0], paths: 4, seed: 1 });
    expect((later.value * data.curve[1]) / now).toBeCloseTo(1, 12);
    expect(later.figures.firstYearReturn).toBeCloseTo(1 / data.curve[1] - 1, 13);
  });
});

test('book assets equal reserves, smoothing reserve and capital after every year of wild markets', () => {
  const { spec, points, curve, mortality } = savings();
  const fund = openingFund(spec, points, curve);
  const schedule = scheduleOf(spec, points, mortality, 0, { mortality: 1, lapse: 1 });
  for (const year of range(40)) {
    const prices = Float64Array.from(range(15), (m) => Math.exp(-(0.03 + 0.05 * Math.sin(year)) * (m + 1)));
    advance(fund, rulesOf(spec, points), schedule, year, {
      prices,
      equityGrowth: 1 + 0.4 * Math.cos(3 * year),
      propertyGrowth: 0.9,
    });
    expect(bookValue(fund) / (1.09 * sum(fund.reserves) + fund.smoothingReserve)).toBeCloseTo(1, 10);
  }
});

describe.each(['pseudo-random', 'sobol'])('with %s paths', (sampling) => {
  const value = savingsValuer(savings({ economy: { sampling } }));

  test('leakage is within its error, and under 0.1% of assets with more paths', () => {
    for (const paths of [1000, 60_000]) {
      for (const job of [today(paths), scenario({ equity: -2.5, rates: 2.5 }, paths)]) {
        const { value: ownFunds, figures } = value(job);
        expect(figures.leakage / (figures.assets - figures.bestEstimate - ownFunds)).toBeCloseTo(1, 5);
        expect(Math.abs(figures.leakage)).toBeLessThan(4 * figures.leakageStandardError);
        if (paths > 1000) expect(Math.abs(figures.leakage)).toBeLessThan(0.001 * figures.assets);
      }
    }
  });

  test('the standard error is the spread between seeds', () => {
    const runs = range(80).map((seed) => value(today(200, seed)));
    const ratio =
      standardDeviation(runs.map((run) => run.value)) / Math.sqrt(mean(runs.map((run) => run.standardError ** 2)));
    expect(Math.abs(ratio - 1)).toBeLessThan(0.25);
  });
});

test('own funds fall with equity and property, with volatility, and with a sharp move of rates either way', () => {
  const value = savingsValuer(savings());
  const at = (shocks) => value(scenario(shocks)).value;
  const byEquity = [-3, -2, -1, 0, 1, 2].map((equity) => at({ equity }));
  expect(byEquity).toEqual(byEquity.toSorted((a, b) => a - b));
  for (const shocks of [{ rates: 2.6 }, { rates: -2.6 }, { property: -2.6 }, { volatility: 2.6 }]) {
    expect(at(shocks)).toBeLessThan(0.98 * at({}));
  }
  for (const risk of ['mortality', 'lapse']) expect(at({ [risk]: 2.6 })).not.toBe(at({}));
});
