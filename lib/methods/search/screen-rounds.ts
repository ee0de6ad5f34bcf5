// The rounds of the screen, which looks at many scenarios so that no loss can hide among ordinary ones. A search takes the
// first of these that it has, and goes on to the next if that proves blind:
//
//   1. the user's column
//   2. cheap valuations, on few paths or by a cheaper model
//   3. the same on the more paths of the cover
//   4. a random sample, valued in full

import { randomSample } from '../../inputs/scenarios/sample.ts';
import { lowestIndices, range } from '../../math/order.ts';
import { pickRows } from '../../math/points.ts';
import { type Context, depthsAmong, type Request, requestScenario, type Screen } from '../context.ts';
import type { Plan } from '../method.ts';
import { isInFull, screenOf, whyInFull } from '../screening.ts';
import { screenFit } from '../surrogate/screen-fit.ts';
import type { Surrogate } from '../surrogate/surrogate.ts';
import { TUNING } from '../tuning.ts';
import { valuedRows, valuesByRow } from '../valued.ts';
import type { Memo, SearchReason } from './answers.ts';
import { coverRows, outermostRows } from './cover.ts';
import { noiseMatters } from './noise.ts';

/** A screen's round, with what it and the screen that follows from it would cost, in full valuations. */
export type ScreenRound = Plan<SearchReason, Memo> & { cost: number };

/** The rows that the screen in use draws at random. It is undefined if that takes every row. */
export function sampleOf(context: Context, inFull: boolean = isInFull(context)): number[] | undefined {
  const { scenarios, screening, seed } = context;
  const size = (inFull ? screening?.fullSample : screening?.sample) ?? Infinity;
  return size < scenarios.ids.length ? randomSample(scenarios, size, seed) : undefined;
}

function cheapRequests(
  { scenarios }: Context,
  rows: readonly number[],
  paths: number,
  purpose: 'screen' | 'cover' = 'screen',
): Request[] {
  return rows.map((row) => ({ ...requestScenario(scenarios, row, purpose), paths }));
}

/** What some paths take from the budget. */
export const worthOf = ({ screening, innerPaths }: Context, paths: number): number =>
  screening?.fromBudget ? paths / innerPaths : 0;

const costOf = (context: Context, requests: readonly Request[]): number =>
  requests.reduce(
    (total, { paths, purpose }) => total + (paths && purpose !== 'trial' ? worthOf(context, paths) : 1),
    0,
  );

/** The sample, and the rows of the cover, where a fit to the sample would be weakest. */
function screenedRows(context: Context, inFull: boolean): number[] {
  const sample = sampleOf(context, inFull);
  if (!sample) return range(context.scenarios.ids.length);
  return [...new Set([...sample, ...coverRows(context.scenarios, inFull ? sample : [])])].sort((a, b) => a - b);
}

/** The round that begins the screen after the one in use, or the first. With `inFull` it passes over any cheap one. */
export function nextScreen(context: Context, inFull = false): ScreenRound {
  const { scenarios, ledger, screening } = context;
  const { paths, coverPaths, valued, needsTrial } = screening ?? {};
  const round = (reason: SearchReason, requests: Request[], memo?: Memo): ScreenRound => ({
    reason,
    requests,
    memo,
    cost: costOf(context, requests),
  });
  const why = whyInFull(context);
  if (paths !== undefined && why === 'blind' && !valued && !inFull) {
    const rows = screenedRows(context, false);
    const cover = coverPaths ? cheapRequests(context, coverRows(scenarios, []), coverPaths, 'cover') : [];
    const whole = rows.length === scenarios.ids.length;
    const screen = round({ kind: 'screen', whole }, [...cheapRequests(context, rows, paths), ...cover]);
    if (!needsTrial || ledger.some(({ purpose }) => purpose === 'trial')) return screen;
    const [tried, known] = [outermostRows(scenarios, TUNING.screen.trials), valuesByRow(context)];
    const trial = round(
      { kind: 'trial' },
      [
        ...tried.flatMap((row) => (known[row] < Infinity ? [] : requestScenario(scenarios, row))),
        ...tried.map((row) => ({ ...requestScenario(scenarios, row, 'trial'), paths })),
      ],
      {},
    );
    return { ...trial, cost: trial.cost + screen.cost };
  }
  if (
    !inFull &&
    valued?.cost &&
    coverPaths &&
    valued.cost.pathsEach < coverPaths &&
    !isTooNoisy(context, valued, coverPaths)
  )
    return round({ kind: 'closer look' }, cheapRequests(context, screenedRows(context, false), coverPaths));
  const isValued = new Set(valuedRows(context));
  const rows = screenedRows(context, true).filter((row) => !isValued.has(row));
  // A round cannot be empty, though a small table's sample may be valued already.
  if (rows.length === 0) rows.push(valuesByRow(context).indexOf(Infinity));
  const requests = rows.map((row) => requestScenario(scenarios, row));
  return round({ kind: 'sample in full', why }, requests, { inFull: true });
}

/** The noise that a screen by paths implies for a valuation with more, in standard deviations of own funds without it. */
export function impliedNoise(
  { scenarios, screening, innerPaths }: Context,
  screen: Screen,
  paths: number = innerPaths,
): number {
  if (screening?.source === 'model' || !screen.cost) return 0;
  return screenFit(scenarios, screen).noise * Math.sqrt(screen.cost.pathsEach / paths);
}

/**
 * Whether noise would drown a loss in this screen, or in the same one with more paths. A column that is shuffled or
 * constant is all noise. Where the factors do not determine own funds, what looks like noise may be real.
 */
export function isTooNoisy(context: Context, screen: Screen, paths?: number): boolean {
  if (context.undetermined) return false;
  const noise = paths ? impliedNoise(context, screen, paths) : screenFit(context.scenarios, screen).noise;
  return (
    1 / Math.hypot(1, noise) < TUNING.screen.leastCorrelation || noiseMatters(context, impliedNoise(context, screen))
  );
}

/**
 * The round that extends a sampled screen to the scenarios that could still be in the tail. A fit stands in for those outside
 * the sample, so it is tested on the sample's worst: how far from the tail would it have ranked them, without their own
 * values? An unseen scenario could be ranked as wrongly, so the screen goes well beyond the furthest of those ranks. For a
 * pocket among ordinary scenarios, that is most of the table.
 */
export function reachRound(context: Context, surrogate: Surrogate): ScreenRound | undefined {
  const [screen, inFull, { values, isValued }] = [screenOf(context), isInFull(context), surrogate];
  const isSeen = (row: number): boolean =>
    isValued[row] === 1 ||
    (screen !== undefined && (!Number.isNaN(screen.values[row]) || Boolean(screen.failed?.includes(row))));
  const sample = (inFull || screen?.cost) && sampleOf(context);
  if (!sample) return undefined;
  const { tested, beyond } = TUNING.screen.reach;
  const tail = lowestIndices(values, depthsAmong(context, values).depth);
  const inTail = new Set(tail);
  const count = sample.filter((row) => inTail.has(row)).length + tested;
  const worst = lowestIndices(pickRows([values], sample)[0], count).map((at) => sample[at]);
  const unaided = surrogate.unaided([...worst, ...tail.filter((row) => isValued[row])]);
  const highest = unaided.reduce((most, value) => Math.max(most, value));
  const rank = values.reduce((total, value) => total + Number(value <= highest), 0);
  const reached = lowestIndices(values, Math.ceil(beyond * rank));
  // A slight change of the fit must not cost a round. So the screen goes on only if the unseen rows, down to halfway between
  // `rank` and its full reach, are more than 1% of `rank`.
  if (100 * reached.slice(0, ((1 + beyond) / 2) * rank).filter((row) => !isSeen(row)).length <= rank) return undefined;
  const rows = reached.filter((row) => !isSeen(row)).sort((a, b) => a - b);
  const requests = screen?.cost
    ? cheapRequests(context, rows, screen.cost.pathsEach)
    : rows.map((row) => requestScenario(context.scenarios, row));
  return { reason: { kind: 'reach' }, requests, cost: costOf(context, requests) };
}
