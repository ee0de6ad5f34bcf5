import { sampleCurve } from '../../../lib/models/builtin/economy/curve.ts';
import { sampleMortality } from '../../../lib/models/builtin/mortality.ts';
import { SAVINGS_RISKS, savingsSchema } from '../../../lib/models/builtin/savings/assumptions.ts';
import { sampleModelPoints } from '../../../lib/models/builtin/savings/model-points.ts';

export const RISKS = Object.keys(SAVINGS_RISKS);

/** The savings model with these run file keys, and a standard normal shock for every risk. */
export function savings(options = {}, { points = sampleModelPoints(), ...data } = {}) {
  return {
    spec: savingsSchema.parse({ builtin: 'savings', ...options }),
    curve: sampleCurve(135),
    mortality: sampleMortality(),
    points: points.toSorted((a, b) => b.term - a.term),
    drivers: Object.fromEntries(RISKS.map((risk, position) => [risk, { kind: 'shock', position }])),
    ...data,
  };
}

export const paying = (points, share = 0.03) => points.map((point) => ({ ...point, premium: share * point.reserve }));
export const today = (paths = 1000, seed = 1) => ({ today: true, point: [], paths, seed });
export const scenario = (shocks, paths = 1000, seed = 1) => ({
  point: RISKS.map((risk) => shocks[risk] ?? 0),
  paths,
  seed,
});
export const STILL = { rateVolatility: 0, equityVolatility: 0, propertyVolatility: 0 };
