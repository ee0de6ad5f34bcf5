// A curve beyond its liquid part. Rates are annually compounded spot rates, for the years 1, 2, 3 and so on.

import { Matrix, solve } from 'ml-matrix';
import { InputError } from '../errors.ts';
import { crossing } from '../math/minimise.ts';
import { range } from '../math/order.ts';
import { sum } from '../math/statistics.ts';
import type { Rules } from './rules.ts';

export type Rates = readonly number[];

/** A market's rate for a whole number of years. It is a spot rate, or the yearly coupon of a swap that is worth par. */
export interface Quote {
  term: number;
  rate: number;
  isPar?: boolean;
}

export interface Ultimate {
  /** The ultimate forward rate. */
  ufr: number;
  /** Of the convergence to it, in place of the one that the rules give. */
  speed?: number;
  /**
   * From 2027: the market's spot rates beyond the first smoothing point, with their shares in the last liquid forward rate.
   * The year that ends at that point has the share that is left.
   */
  later?: readonly (Quote & { weight: number })[];
}

export interface Extrapolated {
  rates: number[];
  alpha: number;
}

const ALPHA_STEP = 0.01;
const MOST_ALPHA = 2;
const MOST_FORWARD = 3;

const yearly = (rates: Rates): Quote[] => rates.map((rate, at) => ({ term: at + 1, rate }));

const lastTerm = (quotes: readonly Quote[]): number => quotes[quotes.length - 1].term;

/** What a quote pays at the end of a year, for a price of 1. */
function paymentOf({ term, rate, isPar }: Quote, year: number): number {
  if (year === term) return (1 + rate) ** (isPar ? 1 : term);
  return isPar && year < term ? rate : 0;
}

/** The price at `t` over exp(-w t), and its derivative. The second holds from the last liquid point on. */
function smithWilsonFit(quotes: readonly Quote[], w: number, alpha: number) {
  const years = range(lastTerm(quotes)).map((at) => at + 1);
  // exp(-alpha max) sinh(alpha min), in a form that cannot overflow.
  const fading = (t: number, u: number): number =>
    (Math.exp(-alpha * Math.abs(t - u)) - Math.exp(-alpha * (t + u))) / 2;
  const heart = (t: number, u: number): number => alpha * Math.min(t, u) - fading(t, u);
  const hearts = new Matrix(years.map((t) => years.map((u) => heart(t, u))));
  // Discounted at the ultimate rate. The fit makes up what each quote's payments then lack of its price.
  const payments = new Matrix(quotes.map((quote) => years.map((u) => paymentOf(quote, u) * Math.exp(-w * u))));
  const lacking = Matrix.columnVector(payments.sum('row').map((worth) => 1 - worth));
  const byYear = payments.transpose();
  const z = byYear.mmul(solve(payments.mmul(hearts).mmul(byYear), lacking)).to1DArray();
  return {
    level: (t: number): number => 1 + sum(years.map((u) => z[u - 1] * heart(t, u))),
    slope: (t: number): number => alpha * sum(years.map((u) => z[u - 1] * fading(t, u))),
  };
}

function smithWilson(
  method: Rules['extrapolation'] & { kind: 'Smith-Wilson' },
  quotes: readonly Quote[],
  { ufr, speed }: Ultimate,
  years: number,
): Extrapolated {
  const w = Math.log1p(ufr);
  const convergence = Math.max(lastTerm(quotes) + method.yearsToConverge, method.earliestYear);
  // The forward intensity is w - slope / level. This is negative until it is near enough to w, with a positive price.
  const slack = (alpha: number): number => {
    const { level, slope } = smithWilsonFit(quotes, w, alpha);
    return method.tolerance * level(convergence) - Math.abs(slope(convergence));
  };
  const leastConverging = (): number => {
    for (let alpha = method.leastAlpha; alpha <= MOST_ALPHA; alpha += ALPHA_STEP)
      if (slack(alpha) >= 0) return alpha === method.leastAlpha ? alpha : crossing(slack, alpha - ALPHA_STEP, alpha);
    return Number.NaN;
  };
  const alpha = speed ?? leastConverging();
  const { level } = smithWilsonFit(quotes, w, alpha || MOST_ALPHA);
  const rates = range(years).map((at) => Math.expm1(w - Math.log(level(at + 1)) / (at + 1)));
  // The fit gives a spot rate back, but for rounding.
  for (const { term, rate, isPar } of quotes) if (!isPar && term <= years) rates[term - 1] = rate;
  if ([alpha, ...rates].every(Number.isFinite)) return { rates, alpha };
  throw new InputError(
    `No Smith-Wilson curve leads from the rates up to year ${lastTerm(quotes)} to an ultimate forward rate of ${ufr}.`,
  );
}

/** The spot rates that give each quote its price, if the forward rate is constant from one term to the next. */
export function bootstrap(quotes: readonly Quote[]): number[] {
  let prices = [1];
  for (const quote of quotes) {
    const last = prices[prices.length - 1];
    const pricesAt = (forward: number): number[] => [
      ...prices,
      ...range(quote.term + 1 - prices.length).map((at) => last * Math.exp(-forward * (at + 1))),
    ];
    const lacking = (forward: number): number =>
      1 - sum(pricesAt(forward).map((price, year) => (year > 0 ? price * paymentOf(quote, year) : 0)));
    if (lacking(-MOST_FORWARD) > 0 || lacking(MOST_FORWARD) < 0)
      throw new InputError(`No forward rate leads from the earlier rates to that of ${quote.term} years.`);
    prices = pricesAt(crossing(lacking, -MOST_FORWARD, MOST_FORWARD));
  }
  return ratesOfPrices(prices);
}

/** The volatility adjustment is on the forward rates up to the point, and on none that runs from there. */
function fromSmoothingPoint(
  basic: Rates,
  { ufr, speed, later = [] }: Ultimate & { speed: number },
  years: number,
  va: number,
): Extrapolated {
  const point = basic.length;
  const w = Math.log1p(ufr);
  const logGrowth = (t: number, rate = basic[t - 1]): number => (t === 0 ? 0 : t * Math.log1p(rate));
  const lastForward =
    (1 - sum(later.map(({ weight }) => weight))) * (logGrowth(point) - logGrowth(point - 1) + Math.log1p(va)) +
    sum(later.map(({ term, rate, weight }) => (weight * (logGrowth(term, rate) - logGrowth(point))) / (term - point)));
  const liquid = basic.map((rate) => rate + va * (1 + rate));
  const beyond = (h: number): number => {
    const forward = w + ((lastForward - w) * -Math.expm1(-speed * h)) / (speed * h);
    return Math.expm1((logGrowth(point, liquid[point - 1]) + h * forward) / (point + h));
  };
  return { rates: range(years).map((at) => liquid[at] ?? beyond(at + 1 - point)), alpha: speed };
}

/** The volatility adjustment `va` goes in first (Art. 46(2)): on the spot rates today, and on the forward rates from 2027. */
export function extrapolate(
  { extrapolation: method }: Rules,
  liquid: Rates,
  ultimate: Ultimate,
  years: number,
  va = 0,
): Extrapolated {
  if (method.kind === 'Smith-Wilson')
    return smithWilson(method, yearly(liquid.map((rate) => rate + va)), ultimate, years);
  return fromSmoothingPoint(liquid, { ...ultimate, speed: ultimate.speed ?? method.speed }, years, va);
}

/** The basic curve from quotes with rising terms, of which the last is the last liquid point. */
export function fitToQuotes(rules: Rules, quotes: readonly Quote[], ultimate: Ultimate, years: number): Extrapolated {
  if (rules.extrapolation.kind === 'Smith-Wilson') return smithWilson(rules.extrapolation, quotes, ultimate, years);
  return extrapolate(rules, bootstrap(quotes), ultimate, years);
}

/** From the zero-coupon prices for the years 0, 1, 2 and so on. */
export function ratesOfPrices(prices: readonly number[]): number[] {
  return prices.slice(1).map((price, at) => Math.expm1(-Math.log(price) / (at + 1)));
}
