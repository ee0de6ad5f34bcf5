// The step that a search takes once its screen is in order: a round of valuations, the closing proof, or its end.
import { indicesWhere } from '../../math/order.ts';
import { rememberedWith } from '../../math/remembered.ts';
import { type Context, depthsAmong, type Request, requestScenario } from '../context.ts';
import type { Plan } from '../method.ts';
import { type Obstacle, obstacleTo, type ProofOptions, type Proved, proofStep } from '../proof/stage.ts';
import { rowsToCoverStresses, rowsToSplitBands, valuedFlags } from '../proof/unseen.ts';
import { isInFull, screenOf } from '../screening.ts';
import { TUNING } from '../tuning.ts';
import { valuedRows, valuesByRow } from '../valued.ts';
import type { Failing, Goal, Memo, SearchReason } from './answers.ts';
import { mostDoubtful, type Outlook } from './outlook.ts';
import { auditRows, doubtfulRows, fewRows, firstRows, leastFirstRound, lowestUnvalued, wideRows } from './round.ts';

export type Round = { kind: 'round' } & Plan<SearchReason, Memo>;

export type Step =
  | Round
  | { kind: 'exhaustive' }
  | { kind: 'smoothed'; noise: Required<Memo>['noise'] }
  | { kind: 'bounded'; proved: Proved }
  | { kind: 'settled'; obstacle?: Obstacle }
  | { kind: 'unsettled'; failing: Failing; obstacle?: Obstacle }
  /** `screenCost` is that of a screen which is due, and beyond the budget. */
  | { kind: 'unfinished'; screenCost?: number; obstacle?: undefined };

/** A search after some rounds, and what it may still spend. */
export interface State {
  context: Context<Memo>;
  goal: Goal;
  memo: Memo;
  left: number;
}

export type Fitted = State & { outlook: Outlook };

const coverOfStresses = rememberedWith(rowsToCoverStresses);

/** The rows that the option `unseenShare` asks for. */
export const stressRows = ({ context, goal: { unseenShare } }: State): number[] =>
  unseenShare === undefined ? [] : coverOfStresses(context.scenarios, unseenShare);

/** The rows of the first fit. Of a budget, it takes no more than half, so that a run which cannot claim still gives a useful figure. */
export function firstRound(state: State, further: readonly number[]): Round {
  const { context, goal, memo, left } = state;
  const [{ scenarios }, screen, isValued] = [context, screenOf(context), new Set(valuedRows(context))];
  const rows = [...new Set([...firstRows(context, goal, screen), ...stressRows(state), ...further])].filter(
    (row) => !isValued.has(row),
  );
  const most = Math.min(left, Math.max(leastFirstRound(scenarios.factors.length), Math.floor(left / 2)));
  const requests = rows.slice(0, most).map((row) => requestScenario(scenarios, row));
  return {
    kind: 'round',
    reason: { kind: 'first', screened: screen !== undefined, withCover: !screen?.cover },
    requests,
    memo,
  };
}

/**
 * Each request carries its prediction, which is thus stored before the valuation is made. An audit's scenarios mostly lie far
 * from the tail, where a small miss says nothing against the claim.
 */
function predicted({ context, outlook: { surrogate } }: Fitted, rows: readonly number[], purpose?: 'audit'): Request[] {
  if (rows.length === 0) return [];
  const { fit, values, threshold } = surrogate;
  const deviations = fit.deviations(rows);
  const harmless = purpose ? TUNING.rounds.harmless : 0;
  return rows.map((row, at) => ({
    ...requestScenario(context.scenarios, row, purpose),
    prediction: { value: values[row], deviation: Math.hypot(deviations[at], harmless * (values[row] - threshold)) },
  }));
}

/** A round of these rows and probes, filled up to the `roundSize`. An audit that a budget cuts short is no audit. */
export function roundOf(
  state: Fitted,
  reason: SearchReason,
  { rows = [], probes = [], audit = [] }: { rows?: readonly number[]; probes?: Request[]; audit?: readonly number[] },
): Round {
  const { goal, outlook, memo, left } = state;
  const taken = new Set([...rows, ...audit]);
  const spare = (goal.roundSize ?? 0) - taken.size - probes.length;
  const chosen = [...new Set(rows), ...mostDoubtful(outlook.chances, spare, taken)];
  const isWhole = chosen.length + probes.length + audit.length <= left;
  const requests = [...predicted(state, chosen), ...probes, ...predicted(state, audit, isWhole ? 'audit' : undefined)];
  return { kind: 'round', reason, requests: requests.slice(0, left), memo };
}

/** The rows that the option `bandShare` asks for. Its default asks for none after a screen, which has seen into every band. */
function bandRows({ context, goal: { bandShare = 1 } }: State, taken: readonly number[]): number[] {
  if (bandShare === 1 || (context.screening && bandShare === TUNING.proof.bandShare)) return [];
  const isValued = valuedFlags(valuesByRow(context));
  for (const row of taken) isValued[row] = 1;
  return rowsToSplitBands(context.scenarios, isValued, bandShare);
}

/** Whether the search has used up its valuations or its rounds. One that has had to change its screen gets twice as many. */
export function isOutOfRoom({ context, goal, outlook }: Fitted): boolean {
  const { perWorst, perFactor, more, rounds } = TUNING.room;
  const { depth } = depthsAmong(context, outlook.forecast.values);
  const room = perWorst * depth + perFactor * context.scenarios.factors.length + more + 4 * (goal.roundSize ?? 0);
  const { source, paths, valued } = context.screening ?? {};
  const tries = valued && (source === 'column' || valued.cost?.pathsEach !== paths || isInFull(context)) ? 2 : 1;
  return outlook.record.residuals.length > tries * room || context.memos.length >= tries * rounds;
}

/** The closing stage's step, or why there can be no proof. `rows` are those that the search itself still wants. */
function closingStep(
  state: Fitted,
  proof: ProofOptions,
  rows: readonly number[],
): Step | { obstacle: Obstacle; kind: 'no proof' } {
  const { context, goal, outlook, memo } = state;
  const proving = { from: memo.proving?.from ?? context.ledger.length, rounds: (memo.proving?.rounds ?? 0) + 1 };
  const known = { surrogate: outlook.surrogate, screen: screenOf(context), taken: rows };
  const step = proofStep(context, { ...goal, ...proof }, known, proving);
  if (step.kind !== 'bounds') return { kind: 'no proof', obstacle: step };
  const work = [...rows, ...step.rows];
  const isClosed = work.length + step.probes.length === 0;
  // In wide rounds the audit goes along with the last of the work, and not after it.
  const withAudit = !step.isAudited && (isClosed || goal.roundSize !== undefined);
  const audit = withAudit ? auditRows(context, goal.audit, work, step.thinnest) : [];
  if (isClosed || withAudit) work.push(...bandRows(state, [...work, ...audit]));
  if (isClosed && work.length + audit.length === 0) return { kind: 'bounded', proved: step.proved() };
  const reason: SearchReason = isClosed ? { kind: 'audit' } : { kind: 'bounds', ...step.figures, withAudit };
  return roundOf({ ...state, memo: { ...memo, proving } }, reason, { rows: work, probes: step.probes, audit });
}

/** A search that has given up its claim looks on for worse scenarios. */
function wideStep(state: Fitted, { failing, rounds }: Required<Memo>['gaveUp'], owed: readonly number[]): Step {
  const { context, goal, outlook, memo } = state;
  const rows = wideRows(context, goal, outlook, rounds);
  if (rows.length === 0) return { kind: 'unsettled', failing, obstacle: memo.noProof };
  const next = { ...memo, gaveUp: { failing, rounds: rounds + 1 } };
  return roundOf({ ...state, memo: next }, { kind: 'wide' }, { rows: [...rows, ...owed] });
}

/** The search's own work. `owed` are rows that must be valued before any claim. */
export function searchStep(given: Fitted, owed: readonly number[], isSure: boolean, hasSuddenLoss: boolean): Step {
  const state = { ...given, memo: { ...given.memo } };
  const { context, goal, outlook, memo } = state;
  const { record, surrogate } = outlook;
  const doubtful = doubtfulRows(context, goal, outlook);
  const rows = [...doubtful.rows, ...owed];
  const hasAudit = record.tested.some(({ valuation }) => valuation.purpose === 'audit');
  const isTested = record.passed && hasAudit;
  const isProving = memo.proving && !memo.noProof;
  if (!(isSure && isTested) && !isProving && isOutOfRoom(state)) memo.gaveUp ??= { failing: 'too rough', rounds: 0 };

  if (goal.proof) {
    const sampled = isInFull(context) ? Number(context.screening?.fullSample) : 0;
    memo.noProof =
      obstacleTo(context, goal.proof, surrogate, {
        hasSuddenLoss,
        hasGivenUp: memo.gaveUp !== undefined,
        sampled,
      }) ?? memo.noProof;
    if (!memo.noProof && (doubtful.isLast || isProving)) {
      const step = closingStep(state, goal.proof, rows);
      if (step.kind !== 'no proof') return step;
      memo.noProof = step.obstacle;
    }
    if (memo.noProof && goal.proof.atAnyCost) {
      const rest = indicesWhere(surrogate.values.length, (row) => !surrogate.isValued[row]);
      return roundOf(state, { kind: 'all the rest' }, { rows: rest });
    }
  }
  if (memo.gaveUp) return wideStep(state, memo.gaveUp, owed);

  // The audit tests scaled errors, so it waits for the second round of predictions. Errors that failed get a new one.
  // With a precision no round is known to be the last, so the first audit does not wait for that.
  const isDue = doubtful.isLast || (goal.precision > 0 && !hasAudit);
  const withAudit = !isTested && isDue && record.rounds > 0;
  const audit = withAudit ? auditRows(context, goal.audit || TUNING.rounds.later.few, rows) : [];
  if (doubtful.isLast) rows.push(...bandRows(state, [...rows, ...audit]));
  if (isSure && isTested && rows.length === 0) return { kind: 'settled', obstacle: memo.noProof };
  // With no doubt left, the errors still need predictions to be scaled on.
  if (rows.length + audit.length === 0) rows.push(...lowestUnvalued(surrogate, fewRows(context)));
  return roundOf(state, { kind: 'doubtful', withAudit }, { rows, audit });
}
