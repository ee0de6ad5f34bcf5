import { setTimeout as sleep } from 'node:timers/promises';
import type { DescribeExecutionOutput } from '@aws-sdk/client-sfn';
import { type Result, resultSchema } from '../../analyses/registry.ts';
import { errorNamed, TransientError, ValuesNeeded } from '../../errors.ts';
import { sum } from '../../math/statistics.ts';
import { countByPurpose } from '../../purposes.ts';
import { dearScreenNotice } from '../../report/dear-screen.ts';
import { messageIn } from '../../run/steps/record-failure.ts';
import { dearScreen, type RoundSoFar } from '../../run/steps/screen-cost.ts';
import { isScreenRound } from '../../run/steps/screen-rounds.ts';
import { preparedEvent, type RunEvent, roundEvent } from '../../run/steps/state.ts';
import { KEYS } from '../../run/store/keys.ts';
import { failureSchema, receiptSchema, studySchema } from '../../run/store/records.ts';
import { type Round, roundSchema } from '../../run/store/rounds.ts';
import { inParallel, RunFolder } from '../../run/store/run-folder.ts';
import { runPrefix } from './bucket.ts';
import type { Deployment } from './deployment.ts';
import { isUnderWay, noSuchRun } from './executions.ts';
import { unservedReader } from './unserved.ts';
import { disclosed } from './withheld.ts';

const POLL_MILLISECONDS = 2000;
/** A batch of shards can use up the account's rate of calls to Step Functions for some minutes. */
const MOST_FAILED_POLLS = 300;

/** Tells a run's progress from its files in the bucket, as the same events that a local run gives. */
function progressReader({ bucket }: Deployment, runId: string, notify: (event: RunEvent) => void): () => Promise<void> {
  const folder = new RunFolder(bucket.store(runId));
  const counted = new Set<string>();
  const earlier: Round[] = [];
  let [round, announced] = [0, 0];
  /** The batches of this round before which any notice has been given. */
  let weighed = 0;
  /** A notice comes before a round's first batch or its second, so no later receipt is needed. */
  async function tellCost({ reason, asked, receipts }: RoundSoFar): Promise<void> {
    for (; weighed <= Math.min(1, receipts.length); weighed++) {
      const dear = await dearScreen(folder, earlier, { reason, asked, receipts: receipts.slice(0, weighed) });
      if (dear) notify({ type: 'dear screen', round, notice: dearScreenNotice(dear) });
    }
  }
  return async () => {
    if (round === 0) {
      const study = await folder.find(KEYS.study, studySchema);
      if (!study) return;
      notify(preparedEvent(study, folder.store.location));
      round = 1;
    }
    for (
      let closed = await folder.find(KEYS.round(round), roundSchema);
      closed;
      closed = await folder.find(KEYS.round(++round), roundSchema)
    ) {
      const requests = sum(Object.values(closed.asked));
      await tellCost({ ...closed, receipts: closed.batches.slice(0, -1) });
      notify({ type: 'batch', round, reason: closed.reason, requests, open: 0, cheap: closed.screen !== undefined });
      notify(roundEvent(closed));
      earlier[round - 1] = closed;
      weighed = 0;
    }
    if (!(await folder.store.has(KEYS.requests(round)))) return;
    // What was done before the watch began says nothing of the pace.
    const reused = announced < round;
    const { header, work } = await folder.requests(round);
    const [{ reason }, requests, cheap] = [header, work.length, isScreenRound(work)];
    if (reused) notify({ type: 'batch', round, reason, requests, open: requests, cheap });
    announced = round;
    if (weighed < (cheap ? 2 : 1)) {
      const first = cheap ? await folder.find(KEYS.receipt(round, 1), receiptSchema) : undefined;
      await tellCost({ reason, asked: countByPurpose(work), receipts: first ? [first] : [] });
    }
    const prefix = runPrefix(runId);
    const keys = (await bucket.list(prefix + KEYS.shardsOf(round))).filter((key) => !counted.has(key));
    await inParallel(keys, async (key) => {
      const { entries, seconds } = await new RunFolder(folder.store).shard(key.slice(prefix.length));
      counted.add(key);
      notify({ type: 'shard', valuations: entries.length, seconds, reused });
    });
  };
}

/** Follows a run to its end, and returns its result or throws its failure. */
export async function watch(
  deployment: Deployment,
  runId: string,
  notify: (event: RunEvent) => void,
  signal?: AbortSignal,
): Promise<Result> {
  const folder = new RunFolder(deployment.bucket.store(runId));
  const readProgress = progressReader(deployment, runId, notify);
  const readQueues = unservedReader(deployment, runId, notify);
  let execution: DescribeExecutionOutput | undefined;
  for (let failures = 0; ; await sleep(POLL_MILLISECONDS, undefined, { signal })) {
    try {
      execution = await deployment.executions.latest(runId);
      await readProgress();
      if (!isUnderWay(execution)) break;
      await readQueues();
      failures = 0;
    } catch (error) {
      if (!(error instanceof TransientError) || ++failures > MOST_FAILED_POLLS) throw error;
    }
  }
  const cause = await disclosed(folder, messageIn(execution?.cause ?? ''));
  if (execution?.error === 'ValuesNeeded')
    throw new ValuesNeeded(`${cause} To do that, upload the table, and run \`tailbound redrive ${runId}\`.`);
  const failure = await folder.find(KEYS.failure, failureSchema);
  // A finished run that was then refused a budget still has its lineage.
  const wasRefused = execution?.status === 'FAILED' && failure?.execution === execution.executionArn;
  if (!wasRefused && (await folder.store.has(KEYS.lineage))) return folder.read(KEYS.result, resultSchema);
  if (execution?.status === 'ABORTED')
    throw new Error(`The run was cancelled. \`tailbound redrive ${runId}\` goes on with it.`);
  if (failure) throw errorNamed(failure.error, failure.message);
  throw execution ? new Error(`The run ended as ${execution.status}: ${execution.error}. ${cause}`) : noSuchRun(runId);
}
