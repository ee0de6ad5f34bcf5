import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { range } from '../../../lib/math/order.ts';
import { mean, standardDeviation, sum } from '../../../lib/math/statistics.ts';
import { drawPaths, writeFields } from '../../../lib/models/builtin/economy/inner-paths.ts';
import { AS_EXPECTED, openingFund, rulesOf, scheduleOf } from '../../../lib/models/builtin/savings/fund.ts';
import { sampleModelPoints } from '../../../lib/models/builtin/savings/model-points.ts';
import { advance, bookValue, project } from '../../../lib/models/builtin/savings/projection.ts';
import { savingsValuer } from '../../../lib/models/builtin/savings/valuation.ts';
import { paying, RISKS, STILL, savings, scenario, today } from './savings-data.ts';

test.each([{}, { representativePaths: 20 }])('a value does not depend on the jobs before it, with %o', (options) => {
  const value = savingsValuer(savings(options));
  const sizes = [10, 100, 400, 10, 400, 100, 2, 40, 60, 10, 400];
  sizes.forEach((paths, at) => {
    const job = scenario({ equity: -1, lapse: at % 2, rateVolatility: at % 3 }, paths, at < 10 ? 1 : 2);
    expect(value(job)).toEqual(savingsValuer(savings(options))(job));
  });
});

test('numbers of paths that take turns are each drawn once', () => {
  const drawn: number[] = [];
  const counting: typeof drawPaths = (plan, first, pairs) => {
    drawn.push(2 * pairs);
    return drawPaths(plan, first, pairs);
  };
  const value = savingsValuer(savings({ years: 5 }), { drawPaths: counting, writeFields, project });
  for (const paths of [10, 100, 1000, 10, 100, 1000]) value(scenario({}, paths));
  expect(drawn).toEqual([10, 100, 1000]);
});

describe('the kernel', () => {
  const oracle = { drawPaths, writeFields, project };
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
      credit: fc.option(fc.record({ share: between(0, 1), spread: between(0, 0.05) }), { nil: undefined }),
      profitSharing: fc.record({
        fundsGuarantees: fc.boolean(),
        share: between(0, 1),
        smoothingCap: between(0, 0.1),
        minimumRelease: between(0, 1),
      }),
      lapses: fc.record({
        structural: fc.array(fc.oneof(between(0, 0.3), between(0, 1)), { minLength: 1 }),
        maximumRise: between(0, 1),
        maximumFall: between(0, 0.2),
      }),
    });
    const point = fc.array(between(-5, 5), { minLength: RISKS.length, maxLength: RISKS.length });
    const book = fc.record({
      size: fc.integer({ min: 1, max: 30 }),
      longest: fc.integer({ min: 1, max: 80 }),
      premiums: fc.oneof(fc.constant(0), between(0, 0.2)),
    });
    fc.assert(
      fc.property(
        options,
        book,
        point,
        fc.integer({ min: 1, max: 11 }),
        (chosen, { size, longest, premiums }, shocks, pairs) => {
          const points = sampleModelPoints(size).map((each) => ({ ...each, term: 1 + (each.term % longest) }));
          const data = savings(chosen, { points: paying(points, premiums) });
          const job = { point: shocks, paths: 2 * pairs, seed: size };
          const [fast, plain] = [savingsValuer(data)(job), savingsValuer(data, oracle)(job)];
          const { leakage, assets } = plain.figures;
          expect(Math.abs(fast.value - plain.value)).toBeLessThan(
            1e-10 * Math.max(Math.abs(plain.value), Math.abs(assets) / 100),
          );
          expect(Math.abs(fast.figures.leakage - leakage)).toBeLessThan(1e-10 * plain.figures.openingAssets);
        },
      ),
      { seed: 1, numRuns: 300 },
    );
  });

  test('gives a value that does not depend on what it valued before', () => {
    const value = savingsValuer(savings({ credit: {} }));
    const first = value(scenario({ equity: -1 }));
    value(scenario({ volatility: 2, rateVolatility: 2 }, 3000));
    value(today(10, 9));
    for (const risk of RISKS) {
      value(scenario({}));
      expect(value(scenario({ [risk]: 2 }))).toEqual(savingsValuer(savings({ credit: {} }))(scenario({ [risk]: 2 })));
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

test.each([
  ['as it comes', {}, 0],
  ['with defaults, premiums and French practice', { credit: {}, profitSharing: { fundsGuarantees: true } }, 0.03],
])(
  'book assets equal reserves, smoothing reserve and capital after every year of wild markets, %s',
  (_, options, premiums) => {
    const { spec, points, curve, mortality } = savings(options, { points: paying(sampleModelPoints(), premiums) });
    const fund = openingFund(spec, points, curve);
    const schedule = scheduleOf(spec, points, mortality, 0, AS_EXPECTED);
    for (const year of range(40)) {
      const prices = Float64Array.from(range(15), (m) => Math.exp(-(0.03 + 0.05 * Math.sin(year)) * (m + 1)));
      advance(fund, rulesOf(spec, points), schedule, year, {
        prices,
        equityGrowth: 1 + 0.4 * Math.cos(3 * year),
        propertyGrowth: 0.9,
      });
      expect(bookValue(fund) / (1.09 * sum(fund.reserves) + fund.smoothingReserve)).toBeCloseTo(1, 10);
    }
  },
);

describe.each(['pseudo-random', 'sobol'])('with %s paths', (sampling) => {
  const value = savingsValuer(savings({ economy: { sampling } }));

  test('leakage is within its error, and under 0.1% of assets with more paths', () => {
    for (const paths of [1000, 20_000]) {
      for (const job of [today(paths), scenario({ equity: -2.5, rates: 2.5 }, paths)]) {
        const { value: ownFunds, figures } = value(job);
        expect((figures.bestEstimate + ownFunds) / figures.assets).toBeCloseTo(1, 12);
        expect(Math.abs(figures.leakage)).toBeLessThan(4 * figures.leakageStandardError);
        if (paths > 1000) expect(Math.abs(figures.leakage)).toBeLessThan(0.001 * figures.assets);
      }
    }
  });

  test('the means of the groups of paths average to the value, and their spread is its error', () => {
    const groups = sampling === 'sobol' ? 10 : 50;
    for (const job of [today(2 * groups), scenario({ equity: -2 }, 2 * groups)]) {
      const { groupMeans, standardError } = value(job);
      expect(standardDeviation(groupMeans) / Math.sqrt(groups) / standardError).toBeCloseTo(1, 9);
    }
    for (const paths of [4, 14, 246]) {
      const { groupMeans, value: ownFunds } = value(scenario({ equity: -2 }, paths));
      expect(groupMeans).toHaveLength(Math.min(groups, paths / 2));
      expect(mean(groupMeans) / ownFunds).toBeCloseTo(1, 12);
    }
    const onePair = value(today(2));
    expect(onePair.groupMeans).toBeUndefined();
    expect(value(today(2 * groups)).groupMeans[0] / onePair.value).toBeCloseTo(1, 12);
  });

  test('two paths at a time have the mean of many', () => {
    const few = range(500).map((seed) => value(scenario({ rates: -2 }, 2, seed + 2)).value);
    const many = value(scenario({ rates: -2 }, 20_000));
    const error = Math.hypot(standardDeviation(few) / Math.sqrt(few.length), many.standardError);
    expect(Math.abs(mean(few) - many.value)).toBeLessThan(3.5 * error);
  });

  test('the standard error is the spread between seeds', () => {
    const runs = range(80).map((seed) => value(today(200, seed)));
    const ratio =
      standardDeviation(runs.map((run) => run.value)) / Math.sqrt(mean(runs.map((run) => run.standardError ** 2)));
    expect(Math.abs(ratio - 1)).toBeLessThan(0.25);
  });
});

test('money that the projection loses shows as leakage, in full', () => {
  const losing = (projection, block, into) => {
    project(projection, block, into);
    into.shareholders.set(into.shareholders.map((paid) => paid - 1e6));
  };
  const { figures } = savingsValuer(savings({ economy: STILL }), { drawPaths, writeFields, project: losing })(today(4));
  expect(figures.leakage).toBeCloseTo(1e6, 3);
});

test('representative paths give no means of groups, but today does', () => {
  const value = savingsValuer(savings({ representativePaths: 20 }));
  expect(value(scenario({}, 200)).groupMeans).toBeUndefined();
  expect(value(today(200)).groupMeans).toHaveLength(50);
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
