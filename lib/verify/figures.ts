import { isDeepStrictEqual } from 'node:util';
import { carriedAt, extractedRow } from '../inputs/scenarios/scenarios.ts';
import { mean } from '../math/statistics.ts';
import {
  approximateRanks,
  atRank,
  capitalAt,
  chanceUnderQuantile,
  expectedShortfall,
  tailOf,
  tailShares,
} from '../methods/tail.ts';
import { isBase, isToday, PURPOSES } from '../purposes.ts';
import { releaseOf } from '../releases.ts';
import { describeDifference, differences, loadTables } from '../run/steps/supplied/tables.ts';
import { decodeWork, requestsHeaderSchema, type Work } from '../run/store/ledger.ts';
import { batchesOf, concludingRound } from '../run/store/rounds.ts';
import type { RunFolder } from '../run/store/run-folder.ts';
import { amount, count, percent, quote } from '../wording.ts';
import { demand, same, withinRounding } from './agreement.ts';
import { methodLedger, rankedScenarios, type StoredRun, storedRanks } from './stored-run.ts';

function askedAs({ index, purpose, row, id, point, columns, paths, seed, prediction, shock, move }: Work): string {
  return `${index} ${purpose} ${row} ${paths} ${seed} ${point} ${columns} ${prediction?.value} ${prediction?.deviation} ${shock} ${move} ${id}`;
}

/** The ledger answers each request once, and its scenarios are rows of the table. */
export async function checkLedger(folder: RunFolder, run: StoredRun): Promise<string> {
  const { lineage, scenarios, screenLedger } = run;
  const ledger = screenLedger.concat(run.ledger).sort((a, b) => a.round - b.round);
  let [position, full] = [0, 0];
  for (const { round, requests, valuations, screen } of lineage.rounds) {
    for (const asked of decodeWork(requests.key, await folder.bytes(requests.key), requestsHeaderSchema).work) {
      const entry = ledger[position++];
      full += Number(!screen);
      demand(entry?.round === round && askedAs(entry) === askedAs(asked), () => {
        return `Request ${asked.index} of round ${round} is not what the ledger has in its place.`;
      });
    }
    demand(full === valuations, `Round ${round} counts ${valuations} valuations, and its requests make ${full}.`);
  }
  demand(position === ledger.length, 'The ledger holds valuations that no round asked for.');
  const concluded = concludingRound(lineage.rounds)?.round ?? 0;
  const seen = new Uint8Array(scenarios.ids.length);
  const hasExactTail = 'exactTail' in lineage.runFile.method && lineage.runFile.method.exactTail;
  const valueOfRow = new Map(
    run.ledger.flatMap(({ row, purpose }, at) =>
      run.estimates && PURPOSES[purpose].ranks ? [[row, run.values[at]]] : [],
    ),
  );
  const typical = (scenarios.extracted?.columns ?? []).map((column) => mean(column.map(Math.abs)));
  for (const { row, round, id, point, columns, carried, value, purpose, failure, seed } of ledger) {
    demand(
      isDeepStrictEqual(carried, carriedAt(scenarios.carried, row)),
      'The model was given other carried cells than the table has.',
    );
    const standsFor = extractedRow(scenarios, row, point) ?? [];
    demand(
      standsFor.length === (columns?.length ?? 0) &&
        standsFor.every((x, j) =>
          row < 0 ? withinRounding([x], [columns?.[j] ?? 0], typical[j]) : x === columns?.[j],
        ),
      'The model was given a row that its factors do not stand for.',
    );
    const { mayFail, isCheap, isEvidence } = PURPOSES[purpose];
    const mayLackValue = failure !== undefined && (isCheap || (mayFail && (!isEvidence || row < 0)));
    demand(Number.isFinite(value) || mayLackValue, () => `A ${purpose} has no value.`);
    if (row < 0) continue;
    const isRow = id === scenarios.ids[row] && scenarios.columns.every((column, j) => column[row] === point[j]);
    demand(isRow, () => `Scenario ${quote(id)} was valued at other factors than the table gives it.`);
    // A proxy's validation has seeds of its own, and may take a scenario of its exact tail.
    const isApart = hasExactTail && purpose === 'validation' && seed !== lineage.runFile.seed;
    if (run.estimates && PURPOSES[purpose].ranks && !('noise' in run.result.certificate))
      demand(
        run.estimates[row] === valueOfRow.get(row),
        () => `Scenario ${quote(id)} was valued, and ranks by another value.`,
      );
    demand(
      round > concluded || !isEvidence || isApart || seen[row]++ === 0,
      () => `Scenario ${quote(id)} was valued twice.`,
    );
  }
  for (const batch of batchesOf(lineage.rounds).filter(({ supplied }) => supplied.length > 0)) {
    const [first] = differences(
      await folder.study(),
      await loadTables(folder, batch.supplied),
      await folder.ledger([batch]),
    );
    demand(!first, () => `${describeDifference(first)}.`);
  }
  return `${count(ledger.length, 'valuation')} answer the requests of ${count(lineage.rounds.length, 'round')}`;
}

/** Sorts the ledger, and recomputes the result's figures from it. */
export function checkResult(run: StoredRun): string {
  const { lineage, result, scenarios, ledger, values } = run;
  const { runFile } = lineage;
  const size = scenarios.ids.length;
  const ranked = rankedScenarios(run);
  const ranks = storedRanks(run);
  const rank = ranks.rankAt(runFile.alpha);
  const conclusion = concludingRound(lineage.rounds)?.conclusion;
  const samples = values.filter((_, position) => PURPOSES[ledger[position].purpose].testsClaim);
  // An analysis's sample can take a status away, and can never give one.
  if (samples.length === 0 || result.status !== 'incomplete') {
    same('status', result.status, conclusion?.status);
    same('its certificate', JSON.stringify(result.certificate), JSON.stringify(conclusion?.certificate));
    demand(
      result.status === 'estimated' || result.estimated || samples.every((value) => value >= result.quantile),
      'A scenario that was valued for an analysis lies under the quantile.',
    );
  }
  demand(
    !lineage.model.estimated || result.status === 'estimated' || result.status === 'incomplete',
    `The status is ${result.status}, but the values come from a proxy.`,
  );
  same('whether its tail is predicted', result.estimated !== undefined, run.predictions?.target === 'quantile');
  same('valuations', result.valuations, ledger.length);
  same('rounds', result.rounds, lineage.rounds.length);
  same('alpha', result.alpha, runFile.alpha);
  same('rank', result.rank, rank);
  same('the number of worst scenarios', result.worst.length, rank);
  if (result.status === 'exhaustive') same('the number of scenarios valued', size, ranked.length);

  result.worst.forEach(({ id, value, weight }, index) => {
    same(`the weight of scenario ${quote(id)}`, weight, scenarios.weights?.[ranked[index].row]);
    same(`worst scenario ${index + 1}`, id, scenarios.ids[ranked[index].row]);
    same(`the value of scenario ${quote(id)}`, value, ranked[index].value);
  });
  same('quantile', result.quantile, atRank(ranked, rank).value);
  const tail = tailOf(ranked, rank);
  same(
    'expectedShortfall',
    result.expectedShortfall,
    expectedShortfall(tail, tailShares(scenarios, tail, runFile.alpha)),
  );
  same('effectiveScenarios', result.effectiveScenarios, scenarios.weights && ranks.effectiveSize);
  const smoothedBase = 'noise' in result.certificate ? result.certificate.noise.base : undefined;
  const todays = methodLedger(run)
    .filter(isToday)
    .map(({ value }) => value);
  if (smoothedBase !== undefined && todays.length > 0) same('the mean of own funds today', smoothedBase, mean(todays));
  const isFromCentre = runFile.ownFunds0 === undefined && todays.length === 0;
  const discountsCentre = isFromCentre && result.discount !== 1 && releaseOf(lineage).discountsCentre;
  same('whether the central scenario is discounted', result.basis.centreDiscounted ?? false, discountsCentre);
  const base = smoothedBase ?? values[ledger.findIndex(isBase)];
  same('ownFunds0', result.ownFunds0, runFile.ownFunds0 ?? (discountsCentre ? result.discount * base : base));
  const given = runFile.discount ?? lineage.model.discount;
  // A discount of 1 in the run file says that the values are discounted already.
  const rates = runFile.discount === 1 ? 0 : runFile.move?.rates;
  const discount = typeof given !== 'number' ? 1 : rates ? 1 / (1 / given + rates) : given;
  same('discount', result.discount, discount);
  same('scr', result.scr, capitalAt(result, result.quantile));

  const checkRank = (name: string, place: number, stated: (number | null)[]): void => {
    demand(
      place >= 1 && place <= ranked.length,
      `The result gives ${name}, and the ledger has no scenario of rank ${place}.`,
    );
    const { value } = atRank(ranked, place);
    same(`the rank, value and capital of ${name}`, String(stated), String([place, value, capitalAt(result, value)]));
  };
  const { confidence } = result;
  // A result that states no coverage has the approximate ranks, whose confidence may be a little under the level.
  const { lower, upper } = confidence.coverage
    ? ranks.bounds(runFile.confidence)
    : approximateRanks(runFile.alpha, size, runFile.confidence);
  if (lower >= 1 && (result.status !== 'incomplete' || confidence.lower !== null))
    checkRank('the lower bound', lower, [confidence.lowerRank, confidence.lower, confidence.scrAtLower]);
  if (confidence.upper !== null)
    checkRank('the upper bound', upper, [confidence.upperRank, confidence.upper, confidence.scrAtUpper]);
  same('the number of further levels', result.levels.length, runFile.levels.length);
  for (const level of result.levels) {
    checkRank(`level ${level.alpha}`, ranks.rankAt(level.alpha), [level.rank, level.quantile, level.scr]);
  }
  const covered = confidence.lower === null || scenarios.weights ? 1 : chanceUnderQuantile(lower, runFile.alpha, size);
  const caveat = covered < runFile.confidence ? `; its lower bound has a confidence of only ${percent(covered)}` : '';
  return `${run.estimates ? "the proxy's estimates give" : result.estimated ? 'the ledger and the predictions give' : 'the ledger gives'} the quantile ${amount(result.quantile)} and the capital ${amount(result.scr)}${caveat}`;
}
