import { lowestIndices, range } from '../math/order.ts';
import type { Conclusion } from '../methods/method.ts';
import { valuesByRow } from '../methods/valued.ts';
import { encodeProof } from '../storage/proof-files.ts';
import {
  type Batch,
  concludingRound,
  FORMAT_VERSION,
  KEYS,
  RECHECK,
  type Receipt,
  type Round,
  type StoredConclusion,
} from '../storage/records.ts';
import { inParallel, type RunFolder } from '../storage/run-folder.ts';
import { jsonBytes, sha256 } from '../storage/store.ts';
import { encodeTable } from '../tables/stored.ts';
import { analysisPlan } from './answer.ts';
import { countByPurpose } from './assemble-result.ts';
import { methodContext, methodOf } from './context.ts';
import { convergeRecheck } from './recheck.ts';
import { openRequests } from './sharding.ts';
import type { RunState, StepTools } from './state.ts';

/** Records the hash, size and time of each shard of a batch. */
async function writeReceipt(folder: RunFolder, round: number, batch: number): Promise<void> {
  const plan = await folder.requireJson<Batch>(KEYS.batch(round, batch));
  const shards = await inParallel(range(Math.ceil(plan.valuations / plan.shardSize)), async (shard) => {
    const { entries, finishedAt: _, ...written } = await folder.shard(KEYS.shard({ round, batch, shard }));
    const key = KEYS.work({ round, batch, shard });
    return { ...written, valuations: entries.length, work: { key, sha256: sha256(await folder.bytes(key)) } };
  });
  await folder.settle<Receipt>(KEYS.receipt(round, batch), { ...plan, finishedAt: new Date().toISOString(), shards });
}

/** Whatever a method makes of a proxy's values, they are estimates. */
function asEstimate({ status, certificate }: Conclusion): Conclusion {
  if (status === 'incomplete') return { status, certificate };
  const statement = `These values come from a proxy, and not from the model that it stands for. For the proxy itself, the status would be ${status}: ${certificate.statement}`;
  return { status: 'estimated', certificate: { statement } };
}

async function storeConclusion(
  folder: RunFolder,
  { status, certificate, proof, estimates, proxy }: Conclusion,
): Promise<StoredConclusion> {
  const files = proof ? encodeProof(proof, await folder.scenarios()) : [];
  if (estimates) files.push([KEYS.estimates, encodeTable([['value', estimates]], { formatVersion: FORMAT_VERSION })]);
  if (proxy) files.push([KEYS.proxy, jsonBytes(proxy)]);
  return { status, certificate, files: await inParallel(files, ([key, bytes]) => folder.settleFile(key, bytes)) };
}

/** Asks the method, unless it has concluded already, whether it is finished, and stores its answer. */
async function closeRound(folder: RunFolder, round: number, batches: Receipt[]): Promise<Round> {
  const study = await folder.study();
  const earlier = await folder.rounds(round - 1);
  const { file, header, work } = await folder.requests(round);
  const context = await methodContext(folder, [...earlier, { memo: header.memo, batches }]);
  const concluded = concludingRound(earlier);
  const reached = concluded ? undefined : methodOf(study, await folder.model()).converge(context);
  const conclusion = reached && study.model.estimated && !reached.estimates ? asEstimate(reached) : reached;
  const values = conclusion?.estimates ?? valuesByRow(context);
  return folder.settle<Round>(KEYS.round(round), {
    formatVersion: FORMAT_VERSION,
    round,
    reason: header.reason,
    memo: header.memo,
    requests: file,
    asked: countByPurpose(work),
    batches,
    valuations: context.ledger.length,
    quantile: concluded?.quantile ?? values[lowestIndices(values, context.rank)[context.rank - 1]] ?? null,
    conclusion: conclusion && (await storeConclusion(folder, conclusion)),
  });
}

/** Closes a batch, and the round too if none of its requests is left open. */
export async function converge({ shards: _, ...state }: RunState, tools: StepTools): Promise<RunState> {
  const { folder, notify } = tools;
  const { round, batch } = state;
  if (round === RECHECK) return convergeRecheck(state, tools);
  if (!(await folder.store.has(KEYS.receipt(round, batch)))) await writeReceipt(folder, round, batch);
  const batches = await folder.receipts(round, batch);
  const { work } = await folder.requests(round);
  if (openRequests(work.length, batches).length > 0) return { ...state, batch: batch + 1, done: false };

  const closed = (await folder.json<Round>(KEYS.round(round))) ?? (await closeRound(folder, round, batches));
  const { valuations, quantile } = closed;
  notify({ type: 'round', round, valuations, quantile });
  const rounds = await folder.rounds(round);
  const done = concludingRound(rounds) && !(await analysisPlan(folder, rounds));
  const next = done ? { done: true } : { done: false, round: round + 1, batch: 1 };
  return { ...state, valuations, quantile, ...next };
}
