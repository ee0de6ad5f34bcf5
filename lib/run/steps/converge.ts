import { range } from '../../math/order.ts';
import { createMethod } from '../../methods/registry.ts';
import { worstValuations } from '../../methods/tail.ts';
import { countByPurpose } from '../assemble-result.ts';
import { methodContext } from '../context.ts';
import { encodeProof } from '../proof-files.ts';
import { type Batch, FORMAT_VERSION, KEYS, type Receipt, type Round } from '../records.ts';
import { inParallel, type RunFolder } from '../run-folder.ts';
import { openRequests } from '../sharding.ts';
import { sha256 } from '../store.ts';
import type { RunState, StepTools } from './state.ts';

/** Records the hash, size and time of each shard of a batch. */
async function writeReceipt(folder: RunFolder, round: number, batch: number): Promise<void> {
  const plan = await folder.requireJson<Batch>(KEYS.batch(round, batch));
  const shards = await inParallel(range(Math.ceil(plan.valuations / plan.shardSize)), async (shard) => {
    const { entries, ...written } = await folder.shard(KEYS.shard({ round, batch, shard }));
    const key = KEYS.work({ round, batch, shard });
    return { ...written, valuations: entries.length, work: { key, sha256: sha256(await folder.bytes(key)) } };
  });
  await folder.settle<Receipt>(KEYS.receipt(round, batch), { ...plan, finishedAt: new Date().toISOString(), shards });
}

/** Asks the method whether it is finished, and stores its answer. */
async function closeRound(folder: RunFolder, round: number, batches: Receipt[]): Promise<Round> {
  const { runFile, model } = await folder.study();
  const { file, header, work } = await folder.requests(round);
  const context = await methodContext(folder, [...(await folder.rounds(round - 1)), { memo: header.memo, batches }]);
  const conclusion = createMethod(runFile.method, model).converge(context);
  const files = conclusion?.proof ? encodeProof(conclusion.proof, context.scenarios) : [];
  const proof = await inParallel(files, ([key, bytes]) => folder.settleFile(key, bytes));
  return folder.settle<Round>(KEYS.round(round), {
    formatVersion: FORMAT_VERSION,
    round,
    reason: header.reason,
    memo: header.memo,
    requests: file,
    asked: countByPurpose(work),
    batches,
    valuations: context.ledger.length,
    quantile: worstValuations(context, context.rank)[context.rank - 1]?.value ?? null,
    conclusion: conclusion && { ...conclusion, proof },
  });
}

/** Closes a batch, and the round too if none of its requests is left open. */
export async function converge({ shards: _, ...state }: RunState, { folder, notify }: StepTools): Promise<RunState> {
  const { round, batch } = state;
  if (!(await folder.store.has(KEYS.receipt(round, batch)))) await writeReceipt(folder, round, batch);
  const batches = await folder.receipts(round, batch);
  const { work } = await folder.requests(round);
  if (openRequests(work.length, batches).length > 0) return { ...state, batch: batch + 1, done: false };

  const closed = (await folder.json<Round>(KEYS.round(round))) ?? (await closeRound(folder, round, batches));
  const { valuations, quantile } = closed;
  notify({ type: 'round', round, valuations, quantile });
  const next = closed.conclusion ? { done: true } : { done: false, round: round + 1, batch: 1 };
  return { ...state, valuations, quantile, ...next };
}
