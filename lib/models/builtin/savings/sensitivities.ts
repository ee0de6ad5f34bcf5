// How own funds depend on the totals of the model points, in each year of each path.
//
// The points act on each other only through those totals. One pass back through the years (the adjoint method) gives the
// slope of own funds in each of them, with every later response of the assets, the bonuses and the lapses. The fund's part
// of a year is small, so its slopes are finite differences of the projection's own steps.

import { range } from '../../../math/order.ts';
import type { PathBlock } from '../economy/inner-paths.ts';
import { copyFund, type Fund, resetFund } from './fund.ts';
import {
  advance,
  emptyMoves,
  lapseRate,
  type Moves,
  max,
  type Payments,
  type Projection,
  readMarket,
  runAssets,
  settle,
  shareProfit,
  type Totals,
  windUp,
  windUpPart,
  type YearOfMarket,
} from './projection.ts';

/**
 * What is kept of a year of a path: three rates, and then what one more unit of each total adds to that path's own funds.
 * `cost` is that of crediting `grossRate`. If it rises and no more is credited, that rate falls.
 */
const SLOPE_FIELDS = [
  'grossRate',
  'competitorRate',
  'target',
  'reservesBefore',
  'policiesBefore',
  'wanted',
  'cost',
  'withInterest',
  'reservesAfter',
] as const;

type YearSlopes = Record<(typeof SLOPE_FIELDS)[number], number>;

export interface Sensitivities {
  paths: number;
  /** `SLOPE_FIELDS` for each pair of paths and each year. A field is two numbers, the path's and its mirror's. */
  slopes: Float64Array;
  /** By model point: the least rate before fees that it costs the policyholders' share. */
  floors: Float64Array;
  /** The change in own funds when one unit of today's cash is paid out. */
  ofPayingOut: number;
}

/** A year as the projection met it. */
interface Year {
  opening: Fund;
  market: YearOfMarket;
  moves: Moves;
  /** At its start. */
  deflator: number;
}

/** The steps of the finite differences: as a share of the reserves, and in a rate. */
const [AMOUNT_STEP, RATE_STEP] = [1e-8, 1e-9];

/** The fund as a list of numbers: eight amounts, of which the last is all the reserves, and then the ladder. */
const [CASH, RESERVES, LADDER] = [0, 7, 8];

function listOf(fund: Fund, reserves: number): Float64Array {
  const { cash, equity, equityBook, property, propertyBook, smoothingReserve, excessExits, nominals, coupons } = fund;
  const amounts = [cash, equity, equityBook, property, propertyBook, smoothingReserve, excessExits, reserves];
  return Float64Array.from([...amounts, ...nominals, ...coupons]);
}

function fromList(fund: Fund, list: Float64Array): void {
  fund.cash = list[CASH];
  fund.equity = list[1];
  fund.equityBook = list[2];
  fund.property = list[3];
  fund.propertyBook = list[4];
  fund.smoothingReserve = list[5];
  fund.excessExits = list[6];
  fund.reserves[0] = list[RESERVES];
  for (let m = 0, rungs = fund.nominals.length; m < rungs; m++) {
    fund.nominals[m] = list[LADDER + m];
    fund.coupons[m] = list[LADDER + rungs + m];
  }
}

/** The sum of the fund's list, weighted by `slopes`. */
function weighted(fund: Fund, reserves: number, slopes: Float64Array): number {
  let total = slopes[CASH] * fund.cash + slopes[1] * fund.equity + slopes[2] * fund.equityBook;
  total += slopes[3] * fund.property + slopes[4] * fund.propertyBook + slopes[5] * fund.smoothingReserve;
  total += slopes[6] * fund.excessExits + slopes[RESERVES] * reserves;
  for (let m = 0, rungs = fund.nominals.length; m < rungs; m++)
    total += slopes[LADDER + m] * fund.nominals[m] + slopes[LADDER + rungs + m] * fund.coupons[m];
  return total;
}

function followPath(
  { fund: today, rules, schedule, levels }: Projection,
  block: PathBlock,
  path: number,
  years: Year[],
): void {
  resetFund(years[0].opening, today);
  years.forEach(({ opening, market, moves, deflator }, year) => {
    readMarket(market, levels, block, path, year);
    const next = years[year + 1];
    if (!next) return;
    resetFund(next.opening, opening);
    if (opening.excessExits > 0) windUpPart(next.opening, rules, market.prices);
    advance(next.opening, rules, schedule, year, market, moves);
    next.deflator = (deflator * market.prices[0]) / rules.bondSurvival;
  });
}

/** `leakageShare` is the share of a path's leakage that counts as own funds. */
export function sensitivities(
  projection: Projection,
  paths: number,
  blocks: Iterable<PathBlock>,
  leakageShare: number,
): Sensitivities {
  const { fund: today, rules, schedule } = projection;
  const { guaranteedRates, fees, premiumPerPolicy, survival, structuralLapse, inForce } = schedule;
  const [points, horizon] = [today.reserves.length, inForce.length];
  const floors = fees.map((fee, i) => (schedule.byGuarantee.length > 0 ? guaranteedRates[i] + fee : -Infinity));
  const years = range(horizon + 1).map((): Year => {
    const market = { prices: today.nominals.slice(), equityGrowth: 1, propertyGrowth: 1 };
    return { opening: copyFund(today), market, moves: emptyMoves(points), deflator: 1 };
  });
  const fund = copyFund({ ...today, reserves: new Float64Array(1) });
  /** By model point: the slopes in its reserve and in its policies, at the start of the year that was last gone through. */
  const [perReserve, perPolicy] = [new Float64Array(points), new Float64Array(points)];
  const worth = (paid: Payments): number => paid.shareholders - leakageShare * (paid.liabilities + paid.shareholders);

  /** The year's payments, the fund that it leaves at the slopes `later`, and what it credits at the slope `ofCredit`. */
  function outcome(year: number, list: Float64Array, totals: Totals, later: Float64Array, ofCredit: number): number {
    const { market, deflator } = years[year];
    fromList(fund, list);
    const settled = fund.excessExits > 0 ? deflator * worth(windUpPart(fund, rules, market.prices)) : 0;
    if (year === horizon) return settled + deflator * worth(windUp(fund, rules, market.prices));
    const before = fund.smoothingReserve;
    const { income } = runAssets(fund, rules, market);
    const credited = shareProfit(fund, rules, totals.reservesBefore, income, totals.wanted);
    const paid = settle(fund, rules, totals, schedule.expensePerPolicy[year], income, fund.smoothingReserve - before);
    const left = weighted(fund, totals.reservesAfter, later);
    return settled + years[year + 1].deflator * worth(paid) + ofCredit * credited + left;
  }

  /** Takes the points' slopes back through their exits and interest, and returns the slope in the amount credited. */
  function backThroughPoints(year: number, ofInterest: number, ofStaying: number): number {
    const { reserves, policies } = years[year].opening;
    const { grossRate, competitorRate, rates, staying } = years[year].moves;
    let [ofRate, sharing] = [0, 0];
    for (let i = 0, at = year * points, count = inForce[year]; i < count; i++, at++) {
      const reserveKept = perReserve[i] + ofStaying;
      const policyKept = perPolicy[i] + (premiumPerPolicy.length > 0 ? premiumPerPolicy[i] * reserveKept : 0);
      const ofCredited = ofInterest + staying[i] * reserveKept;
      perReserve[i] = (1 + rates[i]) * ofCredited;
      perPolicy[i] = staying[i] * policyKept;
      if (grossRate > floors[i]) sharing += reserves[i];
      if (rates[i] === guaranteedRates[i]) continue;
      const lapse = lapseRate(rules, structuralLapse[at], rates[i] + RATE_STEP - competitorRate);
      const moreStay = (survival[at] * (1 - lapse) - staying[i]) / RATE_STEP;
      ofRate +=
        reserves[i] * ofCredited + moreStay * (reserves[i] * (1 + rates[i]) * reserveKept + policies[i] * policyKept);
    }
    return sharing > 0 ? ofRate / sharing : 0;
  }

  /** Takes the slopes in the totals at the points' opening reserves and policies. */
  function backThroughTotals(
    year: number,
    { grossRate, target, reservesBefore, policiesBefore, wanted, cost }: YearSlopes,
  ): void {
    for (let i = 0, count = inForce[year]; i < count; i++) {
      perReserve[i] += reservesBefore + wanted * max(target, floors[i]) + cost * max(grossRate, floors[i]);
      perPolicy[i] += policiesBefore;
    }
  }

  const slopes = new Float64Array(paths * horizon * SLOPE_FIELDS.length);

  /** Writes the slopes of the path that `years` holds, and returns its slope in today's cash. */
  function goBack(path: number): number {
    let later: Float64Array = new Float64Array(0);
    perReserve.fill(0);
    perPolicy.fill(0);
    for (let year = horizon; year >= 0; year--) {
      const { totals, grossRate, competitorRate } = years[year].moves;
      const reserves = year > 0 ? years[year - 1].moves.totals.reservesAfter : totals.reservesBefore;
      const list = listOf(years[year].opening, reserves);
      // Today's assets are at their targets, where buying and selling differ. A shock can only take cash out.
      const step =
        AMOUNT_STEP * (year === 0 ? -reserves : max(reserves, AMOUNT_STEP * years[0].moves.totals.reservesBefore));
      let ofCredit = 0;
      let base = outcome(year, list, totals, later, ofCredit);
      const slopeIn = (key: keyof Totals): number => {
        const moved = { ...totals };
        moved[key] += step;
        return (outcome(year, list, moved, later, ofCredit) - base) / step;
      };
      if (year < horizon) {
        const [withInterest, reservesAfter] = [slopeIn('withInterest'), slopeIn('reservesAfter')];
        ofCredit = backThroughPoints(year, withInterest, reservesAfter);
        base = outcome(year, list, totals, later, ofCredit);
        const each: YearSlopes = {
          grossRate,
          competitorRate,
          target: competitorRate + rules.averageFee,
          reservesBefore: slopeIn('reservesBefore'),
          policiesBefore: slopeIn('policiesBefore'),
          wanted: slopeIn('wanted'),
          cost: -ofCredit,
          withInterest,
          reservesAfter,
        };
        backThroughTotals(year, each);
        const first = 2 * ((path >> 1) * horizon + year) * SLOPE_FIELDS.length + (path & 1);
        for (const [field, name] of SLOPE_FIELDS.entries()) slopes[first + 2 * field] = each[name];
      }
      later = list.map((amount, at) => {
        list[at] += step;
        const moved = outcome(year, list, totals, later, ofCredit);
        list[at] = amount;
        return (moved - base) / step;
      });
    }
    return later[CASH];
  }

  let ofCash = 0;
  for (const block of blocks) {
    for (let path = 0; path < 2 * block.pairs; path++) {
      followPath(projection, block, path, years);
      ofCash += goBack(2 * block.firstPair + path) / paths;
    }
  }
  // What is paid out also leaves the assets against which leakage is measured.
  return { paths, slopes, floors, ofPayingOut: -ofCash - leakageShare };
}
