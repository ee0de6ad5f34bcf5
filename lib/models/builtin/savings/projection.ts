// The projection in plain TypeScript. It is the specification of kernel.as.ts, and its oracle in the tests.
// It also runs the first year of every outer scenario.
import { type PathBlock, recordAt } from '../economy/inner-paths.ts';
import { copyFund, type Fund, type FundRules, resetFund, type Schedule } from './fund.ts';

/** Keeps a share of nothing at 0, where it would be NaN. */
const TINY = 1e-100;

export interface YearOfMarket {
  /** Zero-coupon prices of the fund's bonds at the start of the year, by maturity from one year. */
  prices: Float64Array;
  /** Total returns over the year, relative to cash. */
  equityGrowth: number;
  propertyGrowth: number;
}

/** What leaves the fund at a year's end. */
export interface Payments {
  /** Benefits and expenses, less premiums. */
  liabilities: number;
  /** Profit and released capital. Negative when shareholders must pay in. */
  shareholders: number;
}

export interface Projection {
  fund: Fund;
  rules: FundRules;
  schedule: Schedule;
  /** From `priceLevels`, with defaults. */
  levels: Float64Array;
}

/** The present values of the two kinds of payment, by path. */
export interface PresentValues {
  liabilities: Float64Array;
  shareholders: Float64Array;
  /** The part of `liabilities` that is not guaranteed. The kernel adds it up, and `project` leaves that to benefits.ts. */
  discretionary?: Float64Array;
}

/** Sums over the model points in a year. With the cost of the rate credited, they are all that the fund knows of them. */
export interface Totals {
  reservesBefore: number;
  policiesBefore: number;
  /** What it would cost to credit the target rate. */
  wanted: number;
  withInterest: number;
  /** Of the policies that stay, with their premiums. */
  reservesAfter: number;
}

/** What a year does to the model points. By point it has the rate credited and the share that stays. */
export interface Moves {
  /** The rate credited before fees. */
  grossRate: number;
  competitorRate: number;
  totals: Totals;
  rates: Float64Array;
  staying: Float64Array;
}

export function emptyMoves(points: number): Moves {
  const totals = { reservesBefore: 0, policiesBefore: 0, wanted: 0, withInterest: 0, reservesAfter: 0 };
  const [rates, staying] = [new Float64Array(points), new Float64Array(points)];
  return { grossRate: 0, competitorRate: 0, totals, rates, staying };
}

/** Is told of each payment of `liabilities` on each path. The kernel takes no observer. */
export interface Observer {
  opened(): void;
  /** `year` counts from 0, and the payment is at its end. */
  advanced(year: number, deflator: number, liabilities: number, moves: Moves): void;
  /** A part of the fund or the `whole`, at the start of `year`. */
  woundUp(year: number, deflator: number, liabilities: number, whole: boolean): void;
}

// biome-ignore-start lint/complexity/useMathMinMax: Math.min and Math.max also order NaN and the zeros, and are slower
const min = (a: number, b: number): number => (a < b ? a : b);
export const max = (a: number, b: number): number => (a > b ? a : b);
// biome-ignore-end lint/complexity/useMathMinMax: see above

// Not the shared `sum`: a loop that only ever sees one kind of array compiles to much faster code.
function sum(values: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

function bondValue({ nominals, coupons }: Fund, prices: Float64Array): number {
  let annuity = 0;
  let value = 0;
  for (let m = 0; m < nominals.length; m++) {
    annuity += prices[m];
    value += nominals[m] * prices[m] + coupons[m] * annuity;
  }
  return value;
}

export function marketValue(fund: Fund, prices: Float64Array): number {
  return bondValue(fund, prices) + fund.equity + fund.property + fund.cash;
}

export function bookValue(fund: Fund): number {
  return sum(fund.nominals) + fund.equityBook + fund.propertyBook + fund.cash;
}

/** The book value of a holding after its yearly turnover and a trade to its target. Sales take out book value pro rata. */
function bookAfterTrade(value: number, book: number, target: number, turnover: number): number {
  const kept = min(1, target / max(value, TINY));
  return (book + turnover * (value - book)) * kept + max(0, target - value);
}

/** Trades to the target allocation at the start of a year, and returns the gains that this realises. */
function rebalance(fund: Fund, rules: FundRules, prices: Float64Array, parYield: number): number {
  const { nominals, coupons } = fund;
  const bookBefore = bookValue(fund);
  const bonds = bondValue(fund, prices);
  const total = bonds + fund.equity + fund.property + fund.cash;
  const invested = max(0, total);

  // Bonds are sold pro rata along the ladder, and bought at par at its far end.
  const bondTarget = rules.bondShare * invested;
  const kept = min(1, bondTarget / max(bonds, TINY));
  const bought = max(0, bondTarget - bonds);
  for (let m = 0; m < nominals.length; m++) {
    nominals[m] *= kept;
    coupons[m] *= kept;
  }
  nominals[nominals.length - 1] += bought;
  coupons[coupons.length - 1] += bought * parYield;

  const equity = rules.equityShare * invested;
  const property = rules.propertyShare * invested;
  fund.equityBook = bookAfterTrade(fund.equity, fund.equityBook, equity, rules.turnover);
  fund.propertyBook = bookAfterTrade(fund.property, fund.propertyBook, property, rules.turnover);
  fund.equity = equity;
  fund.property = property;
  fund.cash = total - bondTarget - equity - property;
  return bookValue(fund) - bookBefore;
}

/** Writes off the bonds that default in a year, with their coupons, and returns the book value lost. */
function writeOffDefaults({ nominals, coupons }: Fund, bondSurvival: number): number {
  if (bondSurvival === 1) return 0;
  let held = 0;
  for (let m = 0; m < nominals.length; m++) {
    held += nominals[m];
    nominals[m] *= bondSurvival;
    coupons[m] *= bondSurvival;
  }
  return held * (1 - bondSurvival);
}

/** Lets a year pass for the assets, and returns the coupons, interest, dividends and rents received. */
function collectIncome(fund: Fund, rules: FundRules, market: YearOfMarket, cashRate: number): number {
  const { nominals, coupons } = fund;
  const equity = fund.equity * (1 + cashRate) * market.equityGrowth;
  const property = fund.property * (1 + cashRate) * market.propertyGrowth;
  const dividends = equity * rules.dividendYield;
  const rents = property * rules.rentalYield;
  const income = sum(coupons) + fund.cash * cashRate + dividends + rents;
  fund.equity = equity - dividends;
  fund.property = property - rents;
  fund.cash += income + nominals[0];
  const last = nominals.length - 1;
  for (let m = 0; m < last; m++) {
    nominals[m] = nominals[m + 1];
    coupons[m] = coupons[m + 1];
  }
  nominals[last] = 0;
  coupons[last] = 0;
  return income;
}

/** A year of the assets. Returns their book income, and the rate that a competitor serves. */
export function runAssets(
  fund: Fund,
  rules: FundRules,
  market: YearOfMarket,
): { income: number; competitorRate: number } {
  const { prices } = market;
  const { bondSurvival } = rules;
  const cashRate = bondSurvival / prices[0] - 1;
  const parYield = (1 - prices[prices.length - 1]) / sum(prices);
  const yieldAfterDefaults = parYield * bondSurvival - (1 - bondSurvival);
  const competitorRate = max(cashRate, yieldAfterDefaults) - rules.competitorSpread;
  const realised = rebalance(fund, rules, prices, parYield) - writeOffDefaults(fund, bondSurvival);
  return { income: realised + collectIncome(fund, rules, market, cashRate), competitorRate };
}

/** The policyholders' part of an investment result. They share in gains and not in losses. */
function policyholderShare(fund: Fund, rules: FundRules, reserves: number, result: number): number {
  const theirs = reserves + fund.smoothingReserve;
  return (rules.profitShare * max(0, result) * theirs) / max(theirs + rules.capital * reserves, TINY);
}

/** What it costs to credit a rate before fees, with each model point raised to its guarantee. */
function costWithGuarantees({ reserves }: Fund, { guaranteedRates, fees }: Schedule, rate: number): number {
  let cost = 0;
  for (let i = 0; i < reserves.length; i++) cost += reserves[i] * max(rate, guaranteedRates[i] + fees[i]);
  return cost;
}

/**
 * The inverse of `costWithGuarantees`, or a rate under every guarantee if the amount does not cover them. The cost is
 * the greatest of the lines on which the k lowest guarantees get the rate, so the rate is the least that a line gives.
 */
function rateWithGuarantees(fund: Fund, schedule: Schedule, amount: number): number {
  const { guaranteedRates, fees, byGuarantee } = schedule;
  let left = amount - costWithGuarantees(fund, schedule, -Infinity);
  let sharing = 0;
  let rate = Infinity;
  for (let k = 0; k < byGuarantee.length; k++) {
    const i = byGuarantee[k];
    sharing += fund.reserves[i];
    left += fund.reserves[i] * (guaranteedRates[i] + fees[i]);
    rate = min(rate, left / max(sharing, TINY));
  }
  return rate;
}

/** Shares the year's income, and returns the amount credited before fees. It is as near to `wanted` as the rules allow. */
export function shareProfit(fund: Fund, rules: FundRules, reserves: number, income: number, wanted: number): number {
  const pool = fund.smoothingReserve + policyholderShare(fund, rules, reserves, income);
  const least = max(rules.minimumRelease * fund.smoothingReserve, pool - rules.smoothingCap * reserves);
  const credited = min(pool, max(wanted, least));
  fund.smoothingReserve = pool - credited;
  return credited;
}

/** `gap` is the rate credited less the competitor's. */
export function lapseRate(rules: FundRules, structural: number, gap: number): number {
  const rise = min(rules.maximumRise, max(0, (-gap - rules.riseFrom) * rules.riseSlope));
  const fall = min(rules.maximumFall, max(0, (gap - rules.fallFrom) * rules.fallSlope));
  return min(1, max(0, structural + rise - fall));
}

function scaledLapse(rules: FundRules, lapse: number, scale: number): number {
  return min(1, max(lapse * scale, lapse - rules.mostLapseFall));
}

/** Adds the premiums of the policies that stay to their reserves, and returns the total. */
function collectPremiums({ reserves, policies }: Fund, { premiumPerPolicy, inForce }: Schedule, year: number): number {
  if (premiumPerPolicy.length === 0) return 0;
  let total = 0;
  for (let i = 0, count = inForce[year]; i < count; i++) {
    const premium = premiumPerPolicy[i] * policies[i];
    reserves[i] += premium;
    total += premium;
  }
  return total;
}

/** Makes the payments of a year's end. `retained` is what the year has added to the smoothing reserve. */
export function settle(
  fund: Fund,
  rules: FundRules,
  { reservesBefore, policiesBefore, withInterest, reservesAfter }: Totals,
  expensePerPolicy: number,
  income: number,
  retained: number,
): Payments {
  fund.excessExits = max(0, withInterest - 2 * reservesAfter);
  const expenses = expensePerPolicy * policiesBefore + rules.expenseRate * reservesBefore;
  const profit = income - (withInterest - reservesBefore) - retained - expenses;
  const liabilities = withInterest - reservesAfter + expenses;
  const shareholders = profit + rules.capital * (reservesBefore - reservesAfter);
  fund.cash -= liabilities + shareholders;
  return { liabilities, shareholders };
}

/** Moves the fund on by one year. It fills in `moves`, if that is given. */
export function advance(
  fund: Fund,
  rules: FundRules,
  schedule: Schedule,
  year: number,
  market: YearOfMarket,
  moves?: Moves,
): Payments {
  const { income, competitorRate } = runAssets(fund, rules, market);

  const { reserves, policies } = fund;
  const reservesBefore = sum(reserves);
  const smoothingBefore = fund.smoothingReserve;
  const fundsGuarantees = schedule.byGuarantee.length > 0;
  const target = competitorRate + rules.averageFee;
  const wanted = fundsGuarantees ? costWithGuarantees(fund, schedule, target) : target * reservesBefore;
  const credited = shareProfit(fund, rules, reservesBefore, income, wanted);
  let grossRate = credited / max(reservesBefore, TINY);
  if (fundsGuarantees) grossRate = credited === wanted ? target : rateWithGuarantees(fund, schedule, credited);

  const { guaranteedRates, fees, survival, structuralLapse, lapseScales } = schedule;
  const row = year * reserves.length;
  let policiesBefore = 0;
  let withInterest = 0;
  let reservesAfter = 0;
  for (let i = 0, inForce = schedule.inForce[year]; i < inForce; i++) {
    const rate = max(guaranteedRates[i], grossRate - fees[i]);
    let lapse = lapseRate(rules, structuralLapse[row + i], rate - competitorRate);
    if (lapseScales.length > 0) lapse = scaledLapse(rules, lapse, lapseScales[i]);
    const staying = survival[row + i] * (1 - lapse);
    if (moves) {
      moves.rates[i] = rate;
      moves.staying[i] = staying;
    }
    const reserve = reserves[i] * (1 + rate);
    policiesBefore += policies[i];
    withInterest += reserve;
    reservesAfter += reserve * staying;
    reserves[i] = reserve * staying;
    policies[i] *= staying;
  }
  reservesAfter += collectPremiums(fund, schedule, year);

  const totals = { reservesBefore, policiesBefore, wanted, withInterest, reservesAfter };
  if (moves) Object.assign(moves, { grossRate, competitorRate, totals });
  return settle(fund, rules, totals, schedule.expensePerPolicy[year], income, fund.smoothingReserve - smoothingBefore);
}

/**
 * If over half the reserves leave in one year, leavers also share the fund's surplus: if 30% stay, leavers get 40% of
 * it. So those who stay inherit at most twice their share of the smoothing reserve and of the unrealised gains.
 * Otherwise leavers take only their reserves. This is settled at the year's end, at the prices that open the next year.
 */
export function windUpPart(fund: Fund, rules: FundRules, prices: Float64Array): Payments {
  const reservesBefore = fund.excessExits + 2 * sum(fund.reserves);
  const part = fund.excessExits / reservesBefore;
  const total = marketValue(fund, prices);
  const gains = part * (total - bookValue(fund));
  const bonus = policyholderShare(fund, rules, reservesBefore, gains);
  const released = part * fund.smoothingReserve;

  const kept = 1 - part;
  for (let m = 0; m < fund.nominals.length; m++) {
    fund.nominals[m] *= kept;
    fund.coupons[m] *= kept;
  }
  fund.equity *= kept;
  fund.equityBook *= kept;
  fund.property *= kept;
  fund.propertyBook *= kept;
  fund.cash += part * (total - fund.cash) - gains - released;
  fund.smoothingReserve -= released;
  fund.excessExits = 0;
  return { liabilities: released + bonus, shareholders: gains - bonus };
}

/** At the horizon everything is sold. Policyholders take their reserves and their share of the unrealised gains. */
export function windUp(fund: Fund, rules: FundRules, prices: Float64Array): Payments {
  const total = marketValue(fund, prices);
  const reserves = sum(fund.reserves);
  const bonus = policyholderShare(fund, rules, reserves, total - bookValue(fund));
  const liabilities = reserves + fund.smoothingReserve + bonus;
  return { liabilities, shareholders: total - liabilities };
}

/** Overwrites `market` with that of a year on one of the block's paths. */
export function readMarket(
  market: YearOfMarket,
  levels: Float64Array,
  block: PathBlock,
  path: number,
  year: number,
): void {
  const { maturities, table } = block;
  const at = recordAt(block, path >> 1, year) + (path & 1);
  for (let m = 0; m < maturities; m++) market.prices[m] = levels[year * maturities + m] * table[at + 2 * m];
  market.equityGrowth = table[at + 2 * maturities];
  market.propertyGrowth = table[at + 2 * maturities + 2];
}

export function project(
  { fund: opening, rules, schedule, levels }: Projection,
  block: PathBlock,
  into: PresentValues,
  observer?: Observer,
): void {
  const years = schedule.inForce.length;
  const fund = copyFund(opening);
  const prices = new Float64Array(block.maturities);
  const market: YearOfMarket = { prices, equityGrowth: 1, propertyGrowth: 1 };
  const moves = observer && emptyMoves(fund.reserves.length);
  for (let path = 0; path < 2 * block.pairs; path++) {
    resetFund(fund, opening);
    observer?.opened();
    let deflator = 1;
    let liabilities = 0;
    let shareholders = 0;
    for (let year = 0; year <= years; year++) {
      readMarket(market, levels, block, path, year);
      if (fund.excessExits > 0) {
        const settled = windUpPart(fund, rules, prices);
        liabilities += deflator * settled.liabilities;
        shareholders += deflator * settled.shareholders;
        observer?.woundUp(year, deflator, settled.liabilities, false);
      }
      const paid = year < years ? advance(fund, rules, schedule, year, market, moves) : windUp(fund, rules, prices);
      if (year < years) deflator *= prices[0] / rules.bondSurvival;
      liabilities += deflator * paid.liabilities;
      shareholders += deflator * paid.shareholders;
      if (moves && year < years) observer.advanced(year, deflator, paid.liabilities, moves);
      else observer?.woundUp(year, deflator, paid.liabilities, true);
    }
    into.liabilities[2 * block.firstPair + path] = liabilities;
    into.shareholders[2 * block.firstPair + path] = shareholders;
  }
}
