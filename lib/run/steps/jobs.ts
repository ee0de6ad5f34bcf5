// From the requests of a shard to the jobs of a model, and from its outcomes back.

import { ModelError } from '../../errors.ts';
import { OFF_TABLE } from '../../methods/context.ts';
import type { Job, Outcome } from '../../models/model.ts';
import { movedAlone } from '../../models/move.ts';
import { isBase, isCheap, isDatedToday, isToday, PURPOSES } from '../../purposes.ts';
import { count, quote } from '../../wording.ts';
import { RECHECK } from '../store/keys.ts';
import type { Work, WorkHeader } from '../store/ledger.ts';
import type { FailedCall, Study } from '../store/records.ts';

/** In characters. The cause travels in the machine's state. */
const LONGEST_CAUSE = 4000;
/** Beyond this a value is an overflow, and its powers would overflow in a fit. */
const LARGEST_VALUE = 1e30;

export function jobsOf(work: readonly Work[], { runFile }: Study, header: WorkHeader = {}): Job[] {
  const { supplied, further, failedBefore } = header;
  return work.map(({ purpose, row, id, point, columns = point, carried, shock, move, paths, seed }, index) => ({
    point: columns,
    carried,
    supplied: supplied?.[index].map((value, table) => ({ value, ...further?.[index][table] })),
    paths,
    seed,
    id: row === OFF_TABLE ? undefined : id,
    today: purpose === 'move' ? point.length === 0 : PURPOSES[purpose].isDatedToday,
    shock,
    move: runFile.move && purpose === 'move' ? movedAlone(runFile.move, move) : runFile.move,
    screen: PURPOSES[purpose].isCheap,
    mayFail: PURPOSES[purpose].mayFail || PURPOSES[purpose].isCheap,
    failedBefore: failedBefore?.[index],
  }));
}

/** How often each request has failed in a call of its own. */
export function failuresOf(work: readonly Work[], failedCalls: readonly FailedCall[]): number[] {
  const counts = new Map<number, number>();
  for (const { index, rows } of failedCalls) if (rows === 1) counts.set(index, (counts.get(index) ?? 0) + 1);
  return work.map(({ index }) => counts.get(index) ?? 0);
}

export function nameOfWork({ purpose, row, id, shock, move }: Work): string {
  if (purpose === 'move') return move ? `the move ${quote(move)} alone` : 'the balance sheet without the move';
  if (shock) return `the shock ${quote(shock)}`;
  if (PURPOSES[purpose].isToday) return "today's balance sheet";
  if (row !== OFF_TABLE) return `scenario ${quote(id)}`;
  return PURPOSES[purpose].isBase ? 'the central scenario' : 'a probe';
}

function describeWork(work: Work, factors: readonly string[]): string {
  if (work.point.length === 0) return nameOfWork(work);
  const values = factors.map((name, j) => `${name} = ${work.point[j]}`).join(', ');
  return `${nameOfWork(work)} (${work.row === OFF_TABLE ? '' : `row ${work.row + 1}: `}${values})`;
}

/**
 * Returns the outcome for the ledger, or throws if it is a failure that ends the run. A failure is only recorded if its
 * purpose allows one, as a probe's does, or if it is in the default screen and `isRare`. In a recheck every failure
 * ends the run.
 */
export function accepted(
  returned: Outcome,
  work: Work,
  study: Study,
  { round, isRare }: { round: number; isRare(): boolean },
  earlierFailures: () => number,
): Outcome {
  const { runFile, model, scenarios, screen } = study;
  const lacksReturn =
    runFile.discount === 'scenario' &&
    round !== RECHECK &&
    !isDatedToday(work) &&
    !isCheap(work) &&
    'value' in returned &&
    returned.figures?.firstYearReturn === undefined;
  const isAbsurd = 'value' in returned && Math.abs(returned.value) > LARGEST_VALUE;
  const outcome = isAbsurd
    ? { failure: `it returned ${returned.value}, which is too large to be own funds in any unit` }
    : lacksReturn
      ? { failure: 'it returned no firstYearReturn, which "discount": "scenario" needs' }
      : returned;
  if (!('failure' in outcome)) return outcome;
  const isDefaultScreen = isCheap(work) && screen?.fromBudget;
  if (round !== RECHECK && (PURPOSES[work.purpose].mayFail || (isDefaultScreen && isRare()))) return outcome;
  const hint =
    isBase(work) && !isToday(work)
      ? ' If the model can value only rows of the table, give "ownFunds0" in the run file.'
      : isDefaultScreen
        ? ' If the model needs more paths, start a new run with "screen": {"paths": N}.'
        : '';
  const attempts = 1 + earlierFailures();
  const tried =
    attempts > 1
      ? `${outcome.failure.includes('\n') ? '\n' : ' '}It was tried ${attempts} times, which "retries" can raise.`
      : '';
  const cause = outcome.failure.slice(0, LONGEST_CAUSE).replace(/\.$/, '');
  const name = isCheap(work)
    ? `${(screen?.source === 'model' && screen.name) || model.name}, as the screen with ${count(work.paths, 'path')},`
    : model.name;
  throw new ModelError(`${name} failed on ${describeWork(work, scenarios.factors)}: ${cause}.${tried}${hint}`);
}
