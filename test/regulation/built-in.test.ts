import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { againstBruteForce, unevenPoints } from '../../bench/selective-shocks.ts';
import { range } from '../../lib/math/order.ts';
import { sum } from '../../lib/math/statistics.ts';
import { annuitiesSchema } from '../../lib/models/builtin/annuities/prepare.ts';
import { annuitiesValuer } from '../../lib/models/builtin/annuities/valuation.ts';
import { drawPaths, writeFields } from '../../lib/models/builtin/economy/inner-paths.ts';
import { kernelEngine } from '../../lib/models/builtin/savings/kernel.ts';
import { sampleModelPoints } from '../../lib/models/builtin/savings/model-points.ts';
import { project } from '../../lib/models/builtin/savings/projection.ts';
import { savingsValuer } from '../../lib/models/builtin/savings/valuation.ts';
import { spreadLoss } from '../../lib/regulation/shocks.ts';
import { paying, STILL, savings, today } from '../models/builtin/savings-data.ts';

const regulation = { rules: 'solvency2', symmetricAdjustment: 0, lastLiquid: 20, ufr: 0.033 };
const SELECTIVE = ['mortality', 'longevity', 'lapseUp', 'lapseDown', 'lapseMass', 'catastrophe'];
const SHOCKS = ['ratesUp', 'ratesDown', 'equity', 'property', 'spread', 'expense', ...SELECTIVE];
const NO_SHARING = { share: 0, smoothingReserve: 0 };
const flat = (rate) => range(136).map((t) => (1 + rate) ** -t);
const tableOf = (rate) => ({ firstAge: 0, rates: [Array(131).fill(rate)] });

function charges(value, paths) {
  const base = value(today(paths));
  const under = (shock) => {
    const shocked = value({ ...today(paths), shock });
    const net = base.value - shocked.value;
    const fall = (base.figures.futureDiscretionaryBenefits ?? 0) - (shocked.figures.futureDiscretionaryBenefits ?? 0);
    return { net, gross: net + fall, figures: shocked.figures };
  };
  return { base, under };
}

const ofSavings = (options, data, paths = 40) =>
  charges(savingsValuer(savings(options, { regulation, ...data })), paths);

test.each([
  [2, 7, 0.084],
  [3, 12, 0.22],
  ['unrated', 12, 0.259],
  [0, 0.2, 0.009],
  [4, 20, 0.465],
  [6, 100, 1],
])('a bond of step %s and duration %f loses %f to the spread shock', (step, duration, loss) => {
  expect(spreadLoss(step, duration)).toBeCloseTo(loss, 12);
});

describe('savings with no chance in it, against sums over the years', () => {
  const [RATE, DEATHS, LAPSES, EXPENSE] = [0.03, 0.01, 0.05, 2];
  const point = { age: 50, seniority: 0, term: 12, policies: 10, reserve: 10_000, fee: 0.005 };
  const [cheap, dear] = [0, 0.05].map((guaranteedRate) => ({ ...point, guaranteedRate }));
  const book = (points, more = {}) =>
    ofSavings(
      {
        economy: STILL,
        profitSharing: NO_SHARING,
        lapses: { structural: [LAPSES], maximumRise: 0, maximumFall: 0 },
        expenses: { perPolicy: EXPENSE, ofReserves: 0, inflation: 0.02 },
        ...more,
      },
      { points, curve: flat(RATE), mortality: tableOf(DEATHS) },
      2,
    );

  function guaranteed({ reserve, policies, guaranteedRate, term }, basis = {}) {
    const { deaths = DEATHS, firstDeaths = deaths, lapses = LAPSES, expense = EXPENSE, inflation = 0.02 } = basis;
    let [left, value] = [1, 0];
    for (let year = 1; year <= term; year++) {
      const staying = year === term ? 0 : (1 - (year === 1 ? firstDeaths : deaths)) * (1 - lapses);
      const benefit = reserve * (1 + guaranteedRate) ** year * (1 - staying);
      value += (left * (benefit + policies * expense * (1 + inflation) ** (year - 1))) / (1 + RATE) ** year;
      left *= staying;
    }
    return value;
  }
  const rise = (each, basis) => guaranteed(each, basis) - guaranteed(each);

  // The two points move in opposite ways, so a shock to the whole book would let one offset the other.
  test.each([
    ['mortality', rise(cheap, { deaths: 1.15 * DEATHS })],
    ['longevity', rise(dear, { deaths: 0.8 * DEATHS })],
    ['catastrophe', rise(cheap, { firstDeaths: DEATHS + 0.0015 })],
    ['lapseUp', rise(cheap, { lapses: 1.5 * LAPSES })],
    ['lapseDown', rise(dear, { lapses: 0.5 * LAPSES })],
    ['lapseMass', 0.4 * (cheap.reserve - guaranteed(cheap))],
    ['expense', 2 * rise(cheap, { expense: 1.1 * EXPENSE, inflation: 0.03 })],
  ])('the %s shock falls on the policies that it hurts', (shock, expected) => {
    expect(expected).toBeGreaterThan(1);
    expect(book([cheap, dear]).under(shock).net).toBeCloseTo(expected, 6);
  });

  test('70% of a group pension leaves in the mass lapse, if that hurts', () => {
    const [group, dearGroup] = [cheap, dear].map((each) => ({ ...each, groupPension: true }));
    const profit = cheap.reserve - guaranteed(cheap);
    expect(book([group]).under('lapseMass').net).toBeCloseTo(0.7 * profit, 6);
    expect(book([group, cheap, dearGroup]).under('lapseMass').net).toBeCloseTo((0.7 + 0.4) * profit, 6);
  });

  test('a lapse rate falls by at most 20 points, and rises to at most all', () => {
    const { under } = book([cheap, dear], { lapses: { structural: [0.8], maximumRise: 0, maximumFall: 0 } });
    const change = (each, lapses) => guaranteed(each, { lapses }) - guaranteed(each, { lapses: 0.8 });
    expect(under('lapseDown').net).toBeCloseTo(change(dear, 0.6), 6);
    expect(under('lapseUp').net).toBeCloseTo(change(cheap, 1), 6);
  });

  test('with profit sharing, the guaranteed and the discretionary benefits are the provisions', () => {
    const { figures } = book([cheap, dear], { profitSharing: {} }).base;
    const promised = guaranteed(cheap) + guaranteed(dear);
    expect(figures.futureDiscretionaryBenefits).toBeGreaterThan(1000);
    expect(promised + figures.futureDiscretionaryBenefits).toBeCloseTo(figures.bestEstimate, 6);
    expect(figures.guaranteedProvisions).toBeCloseTo(promised, 6);
  });

  test('the run-off has the provisions that are left each year', () => {
    const { figures } = book([cheap]).base;
    const left = ((1 - DEATHS) * (1 - LAPSES)) ** 5;
    const later = { ...cheap, reserve: left * cheap.reserve, policies: left * cheap.policies, term: 7 };
    expect(figures['provisionsAfter:5']).toBeCloseTo(guaranteed(later, { expense: EXPENSE * 1.02 ** 5 }), 6);
    expect(figures['provisionsAfter:12']).toBeUndefined();
  });

  test('the gross charge of a fall in assets is the loss on them, and the bonuses absorb some', () => {
    const assets = { bondMaturity: 1 };
    const credit = { share: 0.5, qualityStep: 4 };
    const { base, under } = book([cheap], { profitSharing: {}, lapses: {}, assets, credit });
    for (const [shock, share] of [
      ['equity', 0.13 * 0.39],
      ['property', 0.07 * 0.25],
      ['spread', 0.76 * 0.5 * 0.045],
    ]) {
      const { gross, net } = under(shock);
      expect(gross).toBeCloseTo(share * base.figures.assets, 6);
      expect(net).toBeLessThan(0.9 * gross);
    }
  });
});

test('for any savings book with no profit sharing, gross equals net and no shock of policies is a gain', () => {
  const books = fc.tuple(fc.integer({ min: 1, max: 6 }), fc.boolean(), fc.boolean(), fc.integer({ min: -1, max: 6 }));
  fc.assert(
    fc.property(books, ([size, premiums, fundsGuarantees, percent]) => {
      const points = premiums ? paying(sampleModelPoints(size)) : sampleModelPoints(size);
      const options = { years: 20, credit: {}, profitSharing: { ...NO_SHARING, fundsGuarantees } };
      const { base, under } = ofSavings(options, { points, curve: flat(percent / 100) }, 10);
      expect(base.figures.futureDiscretionaryBenefits).toBe(0);
      for (const shock of SHOCKS) {
        const { gross, net } = under(shock);
        expect(gross).toBe(net);
        if (SELECTIVE.includes(shock)) expect(net).toBeGreaterThanOrEqual(0);
      }
    }),
    { seed: 27, numRuns: 8 },
  );
});

test('the analysis changes no value of savings, and its kernel shocks lapses as the plain projection does', () => {
  const plain = { drawPaths, writeFields, project };
  const { base, under } = ofSavings({});
  expect(base.value).toBe(savingsValuer(savings())(today(40)).value);
  const { net } = charges(savingsValuer(savings({}, { regulation }), plain), 40).under('lapseUp');
  expect(under('lapseUp').net / net).toBeCloseTo(1, 8);
});

describe.each([false, true])('an uneven savings book, with fundsGuarantees %s', (fundsGuarantees) => {
  const options = { years: 20, credit: {}, profitSharing: { fundsGuarantees } };
  const data = savings(options, { regulation, points: unevenPoints(200, 33, true) });

  test.each(SELECTIVE)('the %s shock falls on the points that brute force finds, and few are valued alone', (shock) => {
    const { wrong, valued } = againstBruteForce(data, shock, 20, 33);
    expect(wrong).toBe(0);
    expect(valued).toBeLessThan(40);
  });

  test.each(SELECTIVE)('the estimate of the %s shock is exact in the limit of a small point', (shock) => {
    const shrunk = ({ reserve, policies, premium, ...point }) => ({
      ...point,
      reserve: reserve / 1000,
      policies: policies / 1000,
      premium: premium / 1000,
    });
    const points = data.points.map((point, at) => (at % 20 ? point : shrunk(point)));
    const compare = (all, ownFunds, estimate) => {
      const { changes } = estimate();
      const small = all.filter((at) => at % 20 === 0);
      const exact = small.map((at) => ownFunds([at]) - ownFunds([]));
      const misses = small.map((at, index) => Math.abs(changes[at] - exact[index]));
      expect(sum(misses) / sum(exact.map(Math.abs))).toBeLessThan(1e-3);
      return [];
    };
    savingsValuer({ ...data, points }, kernelEngine(), compare)({ ...today(20), shock });
    expect.assertions(1);
  });

  test('the kernel finds the discretionary benefits of the plain projection, also when most policies leave at once', () => {
    const points = unevenPoints(12, 34, true).map((point) => ({ ...point, groupPension: true }));
    const [fast, plain] = [kernelEngine(), { drawPaths, writeFields, project }].map((engine) =>
      savingsValuer(savings(options, { regulation, points }), engine, (all) => [...all]),
    );
    for (const shock of ['ratesDown', 'lapseUp', 'lapseMass']) {
      const [a, b] = [fast, plain].map((value) => value({ ...today(20), shock }).figures.futureDiscretionaryBenefits);
      expect(a / b).toBeCloseTo(1, 10);
    }
  });
});

describe('annuities with no chance in them, against sums over the years', () => {
  const spec = annuitiesSchema.parse({
    builtin: 'annuities',
    improvement: 0,
    expenses: 0.05,
    inflation: { breakeven: 0.02, volatility: 0 },
    assets: { bondMaturity: 1, equity: 0.2 },
  });
  const data = { spec, curve: flat(0.01), mortality: tableOf(0.1), drivers: {} };
  const points = [{ age: 40, annuity: 100, deferral: 0 }];
  const settings = { ...regulation, symmetricAdjustment: -0.04 };
  const { base, under } = charges(annuitiesValuer({ ...data, points, regulation: settings }), 2);
  const annuity = (survival, growth, rate = 0.01) =>
    sum(range(80).map((t) => 100 * ((survival * growth) / (1 + rate)) ** (t + 1)));
  const provisions = 1.05 * annuity(0.9, 1.02);
  const assets = 1.15 * provisions;

  test.each([
    ['longevity', 1.05 * annuity(0.92, 1.02) - provisions],
    ['expense', 0.055 * annuity(0.9, 1.03) - 0.05 * annuity(0.9, 1.02)],
    ['equity', 0.35 * 0.2 * assets],
    ['ratesUp', 0.8 * assets * (1 - 1.01 / 1.02) + 1.05 * annuity(0.9, 1.02, 0.02) - provisions],
    ['mortality', 0],
    ['catastrophe', 0],
  ])('the %s shock', (shock, expected) => {
    const { gross, net } = under(shock);
    expect([gross, net]).toEqual([net, expect.closeTo(expected, 8)]);
  });

  test('the run-off starts from the provisions', () => {
    expect(base.figures.otherProvisions).toBeCloseTo(provisions, 8);
    expect(base.figures['provisionsAfter:0']).toBeCloseTo(provisions, 8);
    expect(base.figures['provisionsAfter:1']).toBeCloseTo(1.01 * provisions - 105 * 0.9 * 1.02, 8);
  });
});
