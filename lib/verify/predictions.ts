// Rechecks a search's claim from its stored predictions and the ledger. Nothing is fitted here, so this shows that the
// chance follows from the stated errors, and that errors made in the same way passed their tests.

import { studentTail } from '../math/distributions.ts';
import { median, sum } from '../math/statistics.ts';
import { weightedChanceBeyond } from '../math/weighted-chance.ts';
import type { Predictions } from '../methods/method.ts';
import { atRank, capitalAt, capitalInterval, marginWithin, quantileAmong, ranksOf } from '../methods/tail.ts';
import { PURPOSES } from '../purposes.ts';
import { count, percent, quote, rounded } from '../wording.ts';
import { demand, same, withinRounding } from './agreement.ts';
import { claimedDepth, concludedBy, rankedScenarios, rulesOf, type StoredRun, valuedByMethod } from './stored-run.ts';
import { howPredictionsFared } from './track-record.ts';

/** What another order of summing can change in a chance. */
const SUMMING = 1e-6;

/** Each scenario has its value from the ledger and no error, or else a prediction with one. */
function checkTable(run: StoredRun, { values, errors }: Predictions): void {
  const { scenarios, result } = run;
  same('the number of predicted scenarios', scenarios.ids.length, values.length);
  const valued = new Map(valuedByMethod(run, 'isEvidence').map(({ row, value }) => [row, value]));
  const wrong = values.findIndex((value, row) =>
    valued.has(row) ? value !== valued.get(row) || errors[row] !== 0 : !(Number.isFinite(value) && errors[row] > 0),
  );
  demand(
    wrong < 0,
    () =>
      `Scenario ${quote(scenarios.ids[wrong])} has neither its value from the ledger, nor a prediction with an error.`,
  );
  const ranked = rankedScenarios(run);
  result.worst.forEach(({ id, estimated = false }, at) => {
    same(`whether scenario ${quote(id)} is estimated`, estimated, !valued.has(ranked[at].row));
  });
}

function chanceInTail(run: StoredRun, { values, errors }: Predictions): number {
  const threshold = atRank(rankedScenarios(run), claimedDepth(run)).value;
  return values.reduce(
    (total, value, row) => total + (errors[row] > 0 ? studentTail((value - threshold) / errors[row]) : 0),
    0,
  );
}

/** That `enough` scenarios or more are beyond a level: under it if `side` is -1, and over it if it is 1. */
function chanceBeyond(
  { values, errors, correlation }: Predictions,
  level: number,
  side: number,
  enough: number,
  exact: boolean,
): number {
  let [spare, crossing, returning, variance, density] = [enough, 0, 0, 0.5, 0];
  values.forEach((value, row) => {
    const isBeyond = side * (value - level) > 0;
    spare -= Number(isBeyond);
    if (errors[row] === 0) return;
    const score = Math.abs(value - level) / errors[row];
    const chance = studentTail(score);
    if (isBeyond) returning += chance;
    else crossing += chance;
    variance += chance * (1 - chance);
    if (score < 7) density += Math.exp(-0.5 * score * score) / Math.sqrt(2 * Math.PI);
  });
  const together = crossing * (1 + 9 * correlation);
  const ifRare = crossing < 1 ? crossing * (together / (1 + together)) ** (spare - 1) : 1;
  const ifMany = studentTail(
    (spare - 0.5 - crossing + returning) / Math.sqrt(variance + correlation * density * density),
  );
  return exact ? ifRare : Math.min(ifRare, ifMany);
}

function chanceOfOtherQuantile(run: StoredRun, predictions: Predictions, precision: number): number {
  const { result } = run;
  const { weights } = run.scenarios;
  if (weights) {
    const chances = [result, ...result.levels].flatMap(({ alpha, quantile }) => {
      const margin = marginWithin(result, precision, quantile);
      return [-1, 1].map(
        (side) =>
          weightedChanceBeyond({ ...predictions, weights }, alpha, {
            level: quantile + side * margin,
            side,
            exact: margin === 0,
          }).chance,
      );
    });
    return sum(chances);
  }
  const quantiles = new Map([result, ...result.levels].map(({ rank, quantile }) => [rank, quantile]));
  let chance = 0;
  for (const [rank, quantile] of quantiles) {
    const margin = marginWithin(result, precision, quantile);
    chance += chanceBeyond(predictions, quantile - margin, -1, rank, margin === 0);
    chance += chanceBeyond(predictions, quantile + margin, 1, result.scenarios - rank + 1, margin === 0);
  }
  return chance;
}

/** The scenarios that an analysis valued afterwards show no sudden loss, and leave the capital within its interval. */
function checkSamples(run: StoredRun, predictions: Predictions, [low, high]: readonly number[]): void {
  const [{ ledger, values, result, scenarios }, { laterLoss }] = [run, rulesOf(run)];
  const known = predictions.values.slice();
  const depth = median(known) - result.quantile;
  ledger.forEach(({ purpose, row, id }, position) => {
    if (!PURPOSES[purpose].testsClaim) return;
    const fall = known[row] - values[position];
    demand(
      fall <= laterLoss.errors * predictions.errors[row] || fall <= laterLoss.ofDepth * depth,
      `Scenario ${quote(id)}, valued for an analysis, belies its prediction.`,
    );
    known[row] = values[position];
  });
  const capital = capitalAt(
    result,
    quantileAmong(known, ranksOf(scenarios, result.alpha, known).rankAt(result.alpha)) as number,
  );
  demand(
    capital >= low && capital <= high,
    'The scenarios that were valued for an analysis move the capital out of its interval.',
  );
}

export function checkPredictions(run: StoredRun): string {
  const { predictions, result, lineage } = run;
  demand(predictions, 'The status is probable, but the run has no predictions.');
  const { chance: chances } = rulesOf(run);
  const {
    target,
    precision,
    missProbability: accepted,
  } = { target: 'tail', precision: 0, missProbability: chances.accepted, ...lineage.runFile.method };
  same('its target', target, predictions.target);
  checkTable(run, predictions);
  const { certificate } = result;
  const { audited, ...fared } = howPredictionsFared(run);
  if ('predictions' in certificate && certificate.predictions) {
    for (const [name, found] of Object.entries(fared)) {
      const stated = certificate.predictions[name as keyof typeof fared];
      if (!withinRounding([Number(stated)], [Number(found)], 1e3)) same(`"predictions.${name}"`, stated, found);
    }
    same('the size of its audit', certificate.audit?.scenarios, audited);
  }
  const record = `${count(fared.made, 'prediction')} preceded their valuations`;
  if (!('missProbability' in certificate && certificate.missProbability !== undefined && certificate.scrInterval))
    return `${record}, and the result claims no chance from them`;

  demand(fared.passed, "The predictions' errors fail their tests.");
  demand(audited > 0 || result.status !== 'probable', 'The status is probable, but no scenario was audited.');
  demand(
    withinRounding([predictions.scale], [fared.scale], 1e3),
    'The errors are not scaled as the residuals in the ledger require.',
  );
  demand(
    predictions.correlation >= 0 && predictions.correlation <= 1,
    "The errors' correlation is not between 0 and 1.",
  );
  const chance =
    target === 'tail' ? chanceInTail(run, predictions) : chanceOfOtherQuantile(run, predictions, precision);
  demand(
    chance <= certificate.missProbability * (1 + SUMMING) && certificate.missProbability <= accepted,
    `The predictions give a chance of ${percent(chance)} of being wrong. The result states ${percent(certificate.missProbability)}, and the run file accepts ${percent(accepted)}.`,
  );
  const least = concludedBy(run).hasLeastChance ? Math.min(chances.least, accepted) : 0;
  demand(
    certificate.missProbability >= least,
    `The result states a chance of ${percent(certificate.missProbability)}, and no run's evidence carries one under ${percent(least)}.`,
  );
  const interval = capitalInterval(result, result.quantile, marginWithin(result, precision, result.quantile));
  if (!withinRounding(interval, certificate.scrInterval))
    same('the interval of the capital', String(certificate.scrInterval), String(interval));
  if (result.status === 'probable') checkSamples(run, predictions, certificate.scrInterval);
  return `${record}, the latest were out by ${rounded(fared.spread, 2)} errors, and the chance of being wrong is at most ${percent(Math.max(certificate.missProbability, Math.min(chances.least, accepted)), 2)}`;
}
