import { ONE_IN_200 } from '../../../math/normal.ts';
import type { Curve } from '../economy/curve.ts';
import type { Volatilities } from '../economy/inner-paths.ts';
import { marketAtOnce, massLapseOf, scaleAtOnce, scaleOf, shockOf } from '../economy/market.ts';
import {
  AS_EXPECTED,
  bondSurvivalOf,
  copyFund,
  type Experience,
  type Fund,
  type FundRules,
  ladderPrices,
  openingFund,
  rulesOf,
  type Schedule,
  scheduleOf,
  schedulesOf,
} from './fund.ts';
import { marketWithCredit } from './instruments.ts';
import type { SavingsData } from './prepare.ts';
import { advance, marketValue } from './projection.ts';

/** The balance sheet from which the inner paths start. */
export interface Start {
  fund: Fund;
  curve: Curve;
  rules: FundRules;
  schedule: Schedule;
  volatilities: Volatilities;
  /** The market value of the fund. */
  held: number;
  /** The first year's result, which belongs to own funds at its end. */
  earned: number;
  /** The reserves that a shock has just paid out. They are in neither of those. */
  surrendered?: number;
  figures: Record<string, number>;
}

export function startToday({ spec, points, mortality, curve, moved }: SavingsData): Start {
  const fund = openingFund(moved?.bought ?? spec, points, curve);
  fund.equity *= 1 + (moved?.equity ?? 0);
  fund.property *= 1 + (moved?.property ?? 0);
  const rules = rulesOf(spec, points);
  return {
    fund,
    curve,
    rules,
    schedule: scheduleOf(spec, points, mortality, 0, AS_EXPECTED),
    volatilities: spec.economy,
    held: marketValue(fund, ladderPrices(curve, spec.assets.bondMaturity, rules.bondSurvival)),
    earned: 0,
    figures: {},
  };
}

function experienceOf(
  { spec: { realWorld }, drivers }: SavingsData,
  row: readonly number[],
  scale = scaleOf,
): Experience {
  return {
    mortality: scale(drivers.mortality, row, realWorld.mortalityVolatility),
    lapse: scale(drivers.lapse, row, realWorld.lapseVolatility),
    expenses: scale(drivers.expenses, row, realWorld.expenseVolatility),
    massLapse: massLapseOf(shockOf(drivers.massLapse, row), realWorld.massLapse),
  };
}

/** Returns the function that takes today's fund through the first year of an outer scenario. */
export function firstYear(data: SavingsData, today: Start): (row: readonly number[]) => Start {
  const { spec, points, mortality } = data;
  const rungs = spec.assets.bondMaturity;
  const prices = ladderPrices(data.curve, rungs, today.rules.bondSurvival);
  const firstUnder = schedulesOf({ ...spec, years: 1 }, points, mortality, 0);
  const laterUnder = schedulesOf(spec, points, mortality, 1);
  // Unless the table has a risk of the policies, every scenario has the same schedules.
  let kept: { key: number[]; first: Schedule; later: Schedule } | undefined;

  return (row) => {
    const { curve, equity, property, equityVolatility, rateVolatility, bondSurvival } = marketWithCredit(data, row);
    const experience = experienceOf(data, row);
    const key: number[] = Object.values(experience);
    if (!kept?.key.every((each, at) => each === key[at]))
      kept = { key, first: firstUnder(experience), later: laterUnder(experience) };

    // The year's defaults are those of today's spread. The scenario's spread holds from the year's end.
    const rules = { ...today.rules, expenseRate: today.rules.expenseRate * experience.expenses };
    const fund = copyFund(today.fund);
    const market = { prices, equityGrowth: equity * data.curve[1], propertyGrowth: property * data.curve[1] };
    const paid = advance(fund, rules, kept.first, 0, market);
    const held = marketValue(fund, ladderPrices(curve, rungs, bondSurvival));
    return {
      fund,
      curve,
      rules: { ...rules, bondSurvival },
      schedule: kept.later,
      volatilities: { equityVolatility, rateVolatility, propertyVolatility: spec.economy.propertyVolatility },
      held,
      earned: paid.shareholders,
      figures: {
        openingAssets: today.held,
        firstYearReturn: (held + paid.liabilities + paid.shareholders) / today.held - 1,
      },
    };
  };
}

/** Today's fund just after a scenario's moves. Book values stay, and a mass lapse leaves at the end of the first year. */
export function shockedToday(data: SavingsData, today: Start, row: readonly number[]): Start {
  const { spec, points, mortality, drivers } = data;
  const { curve, equity, property, equityVolatility, rateVolatility } = marketAtOnce(data, row);
  const fund = copyFund(today.fund);
  fund.equity *= equity;
  fund.property *= property;
  const experience = experienceOf(data, row, scaleAtOnce);
  const bondSurvival = bondSurvivalOf(spec, scaleAtOnce(drivers.spread, row, spec.realWorld.spreadVolatility));
  return {
    ...today,
    fund,
    curve,
    rules: { ...today.rules, expenseRate: today.rules.expenseRate * experience.expenses, bondSurvival },
    schedule: scheduleOf(spec, points, mortality, 0, experience),
    volatilities: { equityVolatility, rateVolatility, propertyVolatility: spec.economy.propertyVolatility },
    held: marketValue(fund, ladderPrices(curve, spec.assets.bondMaturity, bondSurvival)),
  };
}

/** The model as standard stresses drive it, whatever drives it in the run: a row is a shock to equity and to rates. */
export function underStress(data: SavingsData): SavingsData {
  return { ...data, drivers: { equity: { kind: 'shock', position: 0 }, rates: { kind: 'shock', position: 1 } } };
}

/** The row for shocks that are given as multiples of the one in 200. */
export const stressRow = (shocks: readonly number[]): number[] => shocks.map((share) => share * ONE_IN_200);
