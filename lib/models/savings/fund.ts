import { sum } from '../../math/statistics.ts';
import type { Curve } from '../economy/curve.ts';
import { deathRate, type Mortality } from '../mortality.ts';
import type { SavingsSpec } from './assumptions.ts';
import type { ModelPoint } from './model-points.ts';

/** The balance sheet at a year's end. Bonds are held at par, so their book value is their nominal. */
export interface Fund {
  /** By remaining term, from one year. */
  nominals: Float64Array;
  coupons: Float64Array;
  /** By model point. */
  reserves: Float64Array;
  policies: Float64Array;
  equity: number;
  equityBook: number;
  property: number;
  propertyBook: number;
  cash: number;
  smoothingReserve: number;
}

/** The management rules and behaviour, the same in every year and scenario. */
export interface Rules {
  bondShare: number;
  equityShare: number;
  propertyShare: number;
  dividendYield: number;
  rentalYield: number;
  turnover: number;
  capital: number;
  profitShare: number;
  smoothingCap: number;
  minimumRelease: number;
  averageFee: number;
  competitorSpread: number;
  riseFrom: number;
  riseSlope: number;
  maximumRise: number;
  fallFrom: number;
  fallSlope: number;
  maximumFall: number;
  expenseRate: number;
}

/** What is known in advance of each year of a projection. Model points are in order of falling term. */
export interface Schedule {
  guaranteedRates: Float64Array;
  fees: Float64Array;
  /** By year: how many model points have not matured at its start. */
  inForce: Int32Array;
  expensePerPolicy: Float64Array;
  /** At `year * modelPoints + point`. Survival is 0 in the year of maturity. */
  survival: Float64Array;
  structuralLapse: Float64Array;
}

export function rulesOf({ assets, profitSharing, lapses, expenses }: SavingsSpec, points: ModelPoint[]): Rules {
  return {
    bondShare: assets.bonds,
    equityShare: assets.equity,
    propertyShare: assets.property,
    dividendYield: assets.dividendYield,
    rentalYield: assets.rentalYield,
    turnover: assets.turnover,
    capital: assets.capital,
    profitShare: profitSharing.share,
    smoothingCap: profitSharing.smoothingCap,
    minimumRelease: profitSharing.minimumRelease,
    averageFee: sum(points.map((point) => point.fee * point.reserve)) / sum(points.map((point) => point.reserve)),
    competitorSpread: lapses.competitorSpread,
    riseFrom: lapses.riseFrom,
    riseSlope: lapses.maximumRise / (lapses.riseTo - lapses.riseFrom),
    maximumRise: lapses.maximumRise,
    fallFrom: lapses.fallFrom,
    fallSlope: lapses.maximumFall / (lapses.fallTo - lapses.fallFrom),
    maximumFall: lapses.maximumFall,
    expenseRate: expenses.ofReserves,
  };
}

/** The years of a projection that starts `start` years from today, with death and structural lapse rates scaled. */
export function scheduleOf(
  spec: SavingsSpec,
  points: ModelPoint[],
  mortality: Mortality,
  start: number,
  scale: { mortality: number; lapse: number },
): Schedule {
  const { years, expenses } = spec;
  const { structural } = spec.lapses;
  const schedule: Schedule = {
    guaranteedRates: Float64Array.from(points, (point) => point.guaranteedRate),
    fees: Float64Array.from(points, (point) => point.fee),
    inForce: new Int32Array(years),
    expensePerPolicy: new Float64Array(years),
    survival: new Float64Array(years * points.length),
    structuralLapse: new Float64Array(years * points.length),
  };
  for (let year = 0; year < years; year++) {
    const elapsed = start + year;
    schedule.expensePerPolicy[year] = expenses.perPolicy * Math.exp(Math.log1p(expenses.inflation) * elapsed);
    for (let index = 0; index < points.length && points[index].term > elapsed; index++) {
      const { age, seniority, term } = points[index];
      const at = year * points.length + index;
      const tabled = deathRate(mortality, age + elapsed, seniority + elapsed);
      const leaves = term === elapsed + 1 || tabled === 1;
      schedule.survival[at] = leaves ? 0 : Math.max(0, 1 - tabled * scale.mortality);
      schedule.structuralLapse[at] = structural[Math.min(seniority + elapsed, structural.length - 1)] * scale.lapse;
      schedule.inForce[year]++;
    }
  }
  return schedule;
}

/**
 * Today's fund: an even ladder of bonds, and the other assets, at their target shares of market value. Their book value
 * equals the reserves, the smoothing reserve and the capital together.
 */
export function openingFund({ assets, profitSharing }: SavingsSpec, points: ModelPoint[], curve: Curve): Fund {
  const reserves = Float64Array.from(points, (point) => point.reserve);
  const rungs = assets.bondMaturity;
  let bondPrice = 0;
  for (let m = 1; m <= rungs; m++) bondPrice += (curve[m] + assets.bondCoupon * sum(curve.slice(1, m + 1))) / rungs;
  const cashShare = 1 - assets.bonds - assets.equity - assets.property;
  const bookPerMarket =
    assets.bonds / bondPrice +
    assets.equity / (1 + assets.equityGain) +
    assets.property / (1 + assets.propertyGain) +
    cashShare;
  const market = (sum(reserves) * (1 + profitSharing.smoothingReserve + assets.capital)) / bookPerMarket;
  const nominal = (market * assets.bonds) / bondPrice / rungs;
  return {
    nominals: new Float64Array(rungs).fill(nominal),
    coupons: new Float64Array(rungs).fill(nominal * assets.bondCoupon),
    reserves,
    policies: Float64Array.from(points, (point) => point.policies),
    equity: market * assets.equity,
    equityBook: (market * assets.equity) / (1 + assets.equityGain),
    property: market * assets.property,
    propertyBook: (market * assets.property) / (1 + assets.propertyGain),
    cash: market * cashShare,
    smoothingReserve: sum(reserves) * profitSharing.smoothingReserve,
  };
}

export function copyFund(fund: Fund): Fund {
  const { nominals, coupons, reserves, policies } = fund;
  return {
    ...fund,
    nominals: nominals.slice(),
    coupons: coupons.slice(),
    reserves: reserves.slice(),
    policies: policies.slice(),
  };
}

/** Overwrites a fund, which spares a projection four allocations a path. */
export function resetFund(fund: Fund, to: Fund): void {
  fund.nominals.set(to.nominals);
  fund.coupons.set(to.coupons);
  fund.reserves.set(to.reserves);
  fund.policies.set(to.policies);
  fund.equity = to.equity;
  fund.equityBook = to.equityBook;
  fund.property = to.property;
  fund.propertyBook = to.propertyBook;
  fund.cash = to.cash;
  fund.smoothingReserve = to.smoothingReserve;
}
