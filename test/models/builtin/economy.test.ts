import { describe, expect, test } from 'vitest';
import { normalCdf } from '../../../lib/math/normal.ts';
import { range } from '../../../lib/math/order.ts';
import { covariance, standardDeviation } from '../../../lib/math/statistics.ts';
import { economySchema } from '../../../lib/models/builtin/economy/assumptions.ts';
import { sampleCurve } from '../../../lib/models/builtin/economy/curve.ts';
import { hullWhite, priceLevels } from '../../../lib/models/builtin/economy/hull-white.ts';
import { drawPaths, pathMean, recordAt, setVolatilities } from '../../../lib/models/builtin/economy/inner-paths.ts';
import { martingaleTests } from '../../../lib/models/builtin/economy/martingale.ts';

const MATURITIES = 10;

function generatePaths(plan, firstPair, pairs) {
  const block = drawPaths(plan, firstPair, pairs);
  setVolatilities(block, plan.economy);
  return block;
}

function simulate(options, curve, years, paths, seed = 1) {
  const economy = economySchema.parse(options);
  const block = generatePaths({ economy, seed, years, maturities: MATURITIES }, 0, paths / 2);
  const rates = hullWhite(economy.meanReversion, economy.rateVolatility, years + MATURITIES);
  const levels = priceLevels(rates, curve, years, MATURITIES);
  const field = (path, t, index) => block.table[recordAt(block, path >> 1, t) + 2 * index + (path & 1)];
  const price = (path, t, m) => levels[t * MATURITIES + m - 1] * field(path, t, m - 1);
  const deflator = (path, until) => range(until).reduce((product, t) => product * price(path, t, 1), 1);
  const equity = (path, until) =>
    range(until).reduce((product, t) => (product * field(path, t, MATURITIES)) / price(path, t, 1), 1);
  const estimate = (payoff) => pathMean(economy, Float64Array.from(range(paths), payoff));
  return { economy, block, levels, field, price, deflator, equity, estimate };
}

function expectWithinError({ mean, standardError }, truth, precision) {
  expect(Math.abs(mean - truth)).toBeLessThan(4 * standardError + 1e-12);
  expect(standardError).toBeLessThan(precision * truth);
}

describe.each(['pseudo-random', 'sobol'])('%s paths', (sampling) => {
  const curve = sampleCurve(60);
  const market = simulate({ sampling, rateVolatility: 0.01 }, curve, 40, 20_000);

  test('reprice the initial curve', () => {
    for (const t of [1, 2, 10, 25, 40])
      expectWithinError(
        market.estimate((path) => market.deflator(path, t)),
        curve[t],
        0.005,
      );
    expectWithinError(
      market.estimate((path) => market.deflator(path, 30) * market.price(path, 30, 10)),
      curve[40],
      0.005,
    );
  });

  test("reprice a bond option at Hull and White's closed form", () => {
    const [a, sigma, expiry, term, strike] = [0.05, 0.01, 5, 10, 0.75];
    const deviation = (sigma / a) * (1 - Math.exp(-a * term)) * Math.sqrt((1 - Math.exp(-2 * a * expiry)) / (2 * a));
    const h = Math.log(curve[expiry + term] / (strike * curve[expiry])) / deviation + deviation / 2;
    const call = curve[expiry + term] * normalCdf(h) - strike * curve[expiry] * normalCdf(h - deviation);
    const payoff = (path) => market.deflator(path, expiry) * Math.max(0, market.price(path, expiry, term) - strike);
    expectWithinError(market.estimate(payoff), call, 0.015);
  });

  test('pass the martingale tests, which fail on a curve that the paths were not fitted to', () => {
    const tests = (against) => martingaleTests(market.economy, against, market.levels, 20_000, [market.block]);
    expect(tests(curve).map(({ passed }) => passed)).toEqual(Array(24).fill(true));
    expect(tests(curve.map((price, t) => price * 1.001 ** t)).filter(({ passed }) => !passed).length).toBeGreaterThan(
      8,
    );
  });

  test('have the correlations asked for', () => {
    const [rates, equity, property] = [
      [1, 0],
      [0, MATURITIES],
      [0, MATURITIES + 1],
    ].map(([t, index]) => range(20_000).map((path) => Math.log(market.field(path, t, index))));
    const correlation = (a, b) => covariance(a, b) / standardDeviation(a) / standardDeviation(b);
    expect(Math.abs(correlation(equity, property) - 0.4)).toBeLessThan(0.03);
    expect(Math.abs(-correlation(equity, rates) - 0.1)).toBeLessThan(0.03);
  });

  test('reprice the maturity guarantees of lifelib at their Black-Scholes values', () => {
    const flat = range(21).map((t) => Math.exp(-0.02 * t));
    const { estimate, deflator, equity } = simulate(
      { sampling, rateVolatility: 0, equityVolatility: 0.03 },
      flat,
      10,
      100_000,
    );
    const ends = range(100_000).map((path) => ({ discount: deflator(path, 10), growth: equity(path, 10) }));
    for (const [fund, truth] of [
      [50e6, 27_116.49],
      [45e6, 340_559.42],
      [40e6, 2_044_594.25],
    ]) {
      expectWithinError(
        estimate((path) => ends[path].discount * Math.max(0, 50e6 - fund * ends[path].growth)),
        truth,
        0.03,
      );
    }
  });
});

test('a block of paths is the same wherever it starts', () => {
  for (const sampling of ['pseudo-random', 'sobol']) {
    const plan = { economy: economySchema.parse({ sampling }), seed: 3, years: 5, maturities: 2 };
    const tail = generatePaths(plan, 13, 7).table;
    expect(generatePaths(plan, 0, 20).table.slice(-tail.length)).toEqual(tail);
  }
});

test('Sobol paths beyond their first stretch of 40 years still reprice the curve, and do not repeat it', () => {
  const curve = sampleCurve(110);
  const { estimate, deflator, field } = simulate({ sampling: 'sobol' }, curve, 90, 4000);
  expectWithinError(
    estimate((path) => deflator(path, 90)),
    curve[90],
    0.02,
  );
  const [early, late] = [0, 40].map((t) => range(4000).map((path) => Math.log(field(path, t, MATURITIES))));
  expect(standardDeviation(late)).toBeCloseTo(0.17, 2);
  expect(Math.abs(covariance(early, late)) / 0.17 ** 2).toBeLessThan(0.07);
});
