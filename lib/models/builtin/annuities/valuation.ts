// Life annuities, paid at each year's end and raised by that year's inflation within a floor and a cap.
//
// The log of a year's inflation is its expected path plus a mean-reverting deviation, independent of interest rates and of
// mortality. So everything has a closed form but the floor and the cap, which the inner paths value.
import { range } from '../../../math/order.ts';
import { STREAM, seededRandom } from '../../../math/random.ts';
import { groupedMean, sum } from '../../../math/statistics.ts';
import { runOffFigures, type ShockName } from '../../../regulation/charges.ts';
import { UNAMENDED } from '../../../regulation/rules.ts';
import { marketUnder, type ShockSettings } from '../../../regulation/shocks.ts';
import type { Job, Valued } from '../../model.ts';
import type { Move } from '../../move.ts';
import type { Curve } from '../economy/curve.ts';
import { pathGroupMeans } from '../economy/inner-paths.ts';
import {
  curveAtOnce,
  curveOf,
  growthOf,
  priceAtOnce,
  scaleAtOnce,
  scaleOf,
  withMovedRates,
} from '../economy/market.ts';
import { martingaleTest } from '../economy/martingale.ts';
import { deathRate } from '../mortality.ts';
import { type AnnuitiesData, HORIZON, improvementOf, ULTIMATE } from './prepare.ts';

const TEST_YEARS = [1, 10, 30];

/**
 * What is paid at the end of each year from today, with expenses and before indexation. Death rates are over
 * `longevity`.
 */
function expectedPayments({ spec, points, mortality }: AnnuitiesData, longevity: number): Float64Array {
  const payments = new Float64Array(HORIZON);
  const improvement = improvementOf(spec);
  for (const { age, annuity, deferral } of points) {
    let [alive, trend] = [1, 1];
    for (let year = 0; year < HORIZON && alive > 0; year++, trend *= 1 - improvement) {
      const tabled = deathRate(mortality, age + year, ULTIMATE);
      alive *= tabled === 1 ? 0 : Math.max(0, 1 - (tabled * trend) / longevity);
      if (year >= deferral) payments[year] += alive * annuity * (1 + spec.expenses);
    }
  }
  return payments;
}

/** From the assets, and the liabilities by path. */
function balanceSheet(assets: number, liabilities: Float64Array, figures: Record<string, number> = {}): Valued {
  const { mean, standardError } = groupedMean(liabilities, liabilities.length / 2, 2);
  return {
    value: assets - mean,
    standardError,
    groupMeans: pathGroupMeans('pseudo-random', liabilities)?.map((each) => assets - each),
    figures: { assets, bestEstimate: mean, ...figures },
  };
}

export function annuitiesValuer(unmoved: AnnuitiesData, move: Move = {}): (job: Job) => Valued {
  const data = withMovedRates(unmoved, move.rates);
  const { spec, drivers, curve: today } = data;
  const { inflation, indexation, assets, realWorld } = spec;
  const persistence = Math.exp(-inflation.meanReversion);
  const breakeven = Math.log1p(inflation.breakeven);
  const limited = (growth: number): number => Math.min(1 + indexation.cap, Math.max(1 + indexation.floor, growth));

  const decays = range(HORIZON).map((t) => Math.exp(-inflation.meanReversion * (t + 1)));
  /** The log of each coming year's expected inflation, after a year that was `surprise` above the breakeven rate. */
  const expectedInflation = (surprise: number): number[] => decays.map((decay) => breakeven + surprise * decay);
  const cumulated = (logs: number[]): number[] => {
    let total = 0;
    return logs.map((each) => {
      total += each;
      return Math.exp(total);
    });
  };
  const presentValue = (flows: Float64Array, curve: Curve): number => {
    let total = 0;
    for (let t = 0; t < flows.length; t++) total += flows[t] * curve[t + 1];
    return total;
  };

  // Both kinds of bond are held in the pattern of the expected payments, as far as bonds go. They were bought before any move.
  const basePayments = expectedPayments(data, 1);
  const forwardIndex = cumulated(expectedInflation(0));
  const indexed = basePayments.map((payment, t) => payment * forwardIndex[t]);
  const bought = (1 + assets.surplus) * presentValue(indexed, unmoved.curve);
  const reach = Math.max(assets.bondMaturity, indexed.findIndex(Boolean) + 1);
  const perPayment = bought / presentValue(indexed.slice(0, reach), unmoved.curve);
  const nominal = indexed.slice(0, reach).map((flow) => flow * perPayment * (1 - assets.equity - assets.indexLinked));
  const real = basePayments.slice(0, reach).map((flow) => flow * perPayment * assets.indexLinked);
  const bonds = nominal.map((flow, t) => flow + real[t] * forwardIndex[t]);
  const equities = bought * assets.equity * (1 + (move.equity ?? 0));
  const openingAssets =
    bought + (presentValue(bonds, today) - presentValue(bonds, unmoved.curve)) + (equities - bought * assets.equity);

  /** By path and year, the growth of prices over its expectation. Its running product has a mean of 1. */
  let kept: { seed: number; growth: Float64Array } | undefined;
  function inflationPaths({ seed, paths }: Job): Float64Array {
    // Fewer paths are the first of more, so the longest draw serves every number of paths.
    if (kept?.seed === seed && kept.growth.length >= paths * HORIZON) return kept.growth;
    const growth = new Float64Array(paths * HORIZON);
    for (let pair = 0; pair < paths / 2; pair++) {
      const random = seededRandom(seed, STREAM.inflationPaths, pair);
      for (let t = 0, deviation = 0, loading = 0; t < HORIZON; t++) {
        deviation = persistence * deviation + inflation.volatility * random.normal();
        loading = 1 + persistence * loading;
        const convexity = (inflation.volatility * loading * inflation.volatility * loading) / 2;
        growth[2 * pair * HORIZON + t] = Math.exp(deviation - convexity);
        growth[(2 * pair + 1) * HORIZON + t] = Math.exp(-deviation - convexity);
      }
    }
    kept = { seed, growth };
    return growth;
  }

  /** By path, the present value of the payments. Its mean for each year is added to `byYear`. */
  function liabilities(
    job: Job,
    payments: Float64Array,
    curve: Curve,
    expected: number[],
    byYear?: Float64Array,
  ): Float64Array {
    const growth = inflationPaths(job);
    const weights = payments.map((payment, t) => payment * curve[t + 1]);
    const trend = expected.map(Math.exp);
    return new Float64Array(job.paths).map((_, path) => {
      let [index, value] = [1, 0];
      for (let t = 0; t < weights.length; t++) {
        index *= limited(trend[t] * growth[path * HORIZON + t]);
        value += weights[t] * index;
        if (byYear) byYear[t] += (weights[t] * index) / job.paths;
      }
      return value;
    });
  }

  function valueToday(job: Job): Valued {
    const growth = inflationPaths(job);
    const checks = TEST_YEARS.map((year) => {
      const ratios = new Float64Array(job.paths).map((_, path) =>
        growth.subarray(path * HORIZON, path * HORIZON + year).reduce((a, b) => a * b),
      );
      return martingaleTest('price index', year, groupedMean(ratios, job.paths / 2, 2));
    });
    const paid = data.regulation && new Float64Array(HORIZON);
    const byPath = liabilities(job, basePayments, today, expectedInflation(0), paid);
    const figures = paid && { otherProvisions: sum(paid), ...runOffFigures(paid, today) };
    return { ...balanceSheet(openingAssets, byPath, figures), checks };
  }

  /** Earlier deaths lower every annuity's provision, so the shocks of mortality and catastrophe apply to none. */
  function paymentsUnder(shock: ShockName): Float64Array {
    const { longevity, expense, expenseInflation } = UNAMENDED.life;
    if (shock === 'longevity') return expectedPayments(data, 1 / (1 + longevity));
    if (shock !== 'expense') return basePayments;
    const faster = 1 + expenseInflation / (1 + inflation.breakeven);
    return basePayments.map(
      (payment, t) => (payment * (1 + spec.expenses * (1 + expense) * faster ** (t + 1))) / (1 + spec.expenses),
    );
  }

  /** One of the standard formula's shocks. Inflation stays as it is. */
  function valueShock(job: Job, shock: ShockName, settings: ShockSettings): Valued {
    const { curve, equity } = marketUnder(shock, settings, today);
    const change = presentValue(bonds, curve) - presentValue(bonds, today) + equities * (equity - 1);
    return balanceSheet(openingAssets + change, liabilities(job, paymentsUnder(shock), curve, expectedInflation(0)));
  }

  /** Prices jump, which raises the annuities as a year's inflation would, and moves the inflation that is expected. */
  function valueShocked(job: Job): Valued {
    const row = job.point;
    const prices = priceAtOnce(drivers.inflation, row, realWorld.inflationVolatility, forwardIndex[0]);
    const expected = expectedInflation(Math.log(prices));
    const curve = curveAtOnce(drivers.rates, row, today, realWorld.meanReversion, realWorld.rateVolatility);
    const raise = limited(prices * forwardIndex[0]) / limited(forwardIndex[0]);
    const payments = expectedPayments(data, scaleAtOnce(drivers.longevity, row, realWorld.longevityVolatility)).map(
      (each) => each * raise,
    );
    const index = cumulated(expected);
    const indexedFlows = real.map((flow, t) => flow * index[t]);
    const linked = prices * presentValue(indexedFlows, curve);
    const equity = equities * priceAtOnce(drivers.equity, row, realWorld.equityVolatility, 1 / today[1]);
    return balanceSheet(presentValue(nominal, curve) + linked + equity, liabilities(job, payments, curve, expected));
  }

  function valueScenario(job: Job): Valued {
    const row = job.point;
    const prices =
      scaleOf(drivers.inflation, row, realWorld.inflationVolatility) *
      (drivers.inflation?.kind === 'level' ? 1 : forwardIndex[0]);
    const expected = expectedInflation(Math.log(prices) - breakeven);
    const curve = curveOf(drivers.rates, row, today, realWorld.meanReversion, realWorld.rateVolatility);
    const payments = expectedPayments(data, scaleOf(drivers.longevity, row, realWorld.longevityVolatility)).map(
      (each) => each * limited(prices),
    );

    const laterIndex = cumulated(expected);
    const laterFlows = real.slice(1).map((flow, t) => flow * laterIndex[t]);
    const linked = prices * (real[0] + presentValue(laterFlows, curve));
    const equity =
      (equities * growthOf(drivers.equity, row, today, realWorld.equityPremium, realWorld.equityVolatility)) / today[1];
    const grown = nominal[0] + presentValue(nominal.slice(1), curve) + linked + equity;
    const figures = { openingAssets, firstYearReturn: grown / openingAssets - 1 };
    return balanceSheet(grown - payments[0], liabilities(job, payments.slice(1), curve, expected), figures);
  }

  return (job) => {
    if (job.shock) return valueShock(job, job.shock, data.regulation as ShockSettings);
    return (job.today ? (job.point.length > 0 ? valueShocked : valueToday) : valueScenario)(job);
  };
}
