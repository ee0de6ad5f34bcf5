import { range } from '../../../math/order.ts';
import { sum } from '../../../math/statistics.ts';
import { copyOf, zeros } from '../../../math/zeros.ts';
import { UNAMENDED } from '../../../regulation/rules.ts';
import type { Curve } from '../economy/curve.ts';
import { deathRate, type Mortality } from '../mortality.ts';
import { SAMPLE_PER_POLICY, type SavingsSpec } from './assumptions.ts';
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
  /** By how much the reserves that have just left exceed those that stay, if they do. */
  excessExits: number;
}

/** The management rules and behaviour, the same in every year of a projection. */
export interface FundRules {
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
  /** The most by which a schedule's `lapseScales` lower a rate. */
  mostLapseFall: number;
  expenseRate: number;
  /** The share of the bonds that a year's defaults leave. */
  bondSurvival: number;
}

/** What is known in advance of each year of a projection. Model points are in order of falling term. */
export interface Schedule {
  guaranteedRates: Float64Array;
  fees: Float64Array;
  /** By model point. Empty if no premiums are paid. */
  premiumPerPolicy: Float64Array;
  /** The model points in order of rising guarantee plus fee, if profit sharing funds the guarantees. Otherwise empty. */
  byGuarantee: Int32Array;
  /** By year: how many model points have not matured at its start. */
  inForce: Int32Array;
  expensePerPolicy: Float64Array;
  /** At `year * modelPoints + point`. Survival is 0 in the year of maturity. */
  survival: Float64Array;
  structuralLapse: Float64Array;
  /** By model point: what a shock multiplies its whole lapse rate by, the dynamic part included. Empty without one. */
  lapseScales: Float64Array;
}

/** What a scenario does to the assumptions about policies: three multipliers, and a share that leaves in the first year. */
export interface Experience {
  mortality: number;
  lapse: number;
  expenses: number;
  massLapse: number;
}

export const AS_EXPECTED: Experience = { mortality: 1, lapse: 1, expenses: 1, massLapse: 0 };

/** Every bond is the same mix of government and corporate, and on the paths loses just what its spread pays for. */
export function bondSurvivalOf({ credit }: SavingsSpec, spreadScale = 1): number {
  return credit ? Math.exp(-credit.share * credit.spread * spreadScale) : 1;
}

/** Overwrites risk-free zero-coupon prices, in rows of the maturities from one year, with those of the fund's bonds. */
export function withDefaults(prices: Float64Array, maturities: number, bondSurvival: number): Float64Array {
  if (bondSurvival === 1) return prices;
  for (let m = 0, left = bondSurvival; m < maturities; m++, left *= bondSurvival) {
    for (let at = m; at < prices.length; at += maturities) prices[at] *= left;
  }
  return prices;
}

/** The zero-coupon prices that value a ladder, by maturity from one year. */
export function ladderPrices(curve: Curve, rungs: number, bondSurvival: number): Float64Array {
  return withDefaults(copyOf(curve.slice(1, rungs + 1)), rungs, bondSurvival);
}

export function rulesOf(spec: SavingsSpec, points: ModelPoint[]): FundRules {
  const { assets, profitSharing, lapses, expenses } = spec;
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
    mostLapseFall: UNAMENDED.life.mostLapseFall,
    expenseRate: expenses.ofReserves,
    bondSurvival: bondSurvivalOf(spec),
  };
}

/**
 * Returns the function that gives the schedule under an experience, for the years from `start` years from today to the
 * horizon. The horizon is the same date wherever they start. The tables are read once, and each experience scales them.
 */
export function schedulesOf(
  spec: SavingsSpec,
  points: ModelPoint[],
  mortality: Mortality,
  start: number,
): (experience: Experience) => Schedule {
  const { expenses } = spec;
  const { structural } = spec.lapses;
  const years = spec.years - start;
  const payers = points.some(({ premium }) => premium) ? points : [];
  const funded = spec.profitSharing.fundsGuarantees ? range(points.length) : [];
  const floorOf = (index: number): number => points[index].guaranteedRate + points[index].fee;
  const guaranteedRates = Float64Array.from(points, (point) => point.guaranteedRate);
  const fees = Float64Array.from(points, (point) => point.fee);
  const premiumPerPolicy = Float64Array.from(payers, ({ premium, policies }) => (premium ? premium / policies : 0));
  const byGuarantee = Int32Array.from(funded.sort((a, b) => floorOf(a) - floorOf(b)));
  const lapseScales = new Float64Array(0);
  const inForce = new Int32Array(years);
  const inflated = new Float64Array(years);
  // A rate of 1 ends the policies whatever the experience, so it also stands for maturity.
  const deathRates = new Float64Array(years * points.length).fill(1);
  const lapseRates = new Float64Array(years * points.length);
  for (let year = 0; year < years; year++) {
    const elapsed = start + year;
    inflated[year] = Math.exp(Math.log1p(expenses.inflation) * elapsed);
    for (let index = 0; index < points.length && points[index].term > elapsed; index++) {
      const { age, seniority, term } = points[index];
      const at = year * points.length + index;
      if (term > elapsed + 1) deathRates[at] = deathRate(mortality, age + elapsed, seniority + elapsed);
      lapseRates[at] = structural[Math.min(seniority + elapsed, structural.length - 1)];
      inForce[year]++;
    }
  }

  return ({ mortality: deaths, lapse, expenses: costs, massLapse }) => {
    const expensePerPolicy = zeros(years);
    const survival = zeros(deathRates.length);
    const structuralLapse = zeros(lapseRates.length);
    for (let year = 0; year < years; year++) {
      expensePerPolicy[year] = costs * (expenses.perPolicy ?? SAMPLE_PER_POLICY) * inflated[year];
      const spared = start + year === 0 ? 1 - massLapse : 1;
      for (let at = year * points.length, end = at + inForce[year]; at < end; at++) {
        if (deathRates[at] !== 1) survival[at] = spared * Math.max(0, 1 - deathRates[at] * deaths);
        structuralLapse[at] = lapseRates[at] * lapse;
      }
    }
    return {
      guaranteedRates,
      fees,
      premiumPerPolicy,
      byGuarantee,
      inForce,
      expensePerPolicy,
      survival,
      structuralLapse,
      lapseScales,
    };
  };
}

export function scheduleOf(
  spec: SavingsSpec,
  points: ModelPoint[],
  mortality: Mortality,
  start: number,
  experience: Experience,
): Schedule {
  return schedulesOf(spec, points, mortality, start)(experience);
}

/** The years from today until the last policy has matured or outlived the mortality table, or until the horizon. */
export function yearsInForce(spec: SavingsSpec, points: ModelPoint[], mortality: Mortality): number {
  let longest = 1;
  for (const { age, seniority, term } of points) {
    let years = 1;
    while (years < Math.min(term, spec.years) && deathRate(mortality, age + years - 1, seniority + years - 1) < 1)
      years++;
    longest = Math.max(longest, years);
  }
  return longest;
}

/**
 * Today's fund: an even ladder of bonds, and the other assets, at their target shares of market value. Their book value
 * equals the reserves, the smoothing reserve and the capital together.
 */
export function openingFund(spec: SavingsSpec, points: ModelPoint[], curve: Curve): Fund {
  const { assets, profitSharing } = spec;
  const reserves = Float64Array.from(points, (point) => point.reserve);
  const rungs = assets.bondMaturity;
  const bondSurvival = bondSurvivalOf(spec);
  const prices = ladderPrices(curve, rungs, bondSurvival);
  // The spread comes on top of the coupon: what is left after defaults is `bondCoupon`.
  const coupon = (assets.bondCoupon + (1 - bondSurvival)) / bondSurvival;
  let bondPrice = 0;
  for (let m = 0; m < rungs; m++) bondPrice += (prices[m] + coupon * sum(prices.subarray(0, m + 1))) / rungs;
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
    coupons: new Float64Array(rungs).fill(nominal * coupon),
    reserves,
    policies: Float64Array.from(points, (point) => point.policies),
    equity: market * assets.equity,
    equityBook: (market * assets.equity) / (1 + assets.equityGain),
    property: market * assets.property,
    propertyBook: (market * assets.property) / (1 + assets.propertyGain),
    cash: market * cashShare,
    smoothingReserve: sum(reserves) * profitSharing.smoothingReserve,
    excessExits: 0,
  };
}

export function copyFund(fund: Fund): Fund {
  const { nominals, coupons, reserves, policies } = fund;
  return {
    ...fund,
    nominals: copyOf(nominals),
    coupons: copyOf(coupons),
    reserves: copyOf(reserves),
    policies: copyOf(policies),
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
  fund.excessExits = to.excessExits;
}
