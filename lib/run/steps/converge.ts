import { predictedTail } from '../../capital/predicted-tail.ts';
import { methodOf } from '../../inputs/study/method-setup.ts';
import { range } from '../../math/order.ts';
import { depthsAmong } from '../../methods/context.ts';
import type { Conclusion } from '../../methods/method.ts';
import type { MethodClaim } from '../../methods/registry.ts';
import { capitalAt, quantileAmong } from '../../methods/tail.ts';
import { valuesByRow } from '../../methods/valued.ts';
import { countByPurpose, isUnmoved } from '../../purposes.ts';
import { FORMAT_VERSION } from '../../record-schema.ts';
import { verdictOf, verdictOnProxy } from '../../report/verdicts.ts';
import { sha256 } from '../../sha256.ts';
import { encodeAttachments } from '../store/certificate-files.ts';
import { KEYS, RECHECK } from '../store/keys.ts';
import { batchSchema, type Receipt, receiptSchema } from '../store/records.ts';
import { concludingRound, fullRounds, type Round, readRounds, roundSchema } from '../store/rounds.ts';
import { inParallel, type RunFolder } from '../store/run-folder.ts';
import { analysisPlan } from './answer.ts';
import { methodContext } from './context.ts';
import { refuseIdleMoves } from './move-tests.ts';
import { convergeRecheck } from './recheck.ts';
import { withBudget } from './resume.ts';
import { isScreenRound, storeScreen } from './screen-rounds.ts';
import { openRequests } from './sharding.ts';
import { type RunState, roundEvent, type StepTools } from './state.ts';

/** Records the hash, size and time of each shard of a batch. */
async function writeReceipt(folder: RunFolder, round: number, batch: number): Promise<void> {
  const begun = await folder.read(KEYS.batch(round, batch), batchSchema);
  const shards = await inParallel(range(Math.ceil(begun.valuations / begun.shardSize)), async (shard) => {
    const { entries, finishedAt: _, ...written } = await folder.shard(KEYS.shard({ round, batch, shard }));
    const key = KEYS.work({ round, batch, shard });
    return { ...written, valuations: entries.length, work: { key, sha256: sha256(await folder.bytes(key)) } };
  });
  await folder.settle(KEYS.receipt(round, batch), receiptSchema, {
    ...begun,
    finishedAt: new Date().toISOString(),
    shards,
  });
}

/** Puts a method's claim into words, and stores what it rests on. */
async function storeConclusion(folder: RunFolder, conclusion: Conclusion<MethodClaim>): Promise<Round['conclusion']> {
  const { model, runFile } = await folder.study();
  const discounted = runFile.discount === 'scenario' || undefined;
  const proxy = conclusion.proxy && { ...conclusion.proxy, discounted };
  const verdict = verdictOf(conclusion.claim);
  const ofProxy = model.estimated && !conclusion.estimates;
  const files = encodeAttachments(
    ofProxy ? { predictions: conclusion.predictions } : { ...conclusion, proxy },
    await folder.scenarios(),
  );
  return {
    ...(ofProxy ? verdictOnProxy(verdict) : verdict),
    files: await inParallel(files, ([key, bytes]) => folder.settleFile(key, bytes)),
  };
}

type RoundResult = Pick<Round, 'valuations' | 'quantile' | 'scr' | 'scrInterval' | 'conclusion'>;

/** Asks the method, unless it has concluded already, whether it is finished. */
async function judgeRound(
  folder: RunFolder,
  { budget }: RunState,
  open: Pick<Round, 'memo' | 'batches' | 'screen'>,
  earlier: readonly Round[],
): Promise<RoundResult> {
  const study = withBudget(await folder.study(), budget);
  if (open.screen && fullRounds(earlier).length === 0) return { valuations: 0, quantile: null };
  const context = await methodContext(folder, earlier, open);
  const valuations = context.ledger.length;
  const concluded = concludingRound(earlier);
  if (concluded) return { valuations, quantile: concluded.quantile, scr: concluded.scr };
  const method = methodOf(study, await folder.model());
  const conclusion = method.converge(context);
  const expected = method.expect?.(context);
  const values = conclusion?.estimates ?? predictedTail(conclusion?.predictions) ?? valuesByRow(context);
  const quantile =
    (conclusion ? undefined : expected?.quantile) ?? quantileAmong(values, depthsAmong(context, values).rank) ?? null;
  return {
    valuations,
    quantile,
    scr: quantile === null ? undefined : context.basis && capitalAt(context.basis, quantile),
    scrInterval: expected?.scrInterval,
    conclusion: conclusion && (await storeConclusion(folder, conclusion)),
  };
}

async function closeRound(folder: RunFolder, state: RunState, batches: Receipt[]): Promise<Round> {
  const { round } = state;
  const { file, header, work } = await folder.requests(round);
  const earlier = await readRounds(folder, round - 1);
  const screen = isScreenRound(work) ? await storeScreen(folder, earlier, batches) : undefined;
  return folder.settle(KEYS.round(round), roundSchema, {
    formatVersion: FORMAT_VERSION,
    round,
    reason: header.reason,
    memo: header.memo,
    requests: file,
    asked: countByPurpose(work),
    batches,
    screen,
    ...(await judgeRound(folder, state, { memo: header.memo, batches, screen }, earlier)),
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
  if (work.some(isUnmoved)) {
    const { inputs, runFile } = await folder.study();
    refuseIdleMoves(inputs[0].path, runFile.move, await folder.ledger(batches));
  }
  if (openRequests(work.length, batches).length > 0) return { ...state, batch: batch + 1, done: false };

  const closed = (await folder.find(KEYS.round(round), roundSchema)) ?? (await closeRound(folder, state, batches));
  const { valuations, quantile } = closed;
  notify(roundEvent(closed));
  const rounds = await readRounds(folder, round);
  const done = concludingRound(rounds) && !(await analysisPlan(folder, rounds));
  const next = done ? { done: true } : { done: false, round: round + 1, batch: 1 };
  return { ...state, valuations, quantile, ...next };
}
