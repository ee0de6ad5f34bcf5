import { ONE_IN_200 } from '../../math/normal.ts';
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
  new Float64Array(curve.slice(1, nominals.length + 1));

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

/** Returns the function that takes today's fund through the first year of an outer scenario. */
export function firstYear(data: SavingsData, rules: Rules, today: Start): (row: readonly number[]) => Start {
  const { spec, points, mortality, drivers } = data;
  // Unless the table has mortality or lapses, every scenario has the same schedules.
  let kept: { mortality: number; lapse: number; first: Schedule; later: Schedule } | undefined;

  return (row) => {
    const { curve, equity, property, equityVolatility } = marketInAYear(data, row);
    const scale = {
      mortality: scaleOf(drivers.mortality, row, spec.realWorld.mortalityVolatility),
      lapse: scaleOf(drivers.lapse, row, spec.realWorld.lapseVolatility),
    };
    if (kept?.mortality !== scale.mortality || kept.lapse !== scale.lapse) {
      const first = scheduleOf({ ...spec, years: 1 }, points, mortality, 0, scale);
      kept = { ...scale, first, later: scheduleOf(spec, points, mortality, 1, scale) };
    }

    const fund = copyFund(today.fund);
    const market = {
      prices: pricesOf(fund, data.curve),
      equityGrowth: equity * data.curve[1],
      propertyGrowth: property * data.curve[1],
    };
    const paid = advance(fund, rules, kept.first, 0, market);
    const held = marketValue(fund, pricesOf(fund, curve));
    const figures = {
      openingAssets: today.held,
      firstYearReturn: (held + paid.liabilities + paid.shareholders) / today.held - 1,
    };
    return { fund, curve, schedule: kept.later, equityVolatility, held, earned: paid.shareholders, figures };
  };
}

/** The model as standard stresses drive it, whatever drives it in the run: a row is a shock to equity and to rates. */
export function underStress(data: SavingsData): SavingsData {
  return { ...data, drivers: { equity: { kind: 'shock', position: 0 }, rates: { kind: 'shock', position: 1 } } };
}

/** The row for shocks that are given as multiples of the one in 200. */
export const stressRow = (shocks: readonly number[]): number[] => shocks.map((share) => share * ONE_IN_200);
