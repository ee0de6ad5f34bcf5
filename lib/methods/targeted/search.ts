// The search that `targeted` is, and that `certified` falls back on: value what is in doubt, audit, and test the errors.
import { type Context, depthsAmong, type Request, requestScenario } from '../context.ts';
import { untestedJumps } from '../surrogate/jumps.ts';
import { unchangedRounds, valuedScenarios } from '../valued.ts';
import type { Doubt, SearchMemo, SearchReason } from './answers.ts';
import { chooseRound, mostDoubtful } from './choose.ts';
import { auditRows } from './design.ts';
import type { Goal } from './options.ts';
import type { Outlook } from './outlook.ts';
import { hasSuddenLoss } from './sudden-loss.ts';
import { QUIET_ROUNDS, wideRoundSize, wideRows } from './wide-search.ts';

export type Step =
  | { kind: 'round'; reason: SearchReason; memo: SearchMemo; requests: Request[] }
  | { kind: 'settled' }
  | { kind: 'unsettled'; doubt: Doubt };

/** Cost: until a run has this many valuations, and this many a factor, large misses may only be those of a young fit. */
const MATURE = { valuations: 100, aFactor: 10 };
/** Claim: errors that fail their tests are scaled up and tested again, this often. */
const RETESTS = 2;
/** Cost: the doubtful scenarios of such a round, beside its audit. */
const RETESTED = 16;
/** Cost: each round is a pass of the Map. */
const MOST_ROUNDS = 40;

/** Beyond this many valuations, the doubt is not going to close. */
const roomOf = (context: Context, { forecast }: Outlook, { roundSize = 0 }: Goal): number =>
  3 * depthsAmong(context, forecast.values).depth + 100 * context.scenarios.factors.length + 200 + 4 * roundSize;

/** Each request carries its prediction, which is thus stored before the valuation is made. */
function predictedRequests(
  { scenarios }: Context,
  { surrogate }: Outlook,
  rows: readonly number[],
  purpose?: 'audit',
): Request[] {
  const deviations = surrogate.regression.deviations(surrogate.inputs, Int32Array.from(rows));
  return rows.map((row, at) => ({
    ...requestScenario(scenarios, row, purpose),
    prediction: { value: surrogate.values[row], deviation: deviations[at] },
  }));
}

function roundOf(
  context: Context,
  outlook: Outlook,
  goal: Goal,
  memo: SearchMemo,
  chosen: readonly number[],
  audits: boolean,
): Step {
  const audit = audits ? auditRows(context, outlook.surrogate.isValued, goal.audit, chosen) : [];
  const taken = new Set([...chosen, ...audit]);
  const rows = [...new Set(chosen), ...mostDoubtful(outlook, (goal.roundSize ?? 0) - taken.size, taken)];
  const requests = [
    ...predictedRequests(context, outlook, rows),
    ...predictedRequests(context, outlook, audit, 'audit'),
  ];
  return { kind: 'round', reason: { kind: memo.aim, withAudit: audit.length > 0 }, memo, requests };
}

function wideStep(context: Context, outlook: Outlook, goal: Goal, searched: number, doubt: Doubt): Step {
  // Without the whole tail, there are no worst values that could hold.
  const quiet = goal.target === 'tail' ? Math.min(searched, unchangedRounds(context, context.depth)) : searched;
  if (quiet >= QUIET_ROUNDS) return { kind: 'unsettled', doubt };
  const size = goal.target === 'tail' ? wideRoundSize(context) : Math.ceil(context.ledger.length / 5);
  const rows = [...wideRows(context, outlook, size), ...untestedJumps(context, outlook.surrogate)];
  return roundOf(context, outlook, goal, { aim: 'wide', doubt }, rows, false);
}

/** `memos` are those of the search's own rounds so far. `given` is a doubt that the caller already has. */
export function nextStep(
  context: Context,
  outlook: Outlook,
  goal: Goal,
  memos: readonly SearchMemo[],
  given?: Doubt,
): Step {
  const roundsOf = (aim: SearchMemo['aim']): number => memos.filter((memo) => memo.aim === aim).length;
  const doubt = memos.at(-1)?.doubt ?? given;
  if (doubt) return wideStep(context, outlook, goal, roundsOf('wide'), doubt);

  const jumps = untestedJumps(context, outlook.surrogate);
  const searched = context.ledger.filter(({ round }) => round > context.memos.length - memos.length);
  const audited = goal.audit === 0 || searched.some(({ purpose }) => purpose === 'audit');
  const hasTail = goal.target === 'quantile' || valuedScenarios(context) >= context.depth;
  const closed = outlook.missProbability <= goal.missProbability && hasTail && jumps.length === 0 && audited;
  const mature = context.ledger.length >= MATURE.valuations + MATURE.aFactor * context.scenarios.factors.length;
  // A wide search finds a tail for less than errors that are huge, but it cannot close in on a quantile.
  if ((closed || (mature && goal.target === 'tail')) && hasSuddenLoss(context, outlook))
    return wideStep(context, outlook, goal, 0, 'sudden loss');
  if (closed) {
    if (outlook.record.passed) return { kind: 'settled' };
    if (roundsOf('retest') === RETESTS) return wideStep(context, outlook, goal, 0, 'failed tests');
    return roundOf(context, outlook, goal, { aim: 'retest' }, mostDoubtful(outlook, RETESTED), true);
  }
  if (searched.length > roomOf(context, outlook, goal) || memos.length >= MOST_ROUNDS)
    return wideStep(context, outlook, goal, 0, 'too rough');
  const { rows, closing } = chooseRound(outlook, goal, context.ledger.length, memos.length === 0);
  // The audit tests scaled errors, so it waits for the second round of predictions.
  const audits = !audited && memos.length > 0 && (closing || goal.roundSize !== undefined);
  if (rows.length + jumps.length === 0 && !audits) return wideStep(context, outlook, goal, 0, 'too rough');
  return roundOf(context, outlook, goal, { aim: 'doubtful' }, [...rows, ...jumps], audits);
}
