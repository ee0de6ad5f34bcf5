import { expect, test } from 'vitest';
import { sampleSavings } from '../../../bench/sample-savings.ts';
import { seededRandom } from '../../../lib/math/random.ts';
import { mean, standardDeviation } from '../../../lib/math/statistics.ts';
import { hullWhite, priceLevels } from '../../../lib/models/builtin/economy/hull-white.ts';
import { blackPut, instrumentsOf, marketWithCredit } from '../../../lib/models/builtin/savings/instruments.ts';

test.each([
  [50e6, 27_116.49],
  [45e6, 340_559.42],
  [40e6, 2_044_594.25],
])('a guarantee of 50m on a fund of %d has its known price', (fund, price) => {
  expect(blackPut(fund, 50e6 * Math.exp(-0.2), 0.03 * Math.sqrt(10))).toBeCloseTo(price, 1);
});

test('the options have the prices of a plain simulation', async () => {
  const data = await sampleSavings([]);
  const { curve } = data;
  const economy = { ...data.spec.economy, rateVolatility: 0.02, correlations: { equityRates: 0.6 } };
  const model = hullWhite(economy.meanReversion, economy.rateVolatility, 20);
  const levels = priceLevels(model, curve, 5, 10);
  const random = seededRandom(1);
  const payoffs = Array.from({ length: 100_000 }, () => {
    let [deviation, deflator, deflatedEquity] = [0, 1, 1];
    for (let year = 0; year < 5; year++) {
      const shock = random.normal();
      deflator *= levels[10 * year] * Math.exp(-deviation);
      deflatedEquity *= Math.exp(0.2 * (0.6 * shock + 0.8 * random.normal()) - 0.02);
      deviation = model.persistence * deviation + model.step * shock;
    }
    const bond = levels[59] * Math.exp(-model.loadings[10] * deviation);
    return [Math.max(0, deflator - deflatedEquity), deflator * Math.max(0, curve[16] / curve[6] - bond)];
  });
  const instruments = instrumentsOf({ ...data, spec: { ...data.spec, economy } });
  ['equity at 1', `bond at ${(curve[16] / curve[6]).toFixed(4)}`].forEach((part, j) => {
    const { price } = instruments.find(({ name }) => name.endsWith(`${part}, expiring in 5 y`));
    const sample = payoffs.map((each) => each[j]);
    const miss = price({ curve, equity: 1, equityVolatility: 0.2, rateVolatility: 0.02 }) - mean(sample);
    expect(Math.abs(miss)).toBeLessThan((4 * standardDeviation(sample)) / Math.sqrt(sample.length));
  });
});

test("only a fund with credit risk has bonds that move with the scenario's spread", async () => {
  const risky = (data) => instrumentsOf(data).filter(({ name }) => name.includes('credit risk'));
  expect(risky(await sampleSavings(['equity']))).toEqual([]);
  const data = await sampleSavings(['spread'], { credit: { share: 0.5, spread: 0.02 } });
  const { price } = risky(data).find(({ name }) => name.includes(' 10 y'));
  const spread = 0.01 * Math.exp(0.3 * 2 - 0.045);
  expect(price(marketWithCredit(data, [2]))).toBeCloseTo((data.curve[11] / data.curve[1]) * Math.exp(-10 * spread), 12);
});
