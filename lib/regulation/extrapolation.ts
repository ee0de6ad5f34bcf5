// A curve beyond its liquid part. Rates are annually compounded spot rates, for the years 1, 2, 3 and so on.

import { Matrix, solve } from 'ml-matrix';
import { InputError } from '../errors.ts';
import { crossing } from '../math/minimise.ts';
import { range } from '../math/order.ts';
import { sum } from '../math/statistics.ts';
import type { Rules } from './rules.ts';

export type Rates = readonly number[];

export interface Ultimate {
  /** The ultimate forward rate. */
  ufr: number;
  /** Of the convergence to it, in place of the one that the rules give. */
  speed?: number;
}

export interface Extrapolated {
  rates: number[];
  alpha: number;
}

const ALPHA_STEP = 0.01;
const MOST_ALPHA = 2;

/** The price at `t` over exp(-w t), and its derivative. The second holds from the last liquid point on. */
function smithWilsonFit(liquid: Rates, w: number, alpha: number) {
  const years = liquid.map((_, at) => at + 1);
  // exp(-alpha max) sinh(alpha min), in a form that cannot overflow.
  const fading = (t: number, u: number): number =>
    (Math.exp(-alpha * Math.abs(t - u)) - Math.exp(-alpha * (t + u))) / 2;
  const heart = (t: number, u: number): number => alpha * Math.min(t, u) - fading(t, u);
  const z = solve(
    new Matrix(years.map((t) => years.map((u) => heart(t, u)))),
    Matrix.columnVector(years.map((u) => Math.expm1(u * (w - Math.log1p(liquid[u - 1]))))),
  ).to1DArray();
  return {
    level: (t: number): number => 1 + sum(years.map((u) => z[u - 1] * heart(t, u))),
    slope: (t: number): number => alpha * sum(years.map((u) => z[u - 1] * fading(t, u))),
  };
}

function smithWilson(
  method: Rules['extrapolation'] & { kind: 'Smith-Wilson' },
  liquid: Rates,
  { ufr, speed }: Ultimate,
  years: number,
): Extrapolated {
  const w = Math.log1p(ufr);
  const convergence = Math.max(liquid.length + method.yearsToConverge, method.earliestYear);
  // The forward intensity is w - slope / level. This is negative until it is near enough to w, with a positive price.
  const slack = (alpha: number): number => {
    const { level, slope } = smithWilsonFit(liquid, w, alpha);
    return method.tolerance * level(convergence) - Math.abs(slope(convergence));
  };
  const leastConverging = (): number => {
    for (let alpha = method.leastAlpha; alpha <= MOST_ALPHA; alpha += ALPHA_STEP)
      if (slack(alpha) >= 0) return alpha === method.leastAlpha ? alpha : crossing(slack, alpha - ALPHA_STEP, alpha);
    return Number.NaN;
  };
  const alpha = speed ?? leastConverging();
  const { level } = smithWilsonFit(liquid, w, alpha || MOST_ALPHA);
  const rates = range(years).map((at) => liquid[at] ?? Math.expm1(w - Math.log(level(at + 1)) / (at + 1)));
  if ([alpha, ...rates].every(Number.isFinite)) return { rates, alpha };
  throw new InputError(
    `No Smith-Wilson curve leads from the rates up to year ${liquid.length} to an ultimate forward rate of ${ufr}.`,
  );
}

/** The last liquid forward rate is that of the last liquid year alone, as the volumes of swaps are not known here. */
function fromSmoothingPoint(liquid: Rates, ufr: number, speed: number, years: number): Extrapolated {
  const point = liquid.length;
  const w = Math.log1p(ufr);
  const logGrowth = (t: number): number => (t === 0 ? 0 : t * Math.log1p(liquid[t - 1]));
  const lastForward = logGrowth(point) - logGrowth(point - 1);
  const beyond = (h: number): number => {
    const forward = w + ((lastForward - w) * -Math.expm1(-speed * h)) / (speed * h);
    return Math.expm1((logGrowth(point) + h * forward) / (point + h));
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
  const adjusted = liquid.map((rate) => rate + (method.kind === 'Smith-Wilson' ? va : va * (1 + rate)));
  if (method.kind === 'Smith-Wilson') return smithWilson(method, adjusted, ultimate, years);
  return fromSmoothingPoint(adjusted, ultimate.ufr, ultimate.speed ?? method.speed, years);
}
