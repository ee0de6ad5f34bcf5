// Where a search stands: its forecast of every scenario, and the chance that stopping now would give a wrong answer.
import { lowestIndices } from '../../math/order.ts';
import { sum } from '../../math/statistics.ts';
import { type Context, depthsAmong } from '../context.ts';
import { AroundRank, chanceUnder, type Forecast } from '../proof/chances.ts';
import { type TrackRecord, trackRecord } from '../proof/track-record.ts';
import { predictionErrors } from '../surrogate/errors.ts';
import type { Surrogate } from '../surrogate/surrogate.ts';
import type { Goal } from './options.ts';

/** The most doubtful scenarios, among which a round is chosen and the correlation of errors is measured. */
const CANDIDATES = 500;
/** All the scenarios whose errors are only upper limits add up to this share of the accepted chance, or of a rank. */
const NEGLIGIBLE = { ofChance: 0.1, ofRank: 0.05 };

export interface Outlook {
  surrogate: Surrogate;
  record: TrackRecord;
  forecast: Forecast;
  /** For each unvalued scenario, its chance of being in the tail, or on the wrong side of a quantile. */
  doubts: Float64Array;
  candidates: number[];
  /** Between the candidates' errors. */
  covariances: Float64Array[];
  /** The mean correlation between the errors of scenarios that could cross the quantile. */
  correlation: number;
  /** The forecast's quantile, and how far from it the exhaustive run's may be, at the accepted chance. */
  quantile: number;
  margin: number;
  /** The margin that the goal allows. */
  allowed: number;
  missProbability: number;
  /** What the doubts may add up to, with some room, for that to be within the accepted chance. */
  affordable: number;
}

export const basisOf = ({ basis }: Context): Required<Context>['basis'] => basis ?? { ownFunds0: 0, discount: 1 };

/** The margin within which a quantile gives a capital that is within `precision` of the true one. */
function allowedMargin(context: Context, precision: number, quantile: number): number {
  const { ownFunds0, discount } = basisOf(context);
  return (precision * Math.abs(ownFunds0 - discount * quantile)) / (1 + precision) / discount;
}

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

export function outlookOf(
  context: Context,
  { target, precision, missProbability: accepted }: Goal,
  surrogate: Surrogate,
): Outlook {
  const { values, threshold, regression, inputs } = surrogate;
  const record = trackRecord(context.ledger);
  const {
    weighted,
    scenarios: { weights },
  } = context;
  const { rank: main, depth, levelRanks = [] } = depthsAmong(context, values);
  const wanted = [main, ...(target === 'quantile' ? levelRanks : [])];
  // With weights, two levels at one rank have chances of their own.
  const ranks = weighted ? wanted : [...new Set(wanted)];
  const lowest = lowestIndices(values, depth);
  const levels = [
    ...new Set([...ranks.map((rank) => values[lowest[rank - 1]]), ...(target === 'tail' ? [threshold] : [])]),
  ];
  const allowed = allowedMargin(context, precision, levels[0]);
  // Where even the allowed margin holds several ranks, crossings need only cancel.
  const inMargin = lowest.filter((row) => values[row] <= levels[0] && levels[0] - values[row] < allowed).length;
  const negligible = Math.max(NEGLIGIBLE.ofChance * accepted, inMargin > 10 ? NEGLIGIBLE.ofRank : 0) / values.length;
  const forecast = { values, errors: predictionErrors(surrogate, record.scale, levels, negligible) };
  const around = ranks.map(
    (rank, at) => new AroundRank(forecast, rank, weighted && weights && { weights, alpha: weighted.levels[at] }),
  );

  const doubts = forecast.errors.map((error, row) => {
    if (error === 0) return 0;
    if (target === 'tail') return chanceUnder(threshold, values[row], error);
    return around.reduce((total, each) => total + each.chanceOfCrossing(row), 0);
  });
  const candidates = lowestIndices(
    doubts.map((doubt) => (doubt > 0 ? -doubt : Infinity)),
    CANDIDATES,
  );
  const covariances = candidates.length > 0 ? regression.covariances(inputs, Int32Array.from(candidates)) : [];
  const [{ value: quantile }] = around;
  const correlation = meanCorrelation(forecast, quantile, candidates, covariances);
  const chances =
    target === 'tail'
      ? doubts
      : around.map((each) => each.chanceOutside(allowedMargin(context, precision, each.value), correlation));
  return {
    surrogate,
    record,
    forecast,
    doubts,
    candidates,
    covariances,
    correlation,
    quantile,
    margin: around[0].marginFor(accepted, correlation),
    allowed,
    missProbability: Math.min(1, sum(chances)),
    affordable: (accepted / 3) ** (1 / (allowed > 0 ? around[0].spareWithin(allowed) : 1)),
  };
}
