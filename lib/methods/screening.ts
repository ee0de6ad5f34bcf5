// The sizes of a screen, where its values come from, and which screen is in use. search/screen-rounds.ts plans its rounds.

import { sampleSize } from '../inputs/scenarios/sample.ts';
import type { Scenarios } from '../inputs/scenarios/scenarios.ts';
import { type Context, isRanked, type Screen, type Screening, type Valuation } from './context.ts';
import type { Memo, NoCheapScreen } from './search/answers.ts';
import { fitToLedger } from './surrogate/fit.ts';
import { TUNING } from './tuning.ts';

/** The paths of the closer look at the cover, if those are more than the screen's and still much fewer than a valuation's. */
export function coverPathsFor(paths: number, innerPaths: number): number | undefined {
  const closer = Math.max(TUNING.screen.coverPaths, 2 * Math.round(innerPaths / 20));
  return paths < closer && 2 * closer <= innerPaths ? closer : undefined;
}

/** The default screen has at most a tenth of a valuation's paths, and at least two. If that is over a quarter, there is no cheap one. */
export function defaultScreening(scenarios: Scenarios, alpha: number, innerPaths: number): Screening {
  const paths = Math.max(2, Math.min(TUNING.screen.paths, 2 * Math.floor(innerPaths / 20)));
  const fullSample = sampleSize(scenarios, alpha);
  if (4 * paths > innerPaths) return { source: 'paths', fullSample };
  const sample = scenarios.ids.length > TUNING.screen.whole ? fullSample : undefined;
  return { source: 'paths', paths, coverPaths: coverPathsFor(paths, innerPaths), sample, fullSample, fromBudget: true };
}

type Cheap = Pick<Valuation, 'purpose' | 'row' | 'value' | 'paths' | 'failure'>;

/** A screen of so many scenarios, after a round of cheap valuations. Values on more paths replace all the earlier ones. */
export function withValuations(before: Screen | undefined, round: readonly Cheap[], size: number): Screen {
  const [{ paths: pathsEach = 0 }, none] = [round[0], (): Float64Array => new Float64Array(size).fill(Number.NaN)];
  const kept = before?.cost?.pathsEach === pathsEach ? before : undefined;
  const [values, failed] = [kept?.values.slice() ?? none(), new Set(before?.failed)];
  let cover = before?.cover;
  let paths = before?.cost?.paths ?? 0;
  for (const each of round) {
    if (each.purpose === 'cover') {
      cover ??= none();
      cover[each.row] = each.value;
    } else values[each.row] = each.value;
    if (each.failure !== undefined) failed.add(each.row);
    paths += each.paths ?? 0;
  }
  const cost = { pathsEach, calls: (before?.cost?.calls ?? 0) + round.length, paths };
  return { values, cover, cost, failed: failed.size > 0 ? [...failed] : undefined };
}

/** A screen from an earlier run: that run's own value for a scenario that it valued, and a fit to its ledger for the others. */
export function screenFromLedger(scenarios: Scenarios, ledger: readonly Valuation[]): Screen {
  const values = fitToLedger(scenarios, ledger).means();
  for (const { row, point, value } of ledger)
    if (row >= 0 && scenarios.columns.every((column, j) => column[row] === point[j])) values[row] = value;
  return { values };
}

/** The scenarios that a run both screened and valued, each with its full value less its `cheap` one. */
export const screenErrors = (ledger: readonly Valuation[], cheap: Float64Array): Valuation[] =>
  ledger.flatMap((each) =>
    isRanked(each) && Number.isFinite(cheap[each.row]) ? { ...each, value: each.value - cheap[each.row] } : [],
  );

/** Whether the search has valued a random sample in full, which then takes the place of any cheap screen. */
export const isInFull = ({ memos }: Context): boolean => memos.some((memo) => (memo as Memo).inFull);

/** The cheap values that the search goes by, if any. */
export function screenOf(context: Context): Screen | undefined {
  const { screening, ledger } = context;
  if (!screening || isInFull(context)) return undefined;
  const hasColumn =
    (screening.source === 'column' || screening.beginsWithGiven) && !ledger.some(({ purpose }) => purpose === 'trial');
  return screening.valued ?? (hasColumn ? screening.given : undefined);
}

/** Why the screen is valued in full, if it comes to that. Unless that is `blind`, there can be no cheap one. */
export function whyInFull({ ledger, screening }: Context): NoCheapScreen {
  if (screening?.paths === undefined) return 'none';
  const trials = ledger.filter(({ purpose }) => purpose === 'trial');
  if (trials.some(({ failure }) => failure !== undefined)) return 'fails';
  const isSame = ({ row, value }: Valuation): boolean =>
    ledger.some((each) => isRanked(each) && each.row === row && each.value === value);
  return trials.length > 0 && trials.every(isSame) ? 'ignores paths' : 'blind';
}
