// Rechecks a run's screen: its values, its cost, its sample, and that it contradicts no bound.

import { randomSample, sampleSize, unseenShareOf } from '../inputs/scenarios/sample.ts';
import { ownScreen } from '../inputs/study/run-file.ts';
import { requireColumn, type Table } from '../inputs/tables/table.ts';
import { atRank, capitalAt } from '../methods/tail.ts';
import { releaseOf } from '../releases.ts';
import type { Lineage } from '../run/store/lineage.ts';
import { latestScreen } from '../run/store/rounds.ts';
import type { RunFolder } from '../run/store/run-folder.ts';
import { amount, count, quote } from '../wording.ts';
import { demand, same, withinRounding } from './agreement.ts';
import { rankedScenarios, rulesOf, type StoredRun, storedRanks, valuedByMethod } from './stored-run.ts';

/** A search has a screen unless its run file declines one. */
export const owesScreen = ({ code, runFile: { method, screen } }: Lineage): boolean =>
  ['certified', 'targeted'].includes(method.name) && screen !== false && releaseOf({ code }).screensByDefault;

/** The cheap values that the search ended with: those that it valued, or else those that it was given. */
async function screenValues(folder: RunFolder, { lineage }: StoredRun): Promise<Float64Array | undefined> {
  const file = latestScreen(lineage.rounds) ?? lineage.screen?.file;
  return file && (await folder.screen(file)).values;
}

/** A sample is the one that the seed draws, and the result says what it could have missed. */
function checkSample(run: StoredRun, isScreened: (row: number) => boolean): void {
  const {
    lineage: { runFile, screen: plan },
    result,
    scenarios,
  } = run;
  const [stated, own] = [result.screen, ownScreen(runFile).sample];
  const screened = scenarios.ids.filter((_, row) => isScreened(row)).length;
  const sample =
    screened === scenarios.ids.length
      ? undefined
      : stated?.inFull
        ? (plan?.fullSample ?? sampleSize(scenarios, runFile.alpha))
        : (own ?? plan?.sample);
  demand(
    sample !== undefined || screened === scenarios.ids.length,
    'The screen lacks scenarios, and the run asks for no sample.',
  );
  if (sample === undefined && stated?.scenarios === undefined) return;
  same('the number of screened scenarios', stated?.scenarios, screened);
  const missing = (sample ? randomSample(scenarios, sample, runFile.seed) : []).find((row) => !isScreened(row));
  demand(
    missing === undefined,
    () => `Scenario ${quote(scenarios.ids[Number(missing)])} is in the sample, and was not screened.`,
  );
  const [unseen, share] = [
    Number(stated?.unseenShare),
    sample ? unseenShareOf(scenarios, sample, own === undefined) : 0,
  ];
  if (!withinRounding([unseen], [share])) same('"screen.unseenShare"', unseen, share);
  const hasCeiling = unseen < result.alpha && result.status !== 'incomplete';
  const ceiling = hasCeiling
    ? capitalAt(result, atRank(rankedScenarios(run), storedRanks(run).rankAt(result.alpha - unseen)).value)
    : null;
  same('"screen.scrIfUnseen"', stated?.scrIfUnseen, ceiling);
}

/** The screen that the run used is the one that its ledger or its table gives, and the result states its cost. */
export async function checkScreen(folder: RunFolder, run: StoredRun, table: Table): Promise<string> {
  const { lineage, result, scenarios, ledger, screenLedger } = run;
  demand(lineage.screen, 'The run had no screen, and its run file does not say "screen": false.');
  const { source, name = '' } = lineage.screen;
  same("the screen's valuations", result.screen?.valuations, screenLedger.length);
  const pathsOf = (entries: typeof ledger): number => entries.reduce((total, { paths }) => total + paths, 0);
  same("the screen's paths", result.screen?.paths, pathsOf(screenLedger));
  same('paths', result.paths, pathsOf(ledger) + (source === 'model' ? 0 : pathsOf(screenLedger)));
  const valued = new Set(valuedByMethod(run, 'ranks').map(({ row }) => row));
  if (result.screen?.inFull) {
    checkSample(run, (row) => valued.has(row));
    return `its random sample was valued in full, among ${count(valued.size, 'scenario')}`;
  }
  if (result.screen?.scenarios === 0) {
    demand(
      result.status === 'incomplete' || result.status === 'exhaustive',
      `The status is ${result.status}, but nothing was screened.`,
    );
    return 'none was made, and no claim rests on one';
  }
  if (source === 'run' && screenLedger.length === 0 && !owesScreen(lineage))
    return `it is a fit to ${quote(name)}, which is not made again`;

  const values = await screenValues(folder, run);
  demand(values, 'The run has a screen, but no file of its values.');
  same('the number of screened scenarios', scenarios.ids.length, values.length);
  const failed = new Set(screenLedger.flatMap(({ row, failure }) => (failure === undefined ? [] : row)));
  const unseen = [...failed].find((row) => !valued.has(row) && result.status !== 'incomplete');
  demand(
    unseen === undefined,
    () => `The screen failed on scenario ${quote(scenarios.ids[Number(unseen)])}, and it was not valued in full.`,
  );
  checkSample(run, (row) => !Number.isNaN(values[row]) || failed.has(row));
  const looks = screenLedger.filter(({ purpose }) => purpose === 'screen');
  const given = looks.length === 0 ? requireColumn(table, name).numbers() : values.map(() => Number.NaN);
  for (const { row, value, paths } of looks) if (paths === looks[looks.length - 1].paths) given[row] = value;
  const wrong = values.findIndex((value, row) => !Object.is(value, given[row]));
  const origin = looks.length === 0 ? `the column ${quote(name)}` : 'the ledger';
  demand(wrong < 0, () => `The screen of scenario ${quote(scenarios.ids[wrong])} is not what ${origin} gives.`);
  return `its ${count(screenLedger.length || values.length, 'value')} are those of ${origin}`;
}

/** No screen belies a bound, by the rule in the certificate. `rounding` is the certificate's tolerance. */
export async function checkScreenAgainstBounds(
  folder: RunFolder,
  run: StoredRun,
  bounds: { rows: Int32Array; stated: Float64Array; rounding: number },
): Promise<void> {
  const { ids, discounts } = run.scenarios;
  const screen = ((await screenValues(folder, run)) ?? new Float64Array()).map(
    (value, row) => value * (discounts?.[row] ?? 1),
  );
  const pairs = valuedByMethod(run, 'ranks').flatMap(({ row, value }) =>
    Number.isNaN(screen[row]) ? [] : { x: screen[row], y: value },
  );
  const meanOf = (term: (pair: (typeof pairs)[number]) => number): number =>
    pairs.reduce((total, pair) => total + term(pair), 0) / pairs.length;
  const [meanX, meanY] = [meanOf(({ x }) => x), meanOf(({ y }) => y)];
  const slope = meanOf(({ x, y }) => (x - meanX) * (y - meanY)) / meanOf(({ x }) => (x - meanX) ** 2);
  const line = (x: number): number => meanY + slope * (x - meanX);
  const largest = pairs.reduce((most, { x, y }) => Math.max(most, Math.abs(y - line(x))), 0);
  const { screenResiduals } = rulesOf(run);
  bounds.rows.forEach((row, at) => {
    demand(
      !(line(screen[row]) + screenResiduals * largest + bounds.rounding < bounds.stated[at]),
      () =>
        `Scenario ${quote(ids[row])} was not valued, though its screen puts it at about ${amount(line(screen[row]))}, under its bound of ${amount(bounds.stated[at])}.`,
    );
  });
}
