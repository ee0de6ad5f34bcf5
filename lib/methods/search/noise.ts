// Where each scenario has inner paths of its own, their noise widens the distribution of own funds, and the capital comes
// out too high (Gordy and Juneja 2010). A fit's smoothed values remove that. But a real risk that the factors do not explain
// looks just the same, and must stay in the capital. So the run smooths only what it has shown to be Monte Carlo error.

import { normalQuantile } from '../../math/normal.ts';
import { indicesWhere, lowestIndices, range } from '../../math/order.ts';
import { dot, evenSample } from '../../math/points.ts';
import { mean, median, robustDeviation, standardDeviation, sumOfSquares } from '../../math/statistics.ts';
import { isToday } from '../../purposes.ts';
import { type Context, isRanked, type Request, requestScenario, type Valuation } from '../context.ts';
import type { Surrogate } from '../surrogate/surrogate.ts';
import { TUNING } from '../tuning.ts';
import type { Memo } from './answers.ts';

/**
 * Whether noise of so many standard deviations of own funds matters. For a normal law it moves the quantile z by
 * z noise^2 / 2, and the sampling error of n scenarios is sqrt(alpha / n) / density(z).
 */
export function noiseMatters({ scenarios, alpha }: Context, noise: number): boolean {
  const z = normalQuantile(1 - alpha);
  const samplingError = Math.sqrt((2 * Math.PI * alpha) / scenarios.ids.length) * Math.exp((z * z) / 2);
  return (z * noise * noise) / 2 > TUNING.noise.matters * samplingError;
}

/** Each fitted valuation, with its value less what the others predict for it. */
function residualsOf({ fit, fitted }: Surrogate): { residuals: Map<number, number>; usual: number } {
  const { residuals } = fit.leftOut();
  return {
    residuals: new Map(fitted.map(({ row }, at) => [row, residuals[at]])),
    usual: robustDeviation([...residuals]),
  };
}

/**
 * The test for noise, which values some scenarios again with another seed. It is made once, if the residuals are large enough
 * to matter. It takes scenarios with large residuals, but not those that stand out as losses. Today's balance sheet has no
 * neighbours to be smoothed with, so it is valued again as many times, each with its own seed.
 */
export function reseedRequests(context: Context, surrogate: Surrogate): Request[] {
  const { scenarios, ledger, seed, base } = context;
  if (ledger.some(({ purpose }) => purpose === 'reseed')) return [];
  const { residuals, usual } = residualsOf(surrogate);
  if (!(surrogate.deviation > 0 && noiseMatters(context, usual / surrogate.deviation))) return [];
  const [{ test, outlier }, seedOf] = [TUNING.noise, (turn: number): number => (seed ^ turn) >>> 0];
  const large = [...residuals].filter(
    ([, residual]) => Math.abs(residual) > usual && Math.abs(residual) < outlier * usual,
  );
  const rows = evenSample(large, test.scenarios).map(([row]) => ({
    ...requestScenario(scenarios, row, 'reseed'),
    seed: seedOf(1),
  }));
  const today = base && isToday(base) ? range(rows.length).map((turn) => ({ ...base, seed: seedOf(turn + 1) })) : [];
  return [...rows, ...today];
}

/**
 * What the test shows. The share of a residual that recurs under another seed is real. A model that ignores its seed can
 * show its noise only by the `implied` noise of its screen, in standard deviations of own funds. Without a screen its
 * standard errors serve, unless a risk is known to lie outside the factors.
 */
export function noiseFound({ ledger, undetermined }: Context, surrogate: Surrogate, implied?: number): Memo['noise'] {
  const { residuals, usual } = residualsOf(surrogate);
  const firsts = new Map(ledger.filter(isRanked).map((each) => [each.row, each]));
  const again = ledger.filter(({ purpose, failure, row }) => purpose === 'reseed' && !failure && residuals.has(row));
  if (again.length < TUNING.noise.test.scenarios / 4) return undefined;
  const first = again.map(({ row }) => firsts.get(row) as Valuation);
  const changes = Float64Array.from(again, ({ value }, at) => value - first[at].value);
  const before = Float64Array.from(again, ({ row }) => Number(residuals.get(row)));
  const centred = before.map((residual) => residual - mean(before));
  const slope = dot(centred, changes) / sumOfSquares(centred);
  const error =
    standardDeviation(changes.map((change, at) => change - slope * centred[at])) / Math.sqrt(sumOfSquares(centred));
  const ownError = undetermined ? 0 : median(first.map(({ standardError = 0 }) => standardError));
  const stated = implied === undefined ? ownError : implied * surrogate.deviation;
  const recurs = changes.some((change) => change !== 0) ? 1 + slope : 1 - (stated / usual) ** 2;
  const { repeated } = TUNING.noise.test;
  if (!(recurs + 2 * error < repeated)) return undefined;
  // A small share that recurs is put down to the fit's own error and to chance, and counts as none.
  const realShare = recurs < 1 - repeated + error ? 0 : recurs;
  return { deviation: usual * Math.sqrt(1 - realShare), realShare };
}

/** The rows that the fit still needs around its own tail. */
export function smoothingRows({ depth }: Context, { values, isValued }: Surrogate): number[] {
  const { valued, tails } = TUNING.noise.fit;
  const worst = lowestIndices(values, Math.max(valued, tails * depth));
  const open = worst.filter((row) => !isValued[row]);
  const lacking = valued - (worst.length - open.length);
  return lacking > valued / 10 ? evenSample(open, lacking) : [];
}

/** The standard error of the smoothed quantile, which is that of the fit's mean over the scenarios around it. */
export function smoothedError({ rank }: Context, { values, fit }: Surrogate): number {
  const around = evenSample(lowestIndices(values, 2 * rank).slice(rank >> 1), TUNING.fit.correlated);
  const covariances = fit.covariances(around);
  const others = covariances.flatMap((row, i) => indicesWhere(row.length, (j) => j !== i).map((j) => row[j]));
  return Math.sqrt(Math.max(0, mean(others) || 0));
}

/** The base valuation without its noise: the mean over today's seeds, or the fit at the central scenario. */
export function smoothedBase({ ledger, base }: Context, { fit }: Surrogate): number | undefined {
  if (!base) return undefined;
  if (isToday(base)) return mean(ledger.filter(isToday).map(({ value }) => value));
  return fit.meansAt([base.point])[0];
}
