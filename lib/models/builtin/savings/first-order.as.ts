// The inner loop of `pointFollower` in hurt.ts, in AssemblyScript. Each f64x2 vector holds a path and its mirror.

import { add, both, max, min, mul, ONE, positive, sub, zero } from './lanes.as';

/** The vectors of a year of a pair of paths, as `SLOPE_FIELDS` in sensitivities.ts lists them. */
const GROSS_RATE: usize = 0;
const COMPETITOR: usize = 16;
const TARGET: usize = 32;
const RESERVES_BEFORE: usize = 48;
const POLICIES_BEFORE: usize = 64;
const WANTED: usize = 80;
const COST: usize = 96;
const WITH_INTEREST: usize = 112;
const RESERVES_AFTER: usize = 128;
const YEAR_BYTES: usize = 144;

/** Where the host's part of memory begins. */
export function firstFree(): usize {
  return __heap_base;
}

function ramp(beyond: v128, slope: usize, height: usize): v128 {
  return min(both(height), positive(mul(beyond, both(slope))));
}

/** `lapseRate` and then `scaledLapse` of projection.ts. `rules` has their numbers in the order of `LAPSE_RULES`. */
function lapseRate(rules: usize, structural: v128, gap: v128, scale: v128): v128 {
  const rise = ramp(sub(f64x2.neg(gap), both(rules)), rules + 8, rules + 16);
  const fall = ramp(sub(gap, both(rules + 24)), rules + 32, rules + 40);
  const lapse = min(both(ONE), positive(sub(add(structural, rise), fall)));
  return min(both(ONE), max(mul(lapse, scale), sub(lapse, both(rules + 48))));
}

/**
 * Follows one model point for the years of its `term` on every path. `decrements` has its survival and its structural lapse
 * rate for each year in turn. Returns its part of the totals at their slopes, summed over the paths. It adds its reserve
 * at each year's end to that year's vector at `closing`.
 */
export function followPoint(
  slopes: usize,
  pairs: usize,
  years: usize,
  rules: usize,
  decrements: usize,
  term: usize,
  closing: usize,
  openingReserve: f64,
  openingPolicies: f64,
  guarantee: f64,
  fee: f64,
  floor: f64,
  premium: f64,
  lapseScale: f64,
): f64 {
  let value = zero();
  for (let pair: usize = 0; pair < pairs; pair++) {
    let reserve = f64x2.splat(openingReserve);
    let policies = f64x2.splat(openingPolicies);
    let at = slopes + pair * years * YEAR_BYTES;
    for (let each = decrements; each < decrements + (term << 4); each += 16, at += YEAR_BYTES) {
      const grossRate = v128.load(at, GROSS_RATE);
      const rate = max(f64x2.splat(guarantee), sub(grossRate, f64x2.splat(fee)));
      const lapse = lapseRate(rules, both(each + 8), sub(rate, v128.load(at, COMPETITOR)), f64x2.splat(lapseScale));
      const staying = mul(both(each), sub(both(ONE), lapse));
      const ofWanted = mul(v128.load(at, WANTED), max(v128.load(at, TARGET), f64x2.splat(floor)));
      const ofCost = mul(v128.load(at, COST), max(grossRate, f64x2.splat(floor)));
      const ofReserve = add(v128.load(at, RESERVES_BEFORE), add(ofWanted, ofCost));
      const opening = add(mul(ofReserve, reserve), mul(v128.load(at, POLICIES_BEFORE), policies));
      const withInterest = mul(reserve, add(both(ONE), rate));
      policies = mul(policies, staying);
      reserve = add(mul(withInterest, staying), mul(f64x2.splat(premium), policies));
      const later = add(mul(v128.load(at, WITH_INTEREST), withInterest), mul(v128.load(at, RESERVES_AFTER), reserve));
      value = add(value, add(opening, later));
      const total = closing + (each - decrements);
      v128.store(total, add(v128.load(total), reserve));
    }
  }
  return f64x2.extract_lane(value, 0) + f64x2.extract_lane(value, 1);
}
