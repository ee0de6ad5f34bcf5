// Whether anybody works on a run's shards. The queue cannot say: a worker of another version holds them too.

import { allParts } from '../../inputs/study/run-file.ts';
import type { RunEvent } from '../../run/steps/state.ts';
import { KEYS } from '../../run/store/keys.ts';
import { studySchema } from '../../run/store/records.ts';
import { inParallel, RunFolder } from '../../run/store/run-folder.ts';
import { claimSchema, versionSchema, WORKER_KEYS } from '../../run/store/worker-files.ts';
import { secondsHeld } from '../worker-loop/claims.ts';
import { runPrefix } from './bucket.ts';
import type { Deployment } from './deployment.ts';
import { queueCounts } from './queue.ts';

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
export function unservedReader(
  deployment: Deployment,
  runId: string,
  notify: (event: RunEvent) => void,
): () => Promise<void> {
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
