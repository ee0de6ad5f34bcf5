// Follows a run on AWS: its progress, its workers and its end.

import { setTimeout as sleep } from 'node:timers/promises';
import type { DescribeExecutionOutput } from '@aws-sdk/client-sfn';
import { type Result, resultSchema } from '../../analyses/registry.ts';
import { errorNamed, TransientError, ValuesNeeded } from '../../errors.ts';
import { allParts } from '../../inputs/study/run-file.ts';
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
import { claimSchema, versionSchema, WORKER_KEYS } from '../../run/store/worker-files.ts';
import { secondsHeld } from '../worker-loop/claims.ts';
import { runPrefix } from './bucket.ts';
import type { Deployment } from './deployment.ts';
import { isUnderWay, noSuchRun } from './executions.ts';
import { queueCounts } from './queue.ts';
import { disclosed } from './withheld.ts';

// Whether anybody works on a run's shards. The queue cannot say: a worker of another version holds them too.

/** A run counts as unserved once this many polls in a row have found shards that wait, and no sign of work. */
const UNSERVED_POLLS = 3;

/** Of the latest resumption: how many shards have a reply and have none, and how long a worker still holds one. */
async function shardsOf({ bucket }: Deployment, runId: string, worker: string) {
  const prefix = runPrefix(runId);
  const files = (await bucket.list(`${prefix}workers/${worker}/`)).map((key) => {
    const [, kind, shard = ''] = /\/(requests|replies|claims)\/(\d+-\d+-\d+-\d+)(-\d+)?\.json$/.exec(key) ?? [];
    return { key: key.slice(prefix.length), kind, shard, resumption: Number(shard.split('-')[0]) };
  });
  const latest = files.reduce((most, { resumption }) => Math.max(most, resumption), 0);
  const all = (kind: string) => files.filter((file) => file.kind === kind && file.resumption === latest);
  const answered = new Set(all('replies').map(({ shard }) => shard));
  const open = (kind: string) => all(kind).filter(({ shard }) => !answered.has(shard));
  const folder = new RunFolder(bucket.store(runId));
  const holds = await inParallel(open('claims'), async ({ key }) => secondsHeld(await folder.find(key, claimSchema)));
  return { answered: answered.size, open: open('requests').length, heldSeconds: Math.max(0, ...holds) };
}

/** Reports shards that no worker serves. It does so once, and again only if they were served in between. */
function unservedReader(deployment: Deployment, runId: string, notify: (event: RunEvent) => void): () => Promise<void> {
  const folder = new RunFolder(deployment.bucket.store(runId));
  let orders: { worker: string; version?: string; polls: number; answered: number; heldUntil: number }[] | undefined;
  return async () => {
    if (!orders) {
      const study = await folder.find(KEYS.study, studySchema);
      const named = study && allParts(study.runFile).flatMap(({ kind, spec }) => kind.workerOrder?.(spec) ?? []);
      orders = named?.map((order) => ({ ...order, polls: 0, answered: 0, heldUntil: 0 }));
    }
    for (const order of orders ?? []) {
      if (Date.now() < order.heldUntil) continue;
      const { worker } = order;
      const { waiting, held } = await queueCounts(deployment.sqs, deployment.queueUrl(worker));
      const { answered, open, heldSeconds } = await shardsOf(deployment, runId, worker);
      const shards = Math.min(open, waiting + held);
      const isUnserved = shards > 0 && heldSeconds === 0 && answered === order.answered;
      order.polls = isUnserved ? order.polls + 1 : 0;
      Object.assign(order, { answered, heldUntil: Date.now() + 1000 * heldSeconds });
      if (order.polls !== UNSERVED_POLLS) continue;
      const pinned = await folder.find(WORKER_KEYS.version(worker), versionSchema);
      notify({ type: 'unserved', worker, shards, version: order.version ?? pinned?.version });
    }
  };
}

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
