// The split of a budget of inner paths that minimises the mean square error of Bauer et al. (2009):
//
//   today's variance / K0  +  (theta / (K1 f))^2  +  alpha (1 - alpha) / ((N + 2) f^2),     with K0 + N K1 = budget.
//
// Nteukam (2016) prints the second term with f where f^2 belongs. It is the squared bias that independent noise in the
// scenarios' values gives to their quantile. For an exponential tail of scale s, f = alpha / s and theta / f = variance / 2s.

import { InputError } from '../errors.ts';
import { crossing } from '../math/minimise.ts';
import { atRank } from '../methods/tail.ts';
import type { Capital } from './result.ts';

/** In today's money. The variances are those of a single path. */
export interface Pilot {
  alpha: number;
  todayVariance: number;
  tailVariance: number;
  /** Of the capital, when today and the scenarios have the same paths. It is the sum of those two if nothing cancels. */
  capitalVariance: number;
  /** Whether that sum stands in for it, as the model does not show how much cancels. */
  upperLimit: boolean;
  tailScale: number;
}

export interface Split {
  todayPaths: number;
  scenarios: number;
  innerPaths: number;
  errors: { today: number; bias: number; scenarios: number; total: number };
}

/** As a Tailbound run spends paths: today and every scenario have the same ones, so their error does not average out. */
export interface CommonSplit {
  scenarios: number;
  innerPaths: number;
  errors: { paths: number; scenarios: number; total: number };
}

/** From the errors that the result states. */
export function pilotOf(
  source: string,
  { worst, rank, alpha, discount, model, errors, status, effectiveScenarios }: Capital,
): Pilot {
  if (effectiveScenarios)
    throw new InputError(`${source}: a pilot needs equally likely scenarios, and this run has weights.`);
  if (status === 'incomplete')
    throw new InputError(`${source}: an incomplete run does not know its tail, so it cannot be a pilot.`);
  if (!errors.scenarios) throw new InputError(`${source}: a pilot needs at least three distinct values in its tail.`);
  // The scenario at the quantile may be only predicted.
  const { standardError } = worst.findLast(({ estimated }) => !estimated) ?? atRank(worst, rank);
  if (standardError === undefined || errors.paths === null) {
    const cause = status === 'estimated' ? 'its values come from a proxy' : 'its model gave none';
    throw new InputError(`${source}: a pilot needs the standard errors of the valuations in its tail, and ${cause}.`);
  }
  const inTail = discount * standardError;
  // An unpaired error is made of today's and the quantile's alone.
  const paired = errors.pathsBasis === 'paired';
  const today = paired ? (errors.base ?? 0) ** 2 : errors.paths * errors.paths - inTail * inTail;
  return {
    alpha,
    todayVariance: today > 1e-12 * inTail * inTail ? today * model.innerPaths : 0,
    tailVariance: inTail * inTail * model.innerPaths,
    capitalVariance: errors.paths * errors.paths * model.innerPaths,
    upperLimit: !paired,
    tailScale: errors.scenarios / Math.sqrt((1 - alpha) / rank),
  };
}

function samplingError({ tailScale: scale, alpha }: Pilot, scenarios: number): number {
  return scale * Math.sqrt((1 - alpha) / (alpha * (scenarios + 2)));
}

export function splitOf(pilot: Pilot, todayPaths: number, scenarios: number, innerPaths: number): Split {
  const today = pilot.todayVariance > 0 ? Math.sqrt(pilot.todayVariance / todayPaths) : 0;
  const bias = pilot.tailVariance / (2 * pilot.tailScale * innerPaths);
  const sampling = samplingError(pilot, scenarios);
  const total = Math.sqrt(today * today + bias * bias + sampling * sampling);
  return { todayPaths, scenarios, innerPaths, errors: { today, bias, scenarios: sampling, total } };
}

/** Tries even numbers of paths, to suit antithetic pairs, as long as the tail can still hold a scenario. */
function leastError<Tried extends { errors: { total: number } }>(
  { alpha }: Pilot,
  budget: number,
  withPaths: (innerPaths: number, fewestScenarios: number) => Tried,
): Tried {
  const fewest = Math.ceil(1 / alpha);
  if (budget < 4 * fewest)
    throw new InputError(`A budget of ${budget} paths is too small: this tail needs at least ${4 * fewest}.`);
  let best = withPaths(2, fewest);
  for (let paths = 4; paths * fewest < budget; paths = 2 * Math.ceil(0.505 * paths)) {
    const split = withPaths(paths, fewest);
    if (split.errors.total < best.errors.total) best = split;
  }
  return best;
}

export function bestSplit(pilot: Pilot, budget: number): Split {
  const sampling = (pilot.tailScale * pilot.tailScale * (1 - pilot.alpha)) / pilot.alpha;
  return leastError(pilot, budget, (innerPaths, fewest) => {
    // At the best split, a path lowers the error as much today as in the scenarios.
    const todayFor = (scenarios: number): number =>
      (scenarios + 2) * Math.sqrt((pilot.todayVariance * innerPaths) / sampling);
    const scenarios = Math.max(
      fewest,
      Math.floor(crossing((count) => count * innerPaths + todayFor(count) - budget, 0, budget) + 1e-6),
    );
    return splitOf(
      pilot,
      pilot.todayVariance > 0 ? 2 * Math.floor((budget - scenarios * innerPaths) / 2) : 0,
      scenarios,
      innerPaths,
    );
  });
}

export function commonSplitOf(pilot: Pilot, scenarios: number, innerPaths: number): CommonSplit {
  const paths = Math.sqrt(pilot.capitalVariance / innerPaths);
  const sampling = samplingError(pilot, scenarios);
  return { scenarios, innerPaths, errors: { paths, scenarios: sampling, total: Math.hypot(paths, sampling) } };
}

export function bestCommonSplit(pilot: Pilot, budget: number): CommonSplit {
  const today = pilot.todayVariance > 0 ? 1 : 0;
  return leastError(pilot, budget, (paths, fewest) =>
    commonSplitOf(pilot, Math.max(fewest, Math.floor(budget / paths) - today), paths),
  );
}
