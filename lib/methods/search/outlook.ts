// Where a search stands: its forecast of every scenario, and the chance that stopping now would give a wrong answer.
import { lowestIndices } from '../../math/order.ts';
import { sum } from '../../math/statistics.ts';
import { type Context, depthsAmong } from '../context.ts';
import { predictionErrors, type Surrogate } from '../surrogate/surrogate.ts';
import { marginWithin, quantileAmong } from '../tail.ts';
import { TUNING } from '../tuning.ts';
import type { Goal } from './answers.ts';
import { AroundRank, chanceUnder, type Forecast } from './chances.ts';
import { type TrackRecord, trackRecord } from './track-record.ts';

/**
 * Scenarios far from the quantile get an upper limit in place of an exact error. Their chances may add up to this share of
 * the accepted chance, or of the number of scenarios within the allowed margin under the quantile.
 */
const NEGLIGIBLE = { ofChance: 0.1, ofRanks: 0.02 };

export interface Outlook {
  surrogate: Surrogate;
  record: TrackRecord;
  forecast: Forecast;
  /** For each unvalued scenario, its chance of being in the tail, or on the wrong side of a quantile. */
  chances: Float64Array;
  /** The mean correlation between the errors of scenarios that could cross the quantile. */
  correlation: number;
  /** The forecast's quantile, and how far from it the exhaustive run's may be, at the accepted chance. */
  quantile: number;
  margin: number;
  /** The margin that the goal allows. */
  allowed: number;
  missProbability: number;
  /** The most that `chances` may add up to if `missProbability` is to be well within the accepted chance. */
  affordable: number;
}

export const basisOf = ({ basis }: Context): Required<Context>['basis'] => basis ?? { ownFunds0: 0, discount: 1 };

/** The unvalued scenarios that are most in doubt, but for any that are `taken`. */
export function mostDoubtful(chances: Float64Array, count: number, taken: ReadonlySet<number> = new Set()): number[] {
  const keys = chances.map((chance) => (chance > 0 ? -chance : Infinity));
  for (const row of taken) keys[row] = Infinity;
  return lowestIndices(keys, count);
}

/** Each pair of rows counts by how likely both are to lie at the `level`. */
function meanCorrelation(
  { values, errors }: Forecast,
  level: number,
  rows: number[],
  covariances: Float64Array[],
): number {
  const densities = rows.map((row) => Math.exp(-(((values[row] - level) / errors[row]) ** 2) / 2));
  const deviations = rows.map((_, i) => Math.sqrt(covariances[i][i]));
  let [total, weight] = [0, 0];
  for (let i = 0; i < rows.length; i++) {
    for (let j = 0; j < i; j++) {
      if (!(deviations[i] > 0 && deviations[j] > 0)) continue;
      total += (densities[i] * densities[j] * covariances[i][j]) / (deviations[i] * deviations[j]);
      weight += densities[i] * densities[j];
    }
  }
  return weight > 0 ? Math.min(1, Math.max(0, total / weight)) : 0;
}

export function outlookOf(context: Context, goal: Goal, surrogate: Surrogate): Outlook {
  const { target, precision, missProbability: accepted } = goal;
  const { values, threshold, fit } = surrogate;
  const { weighted, scenarios } = context;
  const record = trackRecord(context.ledger);
  const { rank: main, levelRanks = [] } = depthsAmong(context, values);
  const wanted = [main, ...(target === 'quantile' ? levelRanks : [])];
  // With weights, two levels at one rank have chances of their own.
  const ranks = weighted ? wanted : [...new Set(wanted)];
  const quantiles = ranks.map((rank) => quantileAmong(values, rank) as number);
  const [quantile] = quantiles;
  const marginAt = (value: number): number => marginWithin(basisOf(context), precision, value);
  const allowed = marginAt(quantile);

  const inMargin = values.filter((value) => value < quantile && quantile - value < allowed).length;
  const negligible = Math.max(NEGLIGIBLE.ofChance * accepted, NEGLIGIBLE.ofRanks * (inMargin - 5));
  const errors = predictionErrors(surrogate, record.scale, target === 'tail' ? [threshold] : quantiles, negligible);
  const forecast = { values, errors };
  const around = ranks.map(
    (rank, at) =>
      new AroundRank(
        forecast,
        rank,
        weighted && scenarios.weights && { weights: scenarios.weights, alpha: weighted.levels[at] },
      ),
  );
  const chances = errors.map((error, row) => {
    if (error === 0) return 0;
    if (target === 'tail') return chanceUnder(threshold, values[row], error);
    return around.reduce((total, each) => total + each.chanceOfCrossing(row), 0);
  });

  const candidates = mostDoubtful(chances, TUNING.fit.correlated);
  const covariances = candidates.length > 0 ? fit.covariances(candidates) : [];
  const correlation = meanCorrelation(forecast, quantile, candidates, covariances);
  const missChances =
    target === 'tail' ? chances : around.map((each) => each.chanceOutside(marginAt(each.value), correlation));
  return {
    ...{ surrogate, record, forecast, chances, correlation, quantile, allowed },
    margin: around[0].marginFor(accepted, correlation),
    missProbability: Math.min(1, sum(missChances)),
    affordable: (accepted / 3) ** (1 / (allowed > 0 ? around[0].spareWithin(allowed) : 1)),
  };
}
