import type { Curve } from '../economy/curve.ts';
import { scaleOf } from '../economy/first-year.ts';
import { copyFund, type Fund, openingFund, type Rules, type Schedule, scheduleOf } from './fund.ts';
import { marketInAYear } from './instruments.ts';
import type { SavingsData } from './prepare.ts';
import { advance, marketValue } from './projection.ts';

/** The balance sheet from which the inner paths start. */
export interface Start {
  fund: Fund;
  curve: Curve;
  schedule: Schedule;
  equityVolatility: number;
  /** The market value of the fund. */
  held: number;
  /** The first year's result, which belongs to own funds at its end. */
  earned: number;
  figures: Record<string, number>;
}

const pricesOf = ({ nominals }: Fund, curve: Curve): Float64Array =>
  Float64Array.from(curve.slice(1, nominals.length + 1));

export function startToday({ spec, points, mortality, curve }: SavingsData): Start {
  const fund = openingFund(spec, points, curve);
  const schedule = scheduleOf(spec, points, mortality, 0, { mortality: 1, lapse: 1 });
  return {
    fund,
    curve,
    schedule,
    equityVolatility: spec.economy.equityVolatility,
    held: marketValue(fund, pricesOf(fund, curve)),
    earned: 0,
    figures: {},
  };
}

/** Takes today's fund through the first year of an outer scenario. */
export function startInAYear(data: SavingsData, rules: Rules, today: Start, row: readonly number[]): Start {
  const { spec, points, mortality, drivers } = data;
  const { curve, equity, property, equityVolatility } = marketInAYear(data, row);
  const scale = {
    mortality: scaleOf(drivers.mortality, row, spec.realWorld.mortalityVolatility),
    lapse: scaleOf(drivers.lapse, row, spec.realWorld.lapseVolatility),
  };
  const fund = copyFund(today.fund);
  const market = {
    prices: pricesOf(fund, data.curve),
    equityGrowth: equity * data.curve[1],
    propertyGrowth: property * data.curve[1],
  };
  const paid = advance(fund, rules, scheduleOf({ ...spec, years: 1 }, points, mortality, 0, scale), 0, market);
  const held = marketValue(fund, pricesOf(fund, curve));
  const figures = {
    openingAssets: today.held,
    firstYearReturn: (held + paid.liabilities + paid.shareholders) / today.held - 1,
  };
  return {
    fund,
    curve,
    schedule: scheduleOf(spec, points, mortality, 1, scale),
    equityVolatility,
    held,
    earned: paid.shareholders,
    figures,
  };
}

const SHOCK = 2.576;

/** Standard stresses of equity and rates, whatever drives those risks in the run. */
export function stressedStarts(
  data: SavingsData,
  rules: Rules,
  today: Start,
  shocks: readonly [equity: number, rates: number][],
): Start[] {
  const drivers = { equity: { kind: 'shock', position: 0 }, rates: { kind: 'shock', position: 1 } } as const;
  return shocks.map((shock) =>
    startInAYear(
      { ...data, drivers },
      rules,
      today,
      shock.map((share) => share * SHOCK),
    ),
  );
}
