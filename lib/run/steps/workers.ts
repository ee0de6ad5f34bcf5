// The run's side of a `worker` model. Rank leaves a request for each shard, the state machine waits on the queue, and
// Value checks the reply before any of it enters the ledger.

import { ModelError, messageOf, TransientError } from '../../errors.ts';
import { analysisNamed, ownScreen } from '../../inputs/study/run-file.ts';
import { rememberedWith } from '../../math/remembered.ts';
import { limitsOf } from '../../models/adapters/own-code.ts';
import { toOutcome } from '../../models/adapters/protocol.ts';
import { versionToCome } from '../../models/adapters/worker.ts';
import type { WorkerOrder } from '../../models/kind.ts';
import { partsOf, preparedParts } from '../../models/kinds.ts';
import type { Job, Outcome } from '../../models/model.ts';
import { isCheap } from '../../purposes.ts';
import { FORMAT_VERSION, type StoredFile } from '../../record-schema.ts';
import { sha256 } from '../../sha256.ts';
import { count, quote } from '../../wording.ts';
import type { ShardAddress } from '../store/keys.ts';
import type { Work } from '../store/ledger.ts';
import type { FailedCall, Receipt, Study, WorkerRecord } from '../store/records.ts';
import type { RunFolder } from '../store/run-folder.ts';
import { jsonBytes } from '../store/store.ts';
import {
  type Order,
  type Reply,
  type Request,
  replySchema,
  versionSchema,
  WORKER_KEYS,
} from '../store/worker-files.ts';
import { jobsOf } from './jobs.ts';
import type { RunState } from './state.ts';

type Address = ShardAddress & { resumption: number };

/** Of the models that value this request. No shard mixes the screen's requests with others. */
function ordersFor({ runFile }: Study, work?: Work): WorkerOrder[] {
  const parts = work ? partsOf((isCheap(work) && ownScreen(runFile).model) || runFile.model) : [];
  return parts.flatMap(({ kind, spec }) => kind.workerOrder?.(spec) ?? []);
}

/** The queues through which the Map sends each shard of such requests. */
export function queuesFor(study: Study, { queues }: RunState, work?: Work): NonNullable<RunState['workers']> {
  return ordersFor(study, work).map(({ worker }) => ({ name: worker, queueUrl: queues?.[worker] ?? '' }));
}

/** An economy may hold a whole set of paths, so it is stored apart, and every request names it. */
const economyFile = rememberedWith(async (folder: RunFolder, worker: string): Promise<StoredFile | undefined> => {
  const part = preparedParts(await folder.model()).find((each) => each.kind === 'worker' && each.worker === worker);
  if (part?.kind !== 'worker' || !part.economy) return undefined;
  const bytes = jsonBytes({ formatVersion: FORMAT_VERSION, economy: part.economy });
  await folder.store.create(WORKER_KEYS.economy(worker), bytes);
  return { key: WORKER_KEYS.economy(worker), sha256: sha256(bytes) };
});

export async function writeRequests(folder: RunFolder, address: Address, work: readonly Work[]): Promise<void> {
  const study = await folder.study();
  for (const { worker, ...options } of ordersFor(study, work[0])) {
    const request: Request = {
      formatVersion: FORMAT_VERSION,
      columns: study.scenarios.columns,
      options: { ...options, ...limitsOf(options), shocks: analysisNamed(study.runFile, 'regulation') && true },
      economy: await economyFile(folder, worker),
      jobs: jobsOf(work, study).map(({ screen: _, ...job }) => job),
    };
    await folder.store.create(WORKER_KEYS.request({ ...address, worker }), jsonBytes(request));
  }
}

function problemOf(
  reply: Reply,
  asked: { worker: string; sha256: string; rows: number; version: string },
): string | false {
  const { requestSha256, by, outcomes, failedCalls } = reply;
  if (by.release === undefined)
    return `the worker on ${quote(by.host)} has Tailbound 0.1, which is too old. Upgrade it, and redrive the run`;
  if (requestSha256 !== asked.sha256 || by.name !== asked.worker) return 'it answers another request';
  if (by.version !== asked.version)
    return `it is of version ${quote(by.version)}, and the run's is ${quote(asked.version)}. Start workers of that version, and redrive the run`;
  const endsInFailure = outcomes.length > 0 && 'failure' in outcomes[outcomes.length - 1];
  if (outcomes.length > asked.rows || (outcomes.length < asked.rows && !endsInFailure))
    return `it has ${count(outcomes.length, 'value')} for ${count(asked.rows, 'row')}`;
  return failedCalls.some(({ position }) => position >= asked.rows) && 'it tells of a row that was not asked for';
}

async function checkedReply(folder: RunFolder, order: Order, rows: number, wanted?: string): Promise<Reply> {
  const { worker } = order;
  const key = WORKER_KEYS.reply(order);
  const refuse = (cause: string): never => {
    throw new ModelError(`A worker of ${quote(worker)} left a reply that cannot be used. ${cause}`);
  };
  const [reply, pinned] = await Promise.all([
    folder.read(key, replySchema),
    folder.read(WORKER_KEYS.version(worker), versionSchema),
  ]).catch((error: unknown) => (error instanceof TransientError ? Promise.reject(error) : refuse(messageOf(error))));
  const bytes = await folder.bytes(WORKER_KEYS.request(order));
  const problem = problemOf(reply, { worker, sha256: sha256(bytes), rows, version: wanted ?? pinned.version });
  return problem ? refuse(`${folder.nameOf(key)}: ${problem}.`) : reply;
}

/** As if the program had just returned it. */
function checkedOutcome(sent: Reply['outcomes'][number]): Outcome {
  if ('failure' in sent) return sent;
  const { figures, remarks, ...rest } = sent;
  const outcome = toOutcome({ ...rest, figures, firstYearReturn: figures?.firstYearReturn });
  return 'failure' in outcome ? outcome : { ...outcome, remarks };
}

/** The jobs that every worker has answered, each with those answers, and how the workers fared. */
export async function withReplies(
  folder: RunFolder,
  address: Address,
  work: readonly Work[],
  jobs: Job[],
): Promise<{ jobs: Job[]; seconds: number; failedCalls: FailedCall[]; workers?: WorkerRecord[] }> {
  const orders = ordersFor(await folder.study(), work[0]);
  if (orders.length === 0) return { jobs, seconds: 0, failedCalls: [] };
  const replies = await Promise.all(
    orders.map(({ worker, version }) => checkedReply(folder, { ...address, worker }, jobs.length, version)),
  );
  const answered = jobs.slice(0, Math.min(...replies.map(({ outcomes }) => outcomes.length)));
  return {
    jobs: answered.map((job, at) => ({
      ...job,
      replies: new Map(replies.map(({ by, outcomes }) => [by.name, checkedOutcome(outcomes[at])])),
    })),
    seconds: Math.max(...replies.map(({ seconds }) => seconds)),
    failedCalls: replies.flatMap(({ failedCalls }) =>
      failedCalls.map(({ position, ...call }) => ({ index: work[position].index, id: work[position].id, ...call })),
    ),
    workers: replies.map(({ by }) => (address.batch === 1 && address.shard === 0 ? by : { ...by, files: undefined })),
  };
}

/** The model's version, with what its workers have reported. */
export function reportedVersion(version: string, batches: readonly Receipt[]): string {
  const workers = batches.flatMap(({ shards }) => shards.flatMap((shard) => shard.workers ?? []));
  return workers.reduce((text, worker) => text.replace(versionToCome(worker.name), () => worker.version), version);
}
