// The one loop. Each round fits the surrogate, and then values what stands in the way of a claim:
//
//   screen-rounds.ts   the screen
//   sudden-loss.ts     the scenarios where the screen jumps, or has misjudged a loss
//   cover.ts           the ways out of the cloud that it has not looked along
//   outlook.ts         the scenarios that leave the answer in doubt, of which round.ts picks a round's worth
//   ../proof/stage.ts  for `certified`, the valuations that bound every other scenario
//   the audit          scenarios at random, which test the errors (track-record.ts) and the bounds
//
// When nothing is left, it makes its claim. A sudden loss that the screen did not show leads to a better screen. If there is
// no screen, or if too many scenarios stay in doubt, the search gives up its claim and the run ends `stable`. If the
// valuations' noise matters (noise.ts), the run ends `estimated`.
import { isCheap } from '../../purposes.ts';
import type { Context } from '../context.ts';
import { flatness } from '../proof/stage.ts';
import { isInFull, screenOf } from '../screening.ts';
import { fitSurrogate } from '../surrogate/surrogate.ts';
import { TUNING } from '../tuning.ts';
import { valuedScenarios } from '../valued.ts';
import type { Goal, Memo } from './answers.ts';
import { coveredRows, coverRows, fallenRows, guaranteeRows } from './cover.ts';
import { noiseFound, reseedRequests, smoothingRows } from './noise.ts';
import { type Outlook, outlookOf } from './outlook.ts';
import { ADDED_BY_RUN, leastFirstRound } from './round.ts';
import { impliedNoise, isTooNoisy, nextScreen, reachRound, type ScreenRound, worthOf } from './screen-rounds.ts';
import {
  type Fitted,
  firstRound,
  isOutOfRoom,
  type Round,
  roundOf,
  type State,
  type Step,
  searchStep,
  stressRows,
} from './step.ts';
import { aroundMisjudged, hasCliff, isBlind, suddenLosses, untestedJumps } from './sudden-loss.ts';

/** Before the first fit there is no outlook. */
export interface Position {
  step: Step;
  outlook?: Outlook;
}

/** A screen's round, if the budget can pay for it. After a cheap one, it must leave enough to find the tail. */
function paidFor({ context, memo, left }: State, { cost, ...plan }: ScreenRound): Round | undefined {
  const isDear = !isCheap(plan.requests[0]) && plan.reason.kind !== 'trial';
  const spare = isDear
    ? 0
    : leastFirstRound(context.scenarios.factors.length) + context.depth - valuedScenarios(context);
  if (cost > 0 && cost + Math.max(0, spare) > left) return undefined;
  return { kind: 'round', ...plan, memo: { ...memo, ...plan.memo } };
}

/** The next screen, if the one in use is blind. If the search is merely stuck, only a cheap one is worth its cost. */
function betterScreen(
  state: Fitted,
  { isSure, isMature }: Record<'isSure' | 'isMature', boolean>,
  sudden: readonly number[],
): ScreenRound | undefined {
  const { context, outlook } = state;
  const screen = screenOf(context);
  if (!screen) return undefined;
  if (isMature && isBlind(context, screen, outlook.surrogate, sudden)) return nextScreen(context);
  const isStuck = !(isSure && outlook.record.passed) && isOutOfRoom(state) && !flatness(context, outlook.surrogate);
  const next = isStuck ? nextScreen(context) : undefined;
  return next?.memo?.inFull ? undefined : next;
}

/** The step after a fit, and any round of the screen that must come before it. */
function stepAfterFit(given: Fitted): { step: () => Step; due?: ScreenRound } {
  const state = { ...given, memo: { ...given.memo } };
  const { context, goal, outlook, memo } = state;
  const { surrogate, missProbability } = outlook;
  const [{ scenarios, screening }, screen] = [context, screenOf(context)];
  const isWhole = valuedScenarios(context) === scenarios.ids.length;
  const { noise } = memo;
  if (noise) {
    const rows = smoothingRows(context, surrogate);
    return {
      due: screening && !isInFull(context) && !isWhole ? nextScreen(context, true) : reachRound(context, surrogate),
      step: () => (rows.length > 0 ? roundOf(state, { kind: 'smoothing' }, { rows }) : { kind: 'smoothed', noise }),
    };
  }

  const owed = [
    ...coverRows(scenarios, coveredRows(context, screen)),
    ...fallenRows(context, screen, surrogate.values, TUNING.rounds.cover.errors),
    ...(screen ? [...untestedJumps(context, screen, surrogate), ...aroundMisjudged(context, screen, surrogate)] : []),
    ...(screen || isInFull(context) ? [] : guaranteeRows(surrogate)),
    ...[...(screen?.failed ?? []), ...stressRows(state)].filter((row) => !surrogate.isValued[row]),
  ];
  const hasTail = goal.target === 'quantile' || valuedScenarios(context) >= context.depth;
  const isSure = missProbability <= goal.missProbability && hasTail && owed.length === 0;
  // Early in a search, a large residual may only be that of a guarantee which is not yet learned.
  const isMature = isSure || outlook.record.rounds >= TUNING.suddenLoss.round;
  const sudden = isMature ? suddenLosses(context, surrogate) : [];
  if (sudden.length > 0 && !screen && !isInFull(context)) memo.gaveUp ??= { failing: 'sudden loss', rounds: 0 };

  const reseed = (): Step | undefined => {
    const requests = reseedRequests(context, surrogate);
    if (requests.length > state.left) return { kind: 'unfinished' };
    return requests.length > 0 ? { kind: 'round', reason: { kind: 'reseed' }, requests, memo: given.memo } : undefined;
  };
  const early = isInFull(context) ? reseed() : undefined;
  if (early) return { step: () => early };
  return {
    due: isWhole ? undefined : (betterScreen(state, { isSure, isMature }, sudden) ?? reachRound(context, surrogate)),
    step() {
      const step: Step = isWhole
        ? { kind: 'exhaustive' }
        : searchStep(state, owed, isSure, sudden.length > 0 || hasCliff(context, screen));
      return (step.kind !== 'round' && reseed()) || step;
    },
  };
}

/** The fit after a round. If that round tested the noise, the memo has what it showed. */
function fitted(state: State): Fitted {
  const { context, goal } = state;
  const { ledger, screening } = context;
  const memo = { ...state.memo };
  let surrogate = fitSurrogate(context, screenOf(context), memo);
  if (ledger.some(({ purpose, round }) => purpose === 'reseed' && round === context.memos.length)) {
    memo.noise = noiseFound(
      context,
      surrogate,
      screening?.valued ? impliedNoise(context, screening.valued) : undefined,
    );
    if (memo.noise) surrogate = fitSurrogate(context, undefined, memo);
  }
  return { ...state, memo: { ...memo, fit: surrogate.memo }, outlook: outlookOf(context, goal, surrogate) };
}

/** What the last round passed on. A better screen earns a fresh start, for a claim and for a proof. */
function memoOf(context: Context<Memo>): Memo {
  const screenPaths = isInFull(context) ? context.innerPaths : (context.screening?.valued?.cost?.pathsEach ?? 0);
  const last = context.memos.at(-1) ?? {};
  return last.screenPaths === screenPaths
    ? last
    : { fit: last.fit, inFull: last.inFull, noise: last.noise, screenPaths };
}

/** Where a search stands after some rounds, and its next step. `proxyTail` gives further rows for its first round. */
export function positionOf(context: Context<Memo>, goal: Goal, proxyTail: () => number[]): Position {
  const { scenarios, screening, ledger, memos } = context;
  const spent = ledger.length + worthOf(context, screening?.valued?.cost?.paths ?? 0);
  const left = Math.floor((goal.budget ?? Infinity) - spent) - (memos.length === 0 ? ADDED_BY_RUN : 0);
  const state: State = { context, goal, memo: memoOf(context), left };
  const [screen, valued] = [screenOf(context), valuedScenarios(context)];
  const hasMore = valued < scenarios.ids.length;

  const lacksScreen = screening && hasMore && !isInFull(context) && (!screen || isTooNoisy(context, screen));
  const lacking = lacksScreen ? nextScreen(context) : undefined;
  const screenRound = lacking && paidFor(state, lacking);
  if (screenRound) return { step: screenRound };
  const isFirst = memos.length === Number(ledger.some(({ purpose, round }) => purpose === 'trial' && round === 1));
  if (isFirst && hasMore && left > 0) return { step: firstRound(state, proxyTail()) };

  const now = fitted(state);
  const { step: stepOf, due = lacking } = stepAfterFit(now);
  const dueRound = due && paidFor(now, due);
  const step = dueRound ?? stepOf();
  // A screen that is due and cannot be paid for takes away any claim.
  const isCut = step.kind === 'round' ? left <= 0 : due !== undefined;
  return { step: isCut ? { kind: 'unfinished', screenCost: due?.cost } : step, outlook: now.outlook };
}
