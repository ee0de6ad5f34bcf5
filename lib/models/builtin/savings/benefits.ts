// Follows the projection path by path, to tell the benefits that are guaranteed from those that are discretionary.
//
// A model point's guaranteed reserve earns only what the contract promises, and its policies leave just as they do on the
// path. All that policyholders get beyond it is discretionary, so that is never negative, and is zero with no profit to share.

import type { Observer } from './projection.ts';
import type { Start } from './start.ts';

/** Means over the paths, in today's money. */
export interface Benefits {
  discretionary: number;
  /** By year: benefits and expenses, less premiums. */
  paid: Float64Array;
}

/** `benefits` is complete once the observer has seen that many paths. */
export function followBenefits({ fund, schedule }: Start, paths: number): { observer: Observer; benefits: Benefits } {
  const { guaranteedRates, fees, premiumPerPolicy, inForce } = schedule;
  const byPoint = (): Float64Array => new Float64Array(fund.reserves.length);
  const [guaranteed, bonuses, policies] = [byPoint(), byPoint(), byPoint()];
  const benefits: Benefits = { discretionary: 0, paid: new Float64Array(inForce.length) };
  const observer: Observer = {
    opened() {
      guaranteed.set(fund.reserves);
      policies.set(fund.policies);
      bonuses.fill(0);
    },
    advanced(year, deflator, liabilities, { rates, staying }) {
      const weight = deflator / paths;
      let bonusPaid = 0;
      for (let i = 0; i < inForce[year]; i++) {
        // With nothing to share, a policy still loses no more than its fee.
        const promised = Math.min(rates[i], Math.max(guaranteedRates[i], -fees[i]));
        const bonus = bonuses[i] * (1 + rates[i]) + guaranteed[i] * (rates[i] - promised);
        bonusPaid += bonus * (1 - staying[i]);
        bonuses[i] = bonus * staying[i];
        policies[i] *= staying[i];
        guaranteed[i] = guaranteed[i] * (1 + promised) * staying[i];
        if (premiumPerPolicy.length > 0) guaranteed[i] += premiumPerPolicy[i] * policies[i];
      }
      benefits.discretionary += weight * bonusPaid;
      benefits.paid[year] += weight * liabilities;
    },
    woundUp(year, deflator, liabilities, whole) {
      let promised = 0;
      if (whole) for (const reserve of guaranteed) promised += reserve;
      benefits.discretionary += (deflator / paths) * Math.max(0, liabilities - promised);
      benefits.paid[year - 1] += (deflator / paths) * liabilities;
    },
  };
  return { observer, benefits };
}
