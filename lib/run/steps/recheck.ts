// A resumed run values a few finished points again, and goes on only if the model still gives their values. A file's hash
// would not do: it cannot see what a model imports or reads, and it cannot tell a mended crash from a new assumption.

import * as z from 'zod';
import { InputError } from '../../errors.ts';
import { lowestIndices, range } from '../../math/order.ts';
import { evenSample } from '../../math/points.ts';
import { mean, sumOfSquares } from '../../math/statistics.ts';
import { OFF_TABLE } from '../../methods/context.ts';
import { partsOf } from '../../models/kinds.ts';
import { isCheap, isDatedToday } from '../../purposes.ts';
import { countSchema, FORMAT_VERSION, versioned } from '../../record-schema.ts';
import { reasonText } from '../../report/reasons.ts';
import { sha256 } from '../../sha256.ts';
import { rounded } from '../../wording.ts';
import { KEYS, RECHECK, type ShardAddress } from '../store/keys.ts';
import { type Entry, encodeWork } from '../store/ledger.ts';
import { type RecheckedPoint, recheckSchema } from '../store/records.ts';
import { inParallel, type RunFolder } from '../store/run-folder.ts';
import { jsonBytes } from '../store/store.ts';
import { finishedValuations } from '../store/unfinished.ts';
import { nameOfWork } from './jobs.ts';
import { differ } from './repeats.ts';
import type { RunState, StepTools } from './state.ts';
import { valuesUsed } from './supplied/tables.ts';
import { queuesFor, writeRequests } from './workers.ts';

const POINTS = 5;
/**
 * A model that differs from itself may differ from the ledger by this many times as much, in root mean square. With five
 * points, an unchanged one does so in fewer than one test in a hundred.
 */
const NOISE_RATIO = 3.5;

const pointsSchema = z.object({ ...versioned, points: z.array(z.object({ round: countSchema, index: countSchema })) });

/**
 * Chooses the earliest and the latest valuation, the two worst, and some in between. If two models have already been
 * mixed, the earliest or the latest will show it.
 */
function choosePoints(all: Entry[]): Entry[] {
  // The screen's cheap valuations are used only if there are no full ones yet.
  const finished = all.every(isCheap) ? all : all.filter((entry) => !isCheap(entry));
  if (finished.length === 0) return [];
  const worst = lowestIndices(
    Float64Array.from(finished, ({ row, value }) => (row === OFF_TABLE ? Infinity : value)),
    2,
  );
  const chosen = new Set([
    0,
    finished.length - 1,
    ...worst,
    finished.length >> 1,
    ...evenSample(range(finished.length), POINTS),
  ]);
  return [...chosen].slice(0, POINTS).map((position) => finished[position]);
}

/** A user's model has code of its own for today and for each shock, which no scenario would test. */
function ofToday(all: readonly Entry[]): Entry[] {
  const firstOfEach = new Map(
    all
      .filter(isDatedToday)
      .reverse()
      .map((entry) => [entry.shock ?? entry.purpose, entry]),
  );
  return [...firstOfEach.values()].reverse();
}

/** They are chosen once. A shard that was under way when the run stopped may still arrive, and would shift the choice. */
async function testPoints(folder: RunFolder, resumption: number): Promise<Entry[]> {
  const { runFile, model } = await folder.study();
  // A table of values is held against the ledger in every round.
  if (partsOf(runFile.model).every(({ kind }) => kind.valuesFile)) return [];
  const key = KEYS.recheckPoints(resumption);
  const stored = await folder.find(key, pointsSchema);
  const all = await finishedValuations(folder);
  if (stored)
    return stored.points.flatMap(({ round, index }) => all.filter((at) => at.round === round && at.index === index));
  const unshocked = choosePoints(all.filter(({ shock }) => !shock));
  const chosen = [...new Set([...unshocked, ...(model.runsUsersCode ? ofToday(all) : [])])];
  const points = chosen.map(({ round, index }) => ({ round, index }));
  const isFirst = await folder.store.create(key, jsonBytes({ formatVersion: FORMAT_VERSION, points }));
  return isFirst ? chosen : testPoints(folder, resumption);
}

/**
 * Each point is a shard. If it is valued a second time, that is the shard whose number is higher by the count of
 * points.
 */
async function progressOf(folder: RunFolder, resumption: number) {
  const entries = await testPoints(folder, resumption);
  const addressOf = (shard: number): ShardAddress => ({ round: RECHECK, batch: resumption, shard });
  const values = await inParallel(range(2 * entries.length), async (shard) => {
    const key = KEYS.shard(addressOf(shard));
    return (await folder.store.has(key)) ? (await folder.shard(key)).entries[0].value : undefined;
  });
  const points = entries.map(({ round, index, id, value }, at): RecheckedPoint => {
    const after = [values[at], values[at + entries.length]].filter((each) => each !== undefined);
    return { round, index, id, before: value, after };
  });
  const scale = mean(points.map(({ before }) => Math.abs(before)));
  const moved = points.filter(({ before, after }) => after.length > 0 && differ(before, after[0], scale));
  const wanted = range((moved.length > 0 ? 2 : 1) * entries.length).map(addressOf);
  return { entries, points, moved, wanted, open: wanted.filter(({ shard }) => values[shard] === undefined) };
}

export async function rankRecheck(state: RunState, { folder, notify }: StepTools): Promise<RunState> {
  const study = await folder.study();
  const { entries, wanted, open } = await progressOf(folder, state.resumption);
  await inParallel(open, async (address) => {
    const entry = entries[address.shard % entries.length];
    await folder.store.create(
      KEYS.work(address),
      encodeWork([entry], study.scenarios, { supplied: [valuesUsed(study, entry)] }),
    );
    await writeRequests(folder, { ...address, resumption: state.resumption }, [entry]);
  });
  const reason = reasonText({ kind: 'recheck' });
  notify({ type: 'batch', round: RECHECK, reason, requests: wanted.length, open: open.length });
  return {
    ...state,
    reason,
    shardCount: open.length,
    shards: open.map(({ shard }) => shard),
    workers: queuesFor(study, state, entries[0]),
  };
}

function isNoise(points: readonly RecheckedPoint[]): boolean {
  const fromLedger = sumOfSquares(points.map(({ before, after }) => after[0] - before));
  const fromItself = sumOfSquares(points.map(({ after }) => after[1] - after[0]));
  return fromLedger <= NOISE_RATIO ** 2 * fromItself;
}

export async function convergeRecheck(state: RunState, { folder, notify }: StepTools): Promise<RunState> {
  const { entries, points, moved, wanted, open } = await progressOf(folder, state.resumption);
  if (open.length > 0) return { ...state, done: false };
  const keys = wanted.flatMap((address) => [KEYS.work(address), KEYS.shard(address)]);
  const files = await inParallel(keys, async (key) => ({ key, sha256: sha256(await folder.bytes(key)) }));
  const outcome = moved.length === 0 ? 'same' : isNoise(points) ? 'noise' : 'different';
  await folder.settle(KEYS.recheck(state.resumption), recheckSchema, {
    formatVersion: FORMAT_VERSION,
    outcome,
    points,
    files,
  });
  if (outcome === 'different') {
    const [{ before, after }] = moved;
    const place = nameOfWork(entries[points.indexOf(moved[0])]);
    throw new InputError(
      `The model has changed since the run began: ${moved.length} of ${points.length} finished valuations came out differently. ` +
        `It gave ${rounded(before, 12)} for ${place}, and now gives ${rounded(after[0], 12)}. The two cannot be mixed, so the run in ` +
        `${folder.store.location} cannot go on. Undo the change, in the model or in what it reads, or start a new run.`,
    );
  }
  notify({ type: 'rechecked', valuations: points.length, outcome });
  return { ...state, round: 1, batch: 1, done: false };
}
