import { ModelError } from '../../errors.ts';
import { analysesOf } from '../../inputs/study/analyses.ts';
import { refuseUnanswered } from '../../inputs/study/questions.ts';
import type { Request } from '../../methods/context.ts';
import type { Caller, Model, Outcome, Valued } from '../../models/model.ts';
import { count } from '../../wording.ts';
import { KEYS, RECHECK, type ShardAddress } from '../store/keys.ts';
import { decodeWork, encodeShard, workHeaderSchema } from '../store/ledger.ts';
import { type FailedCall, MOST_FAILED_CALLS, recordedCause, type Study } from '../store/records.ts';
import { accepted, failuresOf, jobsOf, nameOfWork } from './jobs.ts';
import type { StepTools } from './state.ts';
import { withReplies } from './workers.ts';

/** What the Map gives each call of the Value step. */
export interface ShardEvent extends ShardAddress {
  runId: string;
  resumption: number;
}

export interface ValueTools extends StepTools {
  model(): Promise<Model>;
  /** How long this step may go on. */
  secondsLeft(): number;
  /** Whether it is cut off after that. If not, a call that is under way may take as long as it needs. */
  isCutOff?: boolean;
  signal?: AbortSignal;
  /** Told by how many the valuations that are made, and not yet in the ledger, have changed. */
  onValued?(change: number): void;
}

/** The step stops unless it has time for this many of its slowest lot. */
const TIME_MARGIN = 1.5;

/** A valuation that an analysis cannot use is a failure of the model, unless the run file could supply what it lacks. */
function admitting(study: Study): (outcome: Outcome, request: Request, unshocked?: Valued) => Outcome {
  const analyses = analysesOf(study);
  return (outcome, request, unshocked) => {
    if ('failure' in outcome) return outcome;
    for (const { analysis, asked, placed } of analyses) {
      const objection = analysis.admit?.(asked, request, outcome, unshocked) ?? [];
      if (typeof objection === 'string') return { failure: objection };
      refuseUnanswered(study.inputs[0].path, study.runFile, placed(objection));
    }
    return outcome;
  };
}

/**
 * Values one shard, and writes it to the ledger. It keeps what it has done if time runs short or the model fails, and
 * a later batch takes the rest. Returns the number of valuations that it made.
 */
export async function value(address: ShardEvent, tools: ValueTools): Promise<number> {
  const { folder, notify } = tools;
  const { round } = address;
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
  const { jobs, ...elsewhere } = await withReplies(folder, address, work, jobsOf(work, study, header));

  const outcomes: Outcome[] = [];
  const failedCalls: FailedCall[] = elsewhere.failedCalls;
  let [unwritten, waited] = [0, 0];
  const show = (valuations: number): void => {
    tools.onValued?.(valuations - unwritten);
    unwritten = valuations;
  };
  const caller: Caller = {
    signal: tools.signal,
    secondsLeft: tools.isCutOff ? tools.secondsLeft : undefined,
    ahead: (more) => show(Math.min(work.length, outcomes.length + more)),
    waited(seconds) {
      waited += seconds;
    },
    retrying(some, whole) {
      if (failedCalls.length >= MOST_FAILED_CALLS) return;
      const [failed, rows, cause] = [work[jobs.indexOf(some[0])], some.length, recordedCause(whole)];
      failedCalls.push({ index: failed.index, id: failed.id, rows, at: new Date().toISOString(), cause });
      notify({ type: 'retrying', subject: rows > 1 ? `a batch of ${count(rows, 'row')}` : nameOfWork(failed), cause });
    },
  };
  const admit = admitting(study);
  // If the screen fails on most of a shard, the model is at fault, and not those scenarios.
  const isRare = (): boolean => outcomes.filter((each) => 'failure' in each).length <= work.length / 2 + 1;
  const accept = (outcome: Outcome, at: number): Outcome =>
    accepted(
      admit(outcome, work[at], header.unshocked),
      work[at],
      study,
      { round, isRare },
      () => (jobs[at].failedBefore ?? 0) + failuresOf([work[at]], failedCalls)[0],
    );

  const started = performance.now();
  const write = async (): Promise<void> => {
    const seconds = elsewhere.seconds + (performance.now() - started) / 1000 - waited;
    const course = {
      round,
      seconds,
      failedCalls: failedCalls.length > 0 ? failedCalls : undefined,
      workers: elsewhere.workers,
    };
    await folder.store.create(KEYS.shard(address), encodeShard(work, outcomes, study.scenarios, course));
    show(0);
    notify({ type: 'shard', valuations: outcomes.length, seconds, reused: false });
  };
  let [previous, slowest] = [started, 0];
  try {
    for await (const returned of model(jobs, caller)) {
      for (const each of returned) outcomes.push(accept(each, outcomes.length));
      show(outcomes.length);
      const now = performance.now();
      slowest = Math.max(slowest, (now - previous) / 1000);
      previous = now;
      if (tools.secondsLeft() < TIME_MARGIN * slowest) break;
    }
  } catch (error) {
    if (outcomes.length > 0) await write();
    throw error;
  }
  // If failed calls have used up the time, the shard is written with no values, and the next batch tries again with
  // smaller calls. A recheck has no next batch, so it fails.
  if (outcomes.length === 0 && round === RECHECK)
    throw new ModelError(`${study.model.name} failed on ${nameOfWork(work[0])}: ${failedCalls.at(-1)?.cause}.`);
  await write();
  return outcomes.length;
}
