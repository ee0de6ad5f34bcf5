import { mean } from '../../math/statistics.ts';
import type { Curve } from '../economy/curve.ts';
import { curveOf, growthOf, scaleOf } from '../economy/first-year.ts';
import { hullWhite, priceLevels } from '../economy/hull-white.ts';
import { type PathBlock, type PathPlan, pathMean, setEquityVolatility, tableLength } from '../economy/inner-paths.ts';
import { martingaleTests } from '../economy/martingale.ts';
import type { Job, Valued } from '../model.ts';
import { copyFund, type Fund, openingFund, rulesOf, type Schedule, scheduleOf } from './fund.ts';
import { type Engine, kernelEngine } from './kernel.ts';
import type { SavingsData } from './prepare.ts';
import { advance, marketValue } from './projection.ts';

/** The most memory that the paths take at once. Beyond it they are generated again, block by block, each time. */
const BLOCK_BYTES = 256e6;

/** The balance sheet from which the inner paths start. */
interface Start {
  fund: Fund;
  curve: Curve;
  schedule: Schedule;
  equityVolatility: number;
  /** The first year's result, which belongs to own funds at its end. */
  earned: number;
  figures: Record<string, number>;
}

/** Returns the function that values one job. It keeps the paths between jobs with the same seed. */
export function savingsValuer(data: SavingsData, engine: Engine = kernelEngine()): (job: Job) => Valued {
  const { spec, points, mortality, drivers } = data;
  const { economy, realWorld, years } = spec;
  const maturities = spec.assets.bondMaturity;
  const rules = rulesOf(spec, points);
  const opening = openingFund(spec, points, data.curve);
  const rates = hullWhite(economy.meanReversion, economy.rateVolatility, years + maturities);
  const pricesOf = (curve: Curve): Float64Array => Float64Array.from(curve.slice(1, maturities + 1));

  const today = (): Start => ({
    fund: opening,
    curve: data.curve,
    schedule: scheduleOf(spec, points, mortality, 0, { mortality: 1, lapse: 1 }),
    equityVolatility: economy.equityVolatility,
    earned: 0,
    figures: {},
  });

  const afterFirstYear = (point: readonly number[]): Start => {
    const year = {
      equityGrowth: growthOf(drivers.equity, point, data.curve, realWorld.equityPremium, realWorld.equityVolatility),
      propertyGrowth: growthOf(
        drivers.property,
        point,
        data.curve,
        realWorld.propertyPremium,
        realWorld.propertyVolatility,
      ),
      curve: curveOf(drivers.rates, point, data.curve, economy.meanReversion, realWorld.rateVolatility),
    };
    const scale = {
      mortality: scaleOf(drivers.mortality, point, realWorld.mortalityVolatility),
      lapse: scaleOf(drivers.lapse, point, realWorld.lapseVolatility),
    };
    const fund = copyFund(opening);
    const prices = pricesOf(data.curve);
    const paid = advance(fund, rules, scheduleOf({ ...spec, years: 1 }, points, mortality, 0, scale), 0, {
      ...year,
      prices,
    });
    const openingAssets = marketValue(opening, prices);
    const grown = marketValue(fund, pricesOf(year.curve)) + paid.liabilities + paid.shareholders;
    return {
      fund,
      curve: year.curve,
      schedule: scheduleOf(spec, points, mortality, 1, scale),
      equityVolatility:
        economy.equityVolatility * scaleOf(drivers.volatility, point, realWorld.impliedVolatilityVolatility),
      earned: paid.shareholders,
      figures: { openingAssets, firstYearReturn: grown / openingAssets - 1 },
    };
  };

  let kept: { key: string; block: PathBlock } | undefined;
  function* blocksOf({ seed, paths }: Job, equityVolatility: number): Generator<PathBlock> {
    const plan: PathPlan = { economy, seed, years, maturities };
    const most = Math.floor(BLOCK_BYTES / (8 * tableLength(plan, 1)));
    for (let first = 0; first < paths / 2; first += most) {
      const pairs = Math.min(most, paths / 2 - first);
      const key = `${seed} ${first} ${pairs}`;
      if (kept?.key !== key) kept = { key, block: engine.generate(plan, first, pairs) };
      setEquityVolatility(kept.block, equityVolatility);
      yield kept.block;
    }
  }

  return (job) => {
    const { fund, curve, schedule, equityVolatility, earned, figures } = job.today
      ? today()
      : afterFirstYear(job.point);
    const levels = priceLevels(rates, curve, years, maturities);
    const values = { liabilities: new Float64Array(job.paths), shareholders: new Float64Array(job.paths) };
    for (const block of blocksOf(job, equityVolatility))
      engine.project({ fund, rules, schedule, levels }, block, values);

    const held = marketValue(fund, pricesOf(curve));
    const shareholders = pathMean(economy, values.shareholders);
    const leakage = pathMean(
      economy,
      values.liabilities.map((liabilities, path) => held - liabilities - values.shareholders[path]),
    );
    return {
      value: earned + shareholders.mean,
      standardError: shareholders.standardError,
      figures: {
        assets: earned + held,
        bestEstimate: mean(values.liabilities),
        leakage: leakage.mean,
        ...(leakage.standardError !== undefined && { leakageStandardError: leakage.standardError }),
        ...figures,
      },
      ...(job.today && { checks: martingaleTests(economy, curve, levels, job.paths, blocksOf(job, equityVolatility)) }),
    };
  };
}
