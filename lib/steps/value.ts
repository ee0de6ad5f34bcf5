import { ModelError } from '../errors.ts';
import { OFF_TABLE } from '../methods/context.ts';
import type { Caller, Job, Model, Outcome } from '../models/model.ts';
import { isBase, isCheap, isToday, PURPOSES } from '../purposes.ts';
import { KEYS, RECHECK, type ShardAddress } from '../storage/keys.ts';
import { decodeWork, encodeShard, type Work, workHeaderSchema } from '../storage/ledger.ts';
import type { FailedCall, Study } from '../storage/records.ts';
import { count, quote } from '../wording.ts';
import type { StepTools } from './state.ts';

/** What the Map gives each call of the Value step. */
export interface ShardEvent extends ShardAddress {
  runId: string;
  resumption: number;
}

export interface ValueTools extends StepTools {
  model(): Promise<Model>;
  /** How long this worker may go on. */
  secondsLeft(): number;
  signal?: AbortSignal;
  /** Told by how many the valuations that are made, and not yet in the ledger, have changed. */
  onValued?(change: number): void;
}

/** A worker stops unless it has time for this many of its slowest lot. */
const TIME_MARGIN = 1.5;
/** In characters. The cause travels in the machine's state. */
const LONGEST_CAUSE = 4000;

/** A shard records this many failed calls, each in this many characters. */
const [MOST_FAILED_CALLS, LONGEST_RECORDED_CAUSE] = [1000, 500];

function nameOfWork({ purpose, row, id }: Work): string {
  if (PURPOSES[purpose].isToday) return "today's balance sheet";
  if (row !== OFF_TABLE) return `scenario ${quote(id)}`;
  return PURPOSES[purpose].isBase ? 'the central scenario' : 'a probe';
}

function describeWork(work: Work, factors: readonly string[]): string {
  if (isToday(work)) return nameOfWork(work);
  const values = factors.map((name, j) => `${name} = ${work.point[j]}`).join(', ');
  return `${nameOfWork(work)} (${work.row === OFF_TABLE ? '' : `row ${work.row + 1}: `}${values})`;
}

/** A failure off the table goes into the ledger. Any other fails the run, and so does one in a recheck. */
function accepted(returned: Outcome, work: Work, study: Study, round: number, failedCalls: FailedCall[]): Outcome {
  const { runFile, model, scenarios, screen } = study;
  const lacksReturn =
    runFile.discount === 'scenario' &&
    round !== RECHECK &&
    !isToday(work) &&
    !isCheap(work) &&
    'value' in returned &&
    returned.figures?.firstYearReturn === undefined;
  const outcome = lacksReturn
    ? { failure: 'it returned no firstYearReturn, which "discount": "scenario" needs' }
    : returned;
  if (!('failure' in outcome) || (PURPOSES[work.purpose].mayFail && round !== RECHECK)) return outcome;
  const hint =
    isBase(work) && !isToday(work)
      ? ' If the model can value only rows of the table, give "ownFunds0" in the run file.'
      : '';
  const attempts = 1 + failedCalls.filter(({ index, rows }) => index === work.index && rows === 1).length;
  const tried =
    attempts > 1
      ? `${outcome.failure.includes('\n') ? '\n' : ' '}It was tried ${attempts} times, which "retries" can raise.`
      : '';
  const cause = outcome.failure.slice(0, LONGEST_CAUSE).replace(/\.$/, '');
  const name = isCheap(work)
    ? `${screen?.name ?? model.name}, as the screen with ${count(work.paths, 'path')},`
    : model.name;
  throw new ModelError(`${name} failed on ${describeWork(work, scenarios.factors)}: ${cause}.${tried}${hint}`);
}

/**
 * Values one shard, and writes it to the ledger. It keeps what it has done if time runs short or the model fails, and
 * a later batch takes the rest. Returns the number of valuations that it made.
 */
export async function value(address: ShardAddress, tools: ValueTools): Promise<number> {
  const { folder, notify } = tools;
  if (await folder.store.has(KEYS.shard(address))) {
    const { entries, seconds } = await folder.shard(KEYS.shard(address));
    notify({ type: 'shard', valuations: entries.length, seconds, reused: true });
    return 0;
  }
  const study = await folder.study();
  const { work, header } = decodeWork(
    folder.nameOf(KEYS.work(address)),
    await folder.bytes(KEYS.work(address)),
    workHeaderSchema,
  );
  const model = await tools.model();
  const jobs = work.map(({ purpose, row, id, point, columns = point, paths, seed }, index): Job => {
    return {
      point: columns,
      supplied: header.supplied?.[index].map((value, table) => ({ value, ...header.further?.[index][table] })),
      paths,
      seed,
      id: row === OFF_TABLE ? undefined : id,
      today: PURPOSES[purpose].isToday,
      screen: PURPOSES[purpose].isCheap,
      mayFail: PURPOSES[purpose].mayFail,
    };
  });

  const outcomes: Outcome[] = [];
  const failedCalls: FailedCall[] = [];
  let unwritten = 0;
  const show = (valuations: number): void => {
    tools.onValued?.(valuations - unwritten);
    unwritten = valuations;
  };
  const caller: Caller = {
    signal: tools.signal,
    ahead: (more) => show(Math.min(work.length, outcomes.length + more)),
    retrying([first, ...rest], whole) {
      if (failedCalls.length >= MOST_FAILED_CALLS) return;
      const failed = work[jobs.indexOf(first)];
      const cause = whole.slice(0, LONGEST_RECORDED_CAUSE);
      failedCalls.push({
        index: failed.index,
        id: failed.id,
        rows: 1 + rest.length,
        at: new Date().toISOString(),
        cause,
      });
      const subject = rest.length > 0 ? `a batch of ${count(1 + rest.length, 'row')}` : nameOfWork(failed);
      notify({ type: 'retrying', subject, cause });
    },
  };
  const started = performance.now();
  let previous = started;
  let slowest = 0;
  try {
    for await (const returned of model(jobs, caller)) {
      for (const each of returned)
        outcomes.push(accepted(each, work[outcomes.length], study, address.round, failedCalls));
      show(outcomes.length);
      const now = performance.now();
      slowest = Math.max(slowest, (now - previous) / 1000);
      previous = now;
      if (tools.secondsLeft() < TIME_MARGIN * slowest) break;
    }
  } finally {
    const seconds = (performance.now() - started) / 1000;
    if (outcomes.length > 0) {
      const course = { round: address.round, seconds, failedCalls: failedCalls.length > 0 ? failedCalls : undefined };
      await folder.store.create(KEYS.shard(address), encodeShard(work, outcomes, study.scenarios, course));
      show(0);
      notify({ type: 'shard', valuations: outcomes.length, seconds, reused: false });
    }
  }
  return outcomes.length;
}
