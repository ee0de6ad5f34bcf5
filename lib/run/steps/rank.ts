import { carriedAt, extractedRow } from '../../inputs/scenarios/scenarios.ts';
import { methodOf } from '../../inputs/study/method-setup.ts';
import { allParts } from '../../inputs/study/run-file.ts';
import type { Request } from '../../methods/context.ts';
import type { Plan } from '../../methods/method.ts';
import type { Move } from '../../models/move.ts';
import { countByPurpose, isToday } from '../../purposes.ts';
import { FORMAT_VERSION } from '../../record-schema.ts';
import { dearScreenNotice } from '../../report/dear-screen.ts';
import { type Reason, reasonText } from '../../report/reasons.ts';
import { KEYS, RECHECK } from '../store/keys.ts';
import { encodeWork, type Work } from '../store/ledger.ts';
import { batchSchema, CODE, type Receipt, type Study } from '../store/records.ts';
import { batchesOf, concludingRound, type Round, readRounds } from '../store/rounds.ts';
import { inParallel, type RunFolder } from '../store/run-folder.ts';
import { analysisPlan } from './answer.ts';
import { methodContext } from './context.ts';
import { failuresOf } from './jobs.ts';
import { moveTests } from './move-tests.ts';
import { rankRecheck } from './recheck.ts';
import { withRepeat } from './repeats.ts';
import { withBudget } from './resume.ts';
import { dearScreen, paceOf } from './screen-cost.ts';
import { isScreenRound, leastScreenShard } from './screen-rounds.ts';
import {
  type BatchCut,
  largestShard,
  openRequests,
  type Pace,
  shardsOf,
  sizeBatch,
  sizeByPace,
  sizeStarts,
} from './sharding.ts';
import type { RunState, StepTools } from './state.ts';
import { isOwnModels } from './supplied/tables.ts';
import { takeSupplied } from './supplied/take.ts';
import { queuesFor, writeRequests } from './workers.ts';

/** Adds the base valuation to the first round, in place of the same point if the method asks for it too. */
function withBase(requests: Request[], base?: Request, move?: Move): Request[] {
  if (!base) return requests;
  const isSamePoint = ({ row, point, paths, seed }: Request): boolean =>
    row === base.row && paths === undefined && seed === undefined && point.every((x, j) => x === base.point[j]);
  return [base, ...moveTests(base, move), ...requests.filter((request) => !isSamePoint(request))];
}

/** What the method or an analysis wants valued next. */
async function nextPlan(folder: RunFolder, study: Study, earlier: Round[]): Promise<Plan<Reason, unknown>> {
  const context = await methodContext(folder, earlier);
  const plan = concludingRound(earlier)
    ? await analysisPlan(folder, earlier)
    : methodOf(study, await folder.model()).rank(context);
  if (!plan) throw new Error(`Round ${earlier.length + 1} was begun, but the run has nothing left to value.`);
  if (context.memos.length > 0 || isScreenRound(plan.requests)) return plan;
  const based = withBase(plan.requests, context.base, study.runFile.move);
  return { ...plan, requests: context.repeats ? withRepeat(based) : based };
}

/** Stores the next round's requests. */
async function planRound(folder: RunFolder, study: Study, earlier: Round[]): Promise<void> {
  const scenarios = await folder.scenarios();
  const plan = await nextPlan(folder, study, earlier);
  const { innerPaths, seed: runSeed } = study.runFile;
  const work = plan.requests.map((request, index): Work => {
    const { purpose, row, point, paths = innerPaths, seed = runSeed, prediction, shock, move } = request;
    const id = scenarios.ids[row] ?? '';
    const columns = extractedRow(scenarios, row, point);
    const carried = carriedAt(scenarios.carried, row);
    return { index, purpose, row, id, point, columns, carried, paths, seed, prediction, shock, move };
  });
  const header = { reason: reasonText(plan.reason), memo: plan.memo ?? {} };
  await folder.store.create(KEYS.requests(earlier.length + 1), encodeWork(work, study.scenarios, header));
}

function sizeOfBatch(
  study: Study,
  state: RunState,
  open: number,
  isScreen: boolean,
  before: readonly Receipt[],
  pace?: Pace,
): BatchCut {
  const { capacity } = state;
  const timed = before.filter(({ shards }) => shards.some(({ valuations }) => valuations > 0));
  const largest = largestShard(before);
  const batchSize = (isScreen ? study.screen?.batchSize : state.batchSize) ?? 1;
  if (pace) return sizeByPace(open, pace, capacity, Math.min(largest, batchSize), largest);
  const least = Math.min(largest, isScreen ? leastScreenShard(study) : batchSize);
  if (isScreen ? study.screen?.startsEachShard : state.startsEachShard) return sizeStarts(open, timed, capacity, least);
  // The screen's first batch is a pilot too, whose time makes the shards of the rest as large as they may be.
  const wanted = isScreen && timed.length === 0 ? Math.min(open, least * capacity.concurrency) : open;
  return sizeBatch(wanted, timed.at(-1), capacity, least, largest);
}

/** Plans a round if it is new, and cuts the next batch of its requests into shards. */
export async function rank(given: RunState, tools: StepTools): Promise<RunState> {
  const { folder, notify } = tools;
  const state = { ...given, mayChange: allParts((await folder.study()).runFile).some(({ kind }) => kind.runsCode) };
  const { round, batch } = state;
  if (round === RECHECK) return rankRecheck(state, tools);
  const study = withBudget(await folder.study(), state.budget);
  const earlier = await readRounds(folder, round - 1);
  const receipts = await folder.receipts(round, batch - 1);
  if (batch === 1 && !(await folder.store.has(KEYS.requests(round)))) await planRound(folder, study, earlier);

  const { header, work } = await folder.requests(round);
  const open = openRequests(work.length, receipts);
  const isScreen = isScreenRound(work);
  const before = [...batchesOf(earlier.filter(({ screen }) => Boolean(screen) === isScreen)), ...receipts];
  notify({ type: 'batch', round, reason: header.reason, requests: work.length, open: open.length, cheap: isScreen });
  // A batch that has its receipt was finished before the run was resumed.
  if (await folder.store.has(KEYS.receipt(round, batch)))
    return { ...state, reason: header.reason, shardCount: 0, shards: [] };

  const soFar = { reason: header.reason, asked: countByPurpose(work), receipts };
  const dear = await dearScreen(folder, earlier, soFar);
  if (dear) notify({ type: 'dear screen', round, notice: dearScreenNotice(dear, state.capacity.concurrency) });
  const pace = state.capacity.leastShardSeconds ? await paceOf(folder, earlier, soFar, work) : undefined;

  const begun = await folder.find(KEYS.batch(round, batch), batchSchema);
  const supplied = isOwnModels(study, work[0]) ? (begun?.supplied ?? state.supplied) : [];
  const openWork = open.map((position) => work[position]);
  const taken = await takeSupplied(folder, state, supplied, { open: openWork, earlier, receipts });
  // The tests of a move lead their round, and have a batch to themselves, so that a model which fails them costs no more.
  const wanted = openWork.findLastIndex(({ purpose }) => purpose === 'move') + 1 || open.length;
  const sized = await folder.settle(KEYS.batch(round, batch), batchSchema, {
    formatVersion: FORMAT_VERSION,
    ...sizeOfBatch(study, state, wanted, isScreen, before, pace),
    supplied,
    confirmed: taken?.confirmed,
    execution: state.execution,
    code: CODE,
    startedAt: new Date().toISOString(),
  });
  const workers = queuesFor(study, state, work[0]);
  const failedCalls = receipts.flatMap((receipt) => receipt.shards.flatMap((shard) => shard.failedCalls ?? []));
  const today = work[0]?.shock && (await methodContext(folder, earlier)).ledger.find(isToday);
  const unshocked = today && { value: today.value, figures: today.figures };
  const due = await inParallel(shardsOf(open, sized), async (positions, shard) => {
    const address = { round, batch, shard, resumption: state.resumption };
    // Value would pass over a finished shard, but only after the workers had valued it again.
    if (begun && workers.length > 0 && (await folder.store.has(KEYS.shard(address)))) return [];
    const some = positions.map((position) => work[position]);
    const failedBefore = failedCalls.length > 0 ? failuresOf(some, failedCalls) : undefined;
    await folder.store.create(
      KEYS.work(address),
      encodeWork(some, study.scenarios, { ...taken?.headerOf(some), failedBefore, unshocked }),
    );
    await writeRequests(folder, address, some);
    return [shard];
  });
  const shards = due.flat();
  return { ...state, reason: header.reason, shardCount: shards.length, shards, workers };
}
