// The projection of projection.ts in AssemblyScript. Each f64x2 vector holds a path and its mirror, and minima and
// maxima stand in for every branch. A year is a long chain of dependent divisions and sums, so a tile of pairs takes
// each stage in turn, and the processor overlaps one pair's chain with the next one's.
//
// The host (kernel.ts) lays out memory, and sets all that is exported here by name.
// biome-ignore-all lint/style/useConst: the host assigns them

import { add, both, max, min, mul, ONE, positive, ratio, scalarAt, sub, zero } from './lanes.as';

export { powersBytes, writeFields } from './fields.as';

// Addresses of single numbers. One instruction loads a number into both lanes, where V8 takes two for a global and
// four for a constant, at every use.

export const bondShare = memory.data(8);
export const equityShare = memory.data(8);
export const propertyShare = memory.data(8);
export const dividendYield = memory.data(8);
export const rentalYield = memory.data(8);
export const turnover = memory.data(8);
export const capital = memory.data(8);
export const profitShare = memory.data(8);
export const smoothingCap = memory.data(8);
export const minimumRelease = memory.data(8);
export const averageFee = memory.data(8);
export const competitorSpread = memory.data(8);
export const riseFrom = memory.data(8);
export const riseSlope = memory.data(8);
export const maximumRise = memory.data(8);
export const fallFrom = memory.data(8);
export const fallSlope = memory.data(8);
export const maximumFall = memory.data(8);
export const mostLapseFall = memory.data(8);
export const expenseRate = memory.data(8);
export const bondSurvival = memory.data(8);

export const openingEquity = memory.data(8);
export const openingEquityBook = memory.data(8);
export const openingProperty = memory.data(8);
export const openingPropertyBook = memory.data(8);
export const openingCash = memory.data(8);
export const openingSmoothing = memory.data(8);
export const openingExcessExits = memory.data(8);

/** The years to project, and those that the table has. */
export let years: usize = 0;
export let tableYears: usize = 0;
export let maturities: usize = 0;
export let modelPoints: usize = 0;
export let hasPremiums: bool = false;
export let scalesLapses: bool = false;
export let fundsGuarantees: bool = false;
/** Whether to add up the discretionary benefits, as benefits.ts does. */
export let followsBonuses: bool = false;

// Addresses of the arrays of the same names.
export let table: usize = 0;
export let levels: usize = 0;
export let nominals: usize = 0;
export let coupons: usize = 0;
export let reserves: usize = 0;
export let policies: usize = 0;
export let guaranteedRates: usize = 0;
export let fees: usize = 0;
export let premiumPerPolicy: usize = 0;
export let byGuarantee: usize = 0;
export let inForce: usize = 0;
export let expensePerPolicy: usize = 0;
export let survival: usize = 0;
export let structuralLapse: usize = 0;
export let lapseScales: usize = 0;
export let liabilities: usize = 0;
export let shareholders: usize = 0;
export let discretionary: usize = 0;
export let scratch: usize = 0;

/** Where the host's part of memory begins. */
export function firstFree(): usize {
  return __heap_base;
}

const TILE: usize = 4;

// A pair's state in scratch memory: these vectors, then its ladder with one rung to spare, then its model points.
// Last come the bonuses in each point's reserve, as far apart as the points are.
const EQUITY: usize = 0;
const EQUITY_BOOK: usize = 16;
const PROPERTY: usize = 32;
const PROPERTY_BOOK: usize = 48;
const CASH: usize = 64;
const SMOOTHING: usize = 80;
const RESERVES: usize = 96;
const POLICIES: usize = 112;
const DEFLATOR: usize = 128;
const PAID_LIABILITIES: usize = 144;
const PAID_SHAREHOLDERS: usize = 160;
const BONDS: usize = 176;
const BONDS_BOOK: usize = 192;
const COUPONS: usize = 208;
const ANNUITY: usize = 224;
const INCOME: usize = 240;
const COMPETITOR: usize = 256;
const GROSS_RATE: usize = 272;
const RETAINED: usize = 288;
const BONDS_KEPT: usize = 304;
const EXCESS_EXITS: usize = 320;
const PAID_BONUSES: usize = 336;
const LADDER: usize = 352;

// What the loop over model points reads, for each year and point in turn. It follows the states in scratch memory.
const FEE: usize = 0;
const GUARANTEE: usize = 8;
const LAPSE: usize = 16;
const SURVIVAL: usize = 24;

const DEFAULT_RATE = memory.data(8);
/** Turns the price of a one-year bond of the fund into the risk-free one. */
const WITHOUT_DEFAULT = memory.data(8);
const RISE_WIDTH = memory.data(8);
const FALL_WIDTH = memory.data(8);

/** From this year on, no lapse rate can leave the range from 0 to 1, so none has to be held within it. */
let safeFrom: usize = 0;

function stateBytes(): usize {
  return LADDER + ((maturities + 1 + (followsBonuses ? 2 * modelPoints : modelPoints)) << 5);
}

export function scratchBytes(): usize {
  return TILE * stateBytes() + ((years * modelPoints) << 5);
}

function pointsInForce(year: usize): usize {
  return load<i32>(inForce + (year << 2)) as usize;
}

function widthOf(height: usize, slope: usize): f64 {
  return load<f64>(slope) > 0 ? load<f64>(height) / load<f64>(slope) : 0;
}

/** Works out what is the same on every path. */
function arrange(): void {
  store<f64>(DEFAULT_RATE, 1 - load<f64>(bondSurvival));
  store<f64>(WITHOUT_DEFAULT, 1 / load<f64>(bondSurvival));
  store<f64>(RISE_WIDTH, widthOf(maximumRise, riseSlope));
  store<f64>(FALL_WIDTH, widthOf(maximumFall, fallSlope));
  // Far more than the rounding of the ramps, whose terms are their slopes times a rate.
  const margin = 1e-9 * (1 + load<f64>(riseSlope) + load<f64>(fallSlope));
  safeFrom = 0;
  for (let year: usize = 0; year < years; year++) {
    for (let i: usize = 0; i < pointsInForce(year); i++) {
      const at = year * modelPoints + i;
      const point = scratch + TILE * stateBytes() + (at << 5);
      const lapse = load<f64>(structuralLapse + (at << 3));
      store<f64>(point, load<f64>(fees + (i << 3)), FEE);
      store<f64>(point, load<f64>(guaranteedRates + (i << 3)), GUARANTEE);
      store<f64>(point, lapse, LAPSE);
      store<f64>(point, load<f64>(survival + (at << 3)), SURVIVAL);
      if (lapse < load<f64>(maximumFall) + margin || lapse > 1 - load<f64>(maximumRise) - margin) safeFrom = year + 1;
    }
  }
}

function open(state: usize): void {
  v128.store(state, both(openingEquity), EQUITY);
  v128.store(state, both(openingEquityBook), EQUITY_BOOK);
  v128.store(state, both(openingProperty), PROPERTY);
  v128.store(state, both(openingPropertyBook), PROPERTY_BOOK);
  v128.store(state, both(openingCash), CASH);
  v128.store(state, both(openingSmoothing), SMOOTHING);
  v128.store(state, both(openingExcessExits), EXCESS_EXITS);
  v128.store(state, both(ONE), DEFLATOR);
  v128.store(state, zero(), PAID_LIABILITIES);
  v128.store(state, zero(), PAID_SHAREHOLDERS);
  v128.store(state, both(ONE), BONDS_KEPT);
  let book = zero();
  let income = zero();
  // A rung too high, as every year begins by moving the ladder down.
  let at = state + LADDER + 32;
  for (let m: usize = 0; m < maturities; m++, at += 32) {
    v128.store(at, scalarAt(nominals, m));
    v128.store(at, scalarAt(coupons, m), 16);
    book = add(book, scalarAt(nominals, m));
    income = add(income, scalarAt(coupons, m));
  }
  v128.store(state, book, BONDS_BOOK);
  v128.store(state, income, COUPONS);
  let totalReserves = zero();
  let totalPolicies = zero();
  for (let i: usize = 0; i < modelPoints; i++, at += 32) {
    v128.store(at, scalarAt(reserves, i));
    v128.store(at, scalarAt(policies, i), 16);
    totalReserves = add(totalReserves, scalarAt(reserves, i));
    totalPolicies = add(totalPolicies, scalarAt(policies, i));
  }
  v128.store(state, totalReserves, RESERVES);
  v128.store(state, totalPolicies, POLICIES);
  v128.store(state, zero(), PAID_BONUSES);
  if (followsBonuses) memory.fill(at, 0, modelPoints << 5);
}

/** Moves the bonds that were kept down by a year, and values them, in one pass. */
function valueLadder(state: usize, record: usize, level: usize): void {
  const kept = v128.load(state, BONDS_KEPT);
  const end = state + (maturities << 5);
  let annuity = zero();
  let value = zero();
  for (let at = state; at < end; at += 32, record += 16, level += 8) {
    const price = mul(both(level), v128.load(record));
    const nominal = mul(v128.load(at, LADDER + 32), kept);
    const coupon = mul(v128.load(at, LADDER + 48), kept);
    v128.store(at, nominal, LADDER);
    v128.store(at, coupon, LADDER + 16);
    annuity = add(annuity, price);
    value = add(value, add(mul(nominal, price), mul(coupon, annuity)));
  }
  v128.store(end, zero(), LADDER);
  v128.store(end, zero(), LADDER + 16);
  v128.store(state, annuity, ANNUITY);
  v128.store(state, value, BONDS);
}

function marketValue(state: usize): v128 {
  const real = add(v128.load(state, EQUITY), v128.load(state, PROPERTY));
  return add(add(v128.load(state, BONDS), real), v128.load(state, CASH));
}

function bookValue(state: usize): v128 {
  const real = add(v128.load(state, EQUITY_BOOK), v128.load(state, PROPERTY_BOOK));
  return add(add(v128.load(state, BONDS_BOOK), real), v128.load(state, CASH));
}

/** Trades a holding, whose book value follows it in memory, and lets it grow for a year. Returns its cash income. */
function tradeAndGrow(holding: usize, target: v128, growth: v128, incomeYield: usize): v128 {
  const value = v128.load(holding);
  const book = v128.load(holding, 16);
  const kept = min(ratio(target, value), both(ONE));
  const turned = add(book, mul(both(turnover), sub(value, book)));
  v128.store(holding, add(mul(turned, kept), positive(sub(target, value))), 16);
  const grown = mul(target, growth);
  const income = mul(grown, both(incomeYield));
  v128.store(holding, sub(grown, income));
  return income;
}

/** `rebalance`, `writeOffDefaults` and `collectIncome`, up to the move of the ladder. */
function runAssets(state: usize, record: usize, level: usize): void {
  const last = maturities - 1;
  const shortPrice = mul(mul(scalarAt(level, 0), both(WITHOUT_DEFAULT)), v128.load(record));
  const longPrice = mul(scalarAt(level, last), v128.load(record + (last << 4)));
  const cashGrowth = f64x2.div(both(ONE), shortPrice);
  const cashRate = sub(cashGrowth, both(ONE));
  const parYield = f64x2.div(sub(both(ONE), longPrice), v128.load(state, ANNUITY));
  const yieldAfterDefaults = sub(mul(parYield, both(bondSurvival)), both(DEFAULT_RATE));
  v128.store(state, sub(max(cashRate, yieldAfterDefaults), both(competitorSpread)), COMPETITOR);
  v128.store(state, mul(v128.load(state, DEFLATOR), shortPrice), DEFLATOR);

  const bookBefore = bookValue(state);
  const total = marketValue(state);
  const invested = positive(total);
  const bonds = v128.load(state, BONDS);
  const bondTarget = mul(both(bondShare), invested);
  const kept = min(ratio(bondTarget, bonds), both(ONE));
  const bought = positive(sub(bondTarget, bonds));
  const equity = mul(both(equityShare), invested);
  const property = mul(both(propertyShare), invested);
  const growth = record + (maturities << 4);
  const dividends = tradeAndGrow(state + EQUITY, equity, mul(cashGrowth, v128.load(growth)), dividendYield);
  const rents = tradeAndGrow(state + PROPERTY, property, mul(cashGrowth, v128.load(growth, 16)), rentalYield);
  const cash = sub(sub(total, bondTarget), add(equity, property));
  v128.store(state, cash, CASH);
  v128.store(state, mul(add(mul(v128.load(state, BONDS_BOOK), kept), bought), both(bondSurvival)), BONDS_BOOK);
  const realised = sub(bookValue(state), bookBefore);

  const newCoupon = mul(bought, parYield);
  const couponIncome = mul(add(mul(v128.load(state, COUPONS), kept), newCoupon), both(bondSurvival));
  const received = add(add(couponIncome, mul(cash, cashRate)), add(dividends, rents));
  // No bond is sold in a year in which some are bought, so `kept` leaves the new ones whole.
  const top = state + (last << 5);
  v128.store(top, add(v128.load(top, LADDER), bought), LADDER);
  v128.store(top, add(v128.load(top, LADDER + 16), newCoupon), LADDER + 16);
  const left = mul(kept, both(bondSurvival));
  const redeemed = mul(v128.load(state, LADDER), left);
  v128.store(state, left, BONDS_KEPT);
  v128.store(state, sub(v128.load(state, BONDS_BOOK), redeemed), BONDS_BOOK);
  v128.store(state, sub(couponIncome, mul(v128.load(state, LADDER + 16), left)), COUPONS);
  v128.store(state, add(cash, add(received, redeemed)), CASH);
  v128.store(state, add(realised, received), INCOME);
}

function policyholderShare(state: usize, held: v128, result: v128): v128 {
  const theirs = add(held, v128.load(state, SMOOTHING));
  return mul(mul(both(profitShare), positive(result)), ratio(theirs, add(theirs, mul(both(capital), held))));
}

/** Where a pair's model points begin: the reserve and then the policies of each. */
function pointsOf(state: usize): usize {
  return state + LADDER + ((maturities + 1) << 5);
}

/** A model point's guarantee before fees. */
function floorOf(point: usize): v128 {
  return add(scalarAt(guaranteedRates, point), scalarAt(fees, point));
}

function costWithGuarantees(state: usize, rate: v128): v128 {
  let cost = zero();
  for (let i: usize = 0, at = pointsOf(state); i < modelPoints; i++, at += 32)
    cost = add(cost, mul(v128.load(at), max(rate, floorOf(i))));
  return cost;
}

function rateWithGuarantees(state: usize, amount: v128): v128 {
  const points = pointsOf(state);
  let left = sub(amount, costWithGuarantees(state, f64x2.splat(-Infinity)));
  let sharing = zero();
  let rate = f64x2.splat(Infinity);
  for (let k: usize = 0; k < modelPoints; k++) {
    const i = load<i32>(byGuarantee + (k << 2)) as usize;
    const reserve = v128.load(points + (i << 5));
    sharing = add(sharing, reserve);
    left = add(left, mul(reserve, floorOf(i)));
    rate = min(rate, ratio(left, sharing));
  }
  return rate;
}

/** Shares the year's income, and returns what is credited out of the smoothing reserve. */
function release(state: usize, wanted: v128): v128 {
  const held = v128.load(state, RESERVES);
  const smoothing = v128.load(state, SMOOTHING);
  const pool = add(smoothing, policyholderShare(state, held, v128.load(state, INCOME)));
  const least = max(mul(both(minimumRelease), smoothing), sub(pool, mul(both(smoothingCap), held)));
  const credited = min(pool, max(wanted, least));
  v128.store(state, sub(pool, credited), SMOOTHING);
  v128.store(state, sub(sub(pool, credited), smoothing), RETAINED);
  return credited;
}

function shareProfit(state: usize): void {
  const held = v128.load(state, RESERVES);
  const target = add(v128.load(state, COMPETITOR), both(averageFee));
  const wanted = fundsGuarantees ? costWithGuarantees(state, target) : mul(target, held);
  const credited = release(state, wanted);
  if (fundsGuarantees) {
    const onTarget = f64x2.eq(credited, wanted);
    const rate = i64x2.all_true(onTarget) ? target : rateWithGuarantees(state, credited);
    v128.store(state, v128.bitselect(target, rate, onTarget), GROSS_RATE);
  } else {
    v128.store(state, ratio(credited, held), GROSS_RATE);
  }
}

function collectPremiums(state: usize, year: usize): v128 {
  const end = premiumPerPolicy + (pointsInForce(year) << 3);
  let total = zero();
  for (let each = premiumPerPolicy, at = pointsOf(state); each < end; each += 8, at += 32) {
    const premium = mul(both(each), v128.load(at, 16));
    v128.store(at, add(v128.load(at), premium));
    total = add(total, premium);
  }
  return total;
}

/** Adds the year's bonus to those of the model point at `at`, before its reserve moves. Returns what its leavers take of them. */
function creditBonus(at: usize, point: usize, rate: v128, staying: v128): v128 {
  const bonuses = at + (modelPoints << 5);
  const before = v128.load(bonuses);
  const promised = min(rate, max(v128.load_splat<f64>(point, GUARANTEE), f64x2.neg(v128.load_splat<f64>(point, FEE))));
  const after = add(mul(before, add(both(ONE), rate)), mul(sub(v128.load(at), before), sub(rate, promised)));
  v128.store(bonuses, mul(after, staying));
  return mul(after, sub(both(ONE), staying));
}

function payBonuses(state: usize, amount: v128): void {
  v128.store(state, add(v128.load(state, PAID_BONUSES), mul(v128.load(state, DEFLATOR), amount)), PAID_BONUSES);
}

function runLiabilities(state: usize, year: usize): void {
  const grossRate = v128.load(state, GROSS_RATE);
  const competitor = v128.load(state, COMPETITOR);
  // Each ramp of the dynamic lapses is a slope times the rate, once that is held between the ramp's two ends.
  const riseBelow = sub(competitor, both(riseFrom));
  const fallAbove = add(competitor, both(fallFrom));
  const riseEnd = sub(riseBelow, both(RISE_WIDTH));
  const fallEnd = add(fallAbove, both(FALL_WIDTH));
  const riseBy = both(riseSlope);
  const fallBy = both(fallSlope);
  const intercept = sub(both(ONE), add(mul(riseBy, riseBelow), mul(fallBy, fallAbove)));
  const limited = scalesLapses || followsBonuses || year < safeFrom;
  const first = scratch + TILE * stateBytes() + ((year * modelPoints) << 5);
  const end = first + (pointsInForce(year) << 5);
  let withInterest = zero();
  let reservesAfter = zero();
  let policiesAfter = zero();
  let at = pointsOf(state);
  for (let point = first; point < end; point += 32, at += 32) {
    const rate = max(sub(grossRate, v128.load_splat<f64>(point, FEE)), v128.load_splat<f64>(point, GUARANTEE));
    const ramps = add(mul(riseBy, min(max(rate, riseEnd), riseBelow)), mul(fallBy, min(max(rate, fallAbove), fallEnd)));
    let kept = add(sub(intercept, v128.load_splat<f64>(point, LAPSE)), ramps);
    if (limited) {
      kept = min(positive(kept), both(ONE));
      if (scalesLapses) {
        const lapse = sub(both(ONE), kept);
        const scaled = mul(lapse, scalarAt(lapseScales, (point - first) >> 5));
        kept = positive(sub(both(ONE), max(scaled, sub(lapse, both(mostLapseFall)))));
      }
      if (followsBonuses)
        payBonuses(state, creditBonus(at, point, rate, mul(v128.load_splat<f64>(point, SURVIVAL), kept)));
    }
    const staying = mul(v128.load_splat<f64>(point, SURVIVAL), kept);
    const reserve = mul(v128.load(at), add(both(ONE), rate));
    const reserveLeft = mul(reserve, staying);
    const policiesLeft = mul(v128.load(at, 16), staying);
    v128.store(at, reserveLeft);
    v128.store(at, policiesLeft, 16);
    withInterest = add(withInterest, reserve);
    reservesAfter = add(reservesAfter, reserveLeft);
    policiesAfter = add(policiesAfter, policiesLeft);
  }
  if (hasPremiums) reservesAfter = add(reservesAfter, collectPremiums(state, year));
  v128.store(state, positive(sub(withInterest, add(reservesAfter, reservesAfter))), EXCESS_EXITS);

  const reservesBefore = v128.load(state, RESERVES);
  const perPolicy = mul(scalarAt(expensePerPolicy, year), v128.load(state, POLICIES));
  const expenses = add(perPolicy, mul(both(expenseRate), reservesBefore));
  const charges = add(add(sub(withInterest, reservesBefore), v128.load(state, RETAINED)), expenses);
  const profit = sub(v128.load(state, INCOME), charges);
  const toLiabilities = add(sub(withInterest, reservesAfter), expenses);
  const toShareholders = add(profit, mul(both(capital), sub(reservesBefore, reservesAfter)));
  v128.store(state, reservesAfter, RESERVES);
  v128.store(state, policiesAfter, POLICIES);
  pay(state, toLiabilities, toShareholders);
}

function pay(state: usize, toLiabilities: v128, toShareholders: v128): void {
  const deflator = v128.load(state, DEFLATOR);
  v128.store(state, sub(v128.load(state, CASH), add(toLiabilities, toShareholders)), CASH);
  v128.store(state, add(v128.load(state, PAID_LIABILITIES), mul(deflator, toLiabilities)), PAID_LIABILITIES);
  v128.store(state, add(v128.load(state, PAID_SHAREHOLDERS), mul(deflator, toShareholders)), PAID_SHAREHOLDERS);
}

function scale(address: usize, by: v128): void {
  v128.store(address, mul(v128.load(address), by));
}

/** Leaves a path with no excess of exits as it is. */
function windUpPart(state: usize): void {
  const excess = v128.load(state, EXCESS_EXITS);
  const held = v128.load(state, RESERVES);
  const heldBefore = add(excess, add(held, held));
  const part = ratio(excess, heldBefore);
  const total = marketValue(state);
  const gains = mul(part, sub(total, bookValue(state)));
  const bonus = policyholderShare(state, heldBefore, gains);
  const released = mul(part, v128.load(state, SMOOTHING));

  const kept = sub(both(ONE), part);
  for (let at = state + LADDER; at < pointsOf(state); at += 16) scale(at, kept);
  scale(state + BONDS, kept);
  scale(state + BONDS_BOOK, kept);
  scale(state + COUPONS, kept);
  scale(state + EQUITY, kept);
  scale(state + EQUITY_BOOK, kept);
  scale(state + PROPERTY, kept);
  scale(state + PROPERTY_BOOK, kept);
  const cash = v128.load(state, CASH);
  v128.store(state, add(cash, mul(part, sub(total, cash))), CASH);
  v128.store(state, sub(v128.load(state, SMOOTHING), released), SMOOTHING);
  pay(state, add(released, bonus), sub(gains, bonus));
  payBonuses(state, positive(add(released, bonus)));
}

function windUp(state: usize, pair: usize): void {
  const total = marketValue(state);
  const bonus = policyholderShare(state, v128.load(state, RESERVES), sub(total, bookValue(state)));
  const toLiabilities = add(add(v128.load(state, RESERVES), v128.load(state, SMOOTHING)), bonus);
  pay(state, toLiabilities, sub(total, toLiabilities));
  v128.store(liabilities + (pair << 4), v128.load(state, PAID_LIABILITIES));
  v128.store(shareholders + (pair << 4), v128.load(state, PAID_SHAREHOLDERS));
  if (!followsBonuses) return;
  let left = add(v128.load(state, SMOOTHING), bonus);
  for (let i: usize = 0; i < modelPoints; i++) left = add(left, v128.load(pointsOf(state) + ((modelPoints + i) << 5)));
  payBonuses(state, positive(left));
  v128.store(discretionary + (pair << 4), v128.load(state, PAID_BONUSES));
}

/** Projects `pairs` pairs from `first`: at most a tile. */
function projectTile(first: usize, pairs: usize): void {
  const recordBytes = (maturities + 2) << 4;
  const pairBytes = (tableYears + 1) * recordBytes;
  const size = stateBytes();
  const start = scratch;
  const end = start + pairs * size;
  for (let state = start; state < end; state += size) open(state);
  for (let year: usize = 0; year <= years; year++) {
    const level = levels + ((year * maturities) << 3);
    const records = table + first * pairBytes + year * recordBytes;
    for (let state = start, at = records; state < end; state += size, at += pairBytes) valueLadder(state, at, level);
    for (let state = start; state < end; state += size) {
      if (v128.any_true(v128.load(state, EXCESS_EXITS))) windUpPart(state);
    }
    if (year === years) break;
    for (let state = start, at = records; state < end; state += size, at += pairBytes) runAssets(state, at, level);
    for (let state = start; state < end; state += size) shareProfit(state);
    for (let state = start; state < end; state += size) runLiabilities(state, year);
  }
  for (let pair: usize = 0; pair < pairs; pair++) windUp(start + pair * size, first + pair);
}

export function project(pairs: usize): void {
  arrange();
  for (let first: usize = 0; first < pairs; first += TILE)
    projectTile(first, pairs - first < TILE ? pairs - first : TILE);
}
