// The planner of rounds: which scenarios to value next. Nothing here bears on the claim, only on its cost.

import { cloudOf } from '../../inputs/scenarios/whitening.ts';
import { highestIndices, indicesWhere, lowestIndices, range } from '../../math/order.ts';
import { evenSample, pointOf, squaredDistance } from '../../math/points.ts';
import { STREAM, seededRandom } from '../../math/random.ts';
import { type Context, depthsAmong, type Screen } from '../context.ts';
import { screenOf } from '../screening.ts';
import { correctedScreen } from '../surrogate/corrected-screen.ts';
import { allButNegligible, type Surrogate } from '../surrogate/surrogate.ts';
import { TUNING } from '../tuning.ts';
import { unchangedRounds, valuedRows, worstValuations } from '../valued.ts';
import type { Goal } from './answers.ts';
import { coveredRows, coverRows, fallenRows } from './cover.ts';
import { mostDoubtful, type Outlook } from './outlook.ts';

/** The base valuation and the repeat, which the run adds to the first round. */
export const ADDED_BY_RUN = 2;

/** Enough to settle a plane, with as many again left over to show how far own funds are from one. */
export const leastFirstRound = (factors: number): number => 2 * factors + 6;

/** Unvalued rows at random, from all the table or from `among`. */
function randomRows(context: Context, count: number, taken: Iterable<number>, among?: readonly number[]): number[] {
  const { uniform } = seededRandom(context.seed, STREAM.targeted, context.memos.length);
  const barred = new Set([...valuedRows(context), ...taken]);
  const free = (among ?? range(context.scenarios.ids.length)).filter((row) => !barred.has(row));
  return range(Math.max(0, Math.min(count, free.length))).flatMap(() =>
    free.splice(Math.floor(free.length * uniform()), 1),
  );
}

/** An audit is drawn at random, whatever the surrogate predicts. In a proof, half of it is the rows with the `thinnest` margins. */
export function auditRows(
  context: Context,
  count: number,
  taken: readonly number[],
  thinnest: readonly number[] = [],
): number[] {
  const thin = thinnest.filter((row) => !taken.includes(row)).slice(0, count >> 1);
  return [...thin, ...randomRows(context, count - thin.length, [...taken, ...thin])];
}

export const lowestUnvalued = ({ values, isValued }: Surrogate, count: number): number[] =>
  lowestIndices(
    values.map((value, row) => (isValued[row] ? Infinity : value)),
    count,
  );

/** The rows that show how good a screen is: its worst, some more of its worst quarter, and its best in case it is reversed. */
function rowsToTestScreen(context: Context, screen: Screen): number[] {
  const { values } = screen;
  const [factors, { screened, first }] = [context.scenarios.factors.length, TUNING.rounds];
  const seen = indicesWhere(values.length, (row) => !Number.isNaN(values[row])).length;
  const tail = (depthsAmong(context, values).depth * seen) / values.length;
  const worst = evenSample(lowestIndices(values, Math.ceil(screened.tails * tail)), factors + screened.more);
  const others = randomRows(context, factors + first.inside, worst, lowestIndices(values, Math.ceil(seen / 4)));
  return [...worst, ...others, ...highestIndices(values, 1), ...fallenRows(context, screen, values)];
}

/** The rows from which the first fit is made. */
export function firstRows(context: Context, { roundSize = 0 }: Goal, screen?: Screen): number[] {
  const { scenarios } = context;
  const [factors, { perFactor, inside }] = [scenarios.factors.length, TUNING.rounds.first];
  const valued = new Set(valuedRows(context));
  const guesses = correctedScreen(context, screen)?.guesses;
  if (guesses) {
    const { first, tails } = TUNING.variant;
    const worst = lowestIndices(guesses, tails * depthsAmong(context, guesses).rank);
    const cover = coverRows(scenarios, coveredRows(context, screen));
    return [...evenSample(worst, Math.max(first, roundSize)), ...fallenRows(context, screen, guesses), ...cover];
  }
  const screened = screen ? rowsToTestScreen(context, screen) : [];
  // With fat tails a few remote scenarios complete the cover. So a cover that is valued in full takes any room that is left.
  const size = Math.max(leastFirstRound(factors), roundSize - ADDED_BY_RUN, screen?.cover ? 0 : perFactor * factors);
  const room = screen?.cover ? 0 : size - inside - screened.length;
  const cover = coverRows(scenarios, [...coveredRows(context, screen), ...screened], room);
  const rows = [...new Set([...screened, ...cover])].filter((row) => !valued.has(row));
  return [...rows, ...randomRows(context, Math.max(screen ? 0 : inside, size - rows.length), rows)];
}

/** The size that a later round may always have. */
export const fewRows = (context: Context): number =>
  (correctedScreen(context, screenOf(context)) ? TUNING.variant : TUNING.rounds.later).few;

/** A round's worth of the scenarios in doubt. `isLast` says that none should be left after it. */
export function doubtfulRows(context: Context, goal: Goal, outlook: Outlook): { rows: number[]; isLast: boolean } {
  const { chances, affordable, missProbability, margin, allowed } = outlook;
  const [{ growth, ofNeed }, least, valuations] = [TUNING.rounds.later, fewRows(context), context.ledger.length];
  if (missProbability <= goal.missProbability) return { rows: [], isLast: true };
  const need = Math.max(1, allButNegligible(chances, affordable).length);
  const few = Math.max(least, (growth * valuations) / 5, goal.roundSize ?? 0);
  if (need <= few)
    return { rows: mostDoubtful(chances, goal.target === 'tail' ? need : Math.max(need, least / 2)), isLast: true };
  // With a precision, some scenarios may stay in doubt. The work that is left is estimated from how much too wide the margin is.
  const wanted = Math.min(need, allowed > 0 ? valuations * (margin / allowed - 1) : Infinity);
  // The scenarios that are surely in the tail have to be valued whatever else is learned.
  const sure = goal.target === 'tail' ? chances.filter((chance) => chance > 0.95).length : 0;
  const size = Math.ceil(Math.max(few, sure, Math.min(growth * valuations, ofNeed * wanted)));
  return { rows: mostDoubtful(chances, size), isLast: false };
}

/**
 * Once its claim is given up, a search looks for worse scenarios. Half are the most doubtful, and half those nearest to one
 * of the worst, which traces a pocket that the fit smooths over. There are none once enough such `rounds` have found nothing.
 */
export function wideRows(
  context: Context,
  { target }: Goal,
  { chances, surrogate }: Outlook,
  rounds: number,
): number[] {
  const { growth, quiet } = TUNING.rounds.wide;
  // Without the whole tail, there are no worst values that could hold.
  if (Math.min(rounds, target === 'tail' ? unchangedRounds(context, context.depth) : rounds) >= quiet) return [];
  const half = Math.ceil(Math.max(growth * context.ledger.length, target === 'tail' ? 2 * context.depth : 0) / 2);
  const cloud = cloudOf(context.scenarios);
  const anchors = evenSample(worstValuations(context, context.depth), 64).map(({ row }) => pointOf(cloud, row));
  const gaps = cloud.squaredNorms.map((_, row) =>
    surrogate.isValued[row]
      ? Infinity
      : anchors.reduce((least, anchor) => Math.min(least, squaredDistance(cloud, row, anchor)), Infinity),
  );
  const near = lowestIndices(gaps, half);
  return [...near, ...mostDoubtful(chances, half, new Set(near))];
}
