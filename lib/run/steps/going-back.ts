// A run goes back to an earlier round for two reasons. A value in a table may be corrected after the run has used it, and
// every later choice may rest on the wrong one. Or the method gave up for want of a budget that has since been raised.
// Nothing is deleted: what the run had written from that round on is moved into the folder of the resumption.

import { InputError } from '../../errors.ts';
import type { InputRecord } from '../../inputs/study/inputs.ts';
import { range } from '../../math/order.ts';
import { FORMAT_VERSION } from '../../record-schema.ts';
import { sha256 } from '../../sha256.ts';
import { count } from '../../wording.ts';
import { KEYS } from '../store/keys.ts';
import type { Entry } from '../store/ledger.ts';
import { type Correction, correctionSchema, type RecheckedResumption } from '../store/records.ts';
import { latestScreen, readRounds } from '../store/rounds.ts';
import { inParallel, RunFolder } from '../store/run-folder.ts';
import type { Store } from '../store/store.ts';
import { finishedValuations, plannedShards } from '../store/unfinished.ts';
import { type Difference, describeDifference, differences, isChanged, loadTables } from './supplied/tables.ts';
import { isTrialOrScreen, refuseUnknownPaths } from './supplied/values-table.ts';

type WhyBack = Pick<Correction, 'round' | 'values'>;

/** What a run writes once its method has concluded. */
const CONCLUSION_KEYS = [
  ...[KEYS.lineage, KEYS.report, KEYS.result, KEYS.cost],
  ...[KEYS.bounds, KEYS.slopes, KEYS.predictions, KEYS.estimates, KEYS.proxy],
];

/** It is safe to repeat. The lineage is the first to move, so it never names a file that has gone. */
async function moveAside(store: Store, { files }: Correction): Promise<void> {
  for (const { from, key } of files) {
    const bytes = await store.get(from);
    if (!bytes) continue;
    await store.create(key, bytes);
    await store.remove(from);
  }
}

/**
 * Finishes the move of any resumption that was stopped halfway. A recheck comes after the move, so the moves up to the
 * last recheck are complete. To repeat those would take away files that the run has written since.
 */
export async function finishGoingBack(store: Store, earlier: readonly RecheckedResumption[]): Promise<void> {
  for (const { correction } of earlier.slice(earlier.findLastIndex(({ recheck }) => recheck) + 1))
    if (correction) await moveAside(store, correction);
}

/** Records why the run goes back, and then moves aside those of the files that exist. */
async function goBack(store: Store, resumption: number, why: WhyBack, keys: readonly string[]): Promise<void> {
  const files = await inParallel(keys, async (from) => {
    const bytes = await store.get(from);
    return bytes ? [{ key: KEYS.replaced(resumption, from), sha256: sha256(bytes), from }] : [];
  });
  const correction: Correction = { formatVersion: FORMAT_VERSION, ...why, files: files.flat() };
  await moveAside(store, await new RunFolder(store).settle(KEYS.correction(resumption), correctionSchema, correction));
}

/** If more of the values have changed, they are another model's, and are refused. */
const MOST_CORRECTED = 0.25;

/** The keys of every file that depends on this round's values. The round's own requests do not, so they stay. */
async function writtenFrom(folder: RunFolder, round: number): Promise<string[]> {
  const shards = (await plannedShards(folder)).filter((address) => address.round >= round);
  const rounds = range(shards[shards.length - 1].round - round + 1).map((later) => round + later);
  const keepsScreen = (await folder.study()).screen?.file ?? latestScreen(await readRounds(folder, round - 1));
  return [
    ...new Set([
      ...CONCLUSION_KEYS,
      ...(keepsScreen ? [] : [KEYS.screen]),
      ...shards.flatMap((each) => [KEYS.batch(each.round, each.batch), KEYS.receipt(each.round, each.batch)]),
      ...shards.flatMap((each) => [KEYS.work(each), KEYS.shard(each)]),
      ...rounds.flatMap((each) => [KEYS.round(each), KEYS.laterScreen(each), KEYS.requests(each + 1)]),
    ]),
  ];
}

function distinct(changed: readonly Difference[]): Correction['values'] {
  return [
    ...new Map(changed.map(({ round: _, ...each }) => [`${each.path} ${each.before} ${each.id}`, each])).values(),
  ];
}

/** Finds the used values that differ in `records`, the tables as they now are. It refuses too many of them. */
export async function findCorrections(store: Store, records: readonly InputRecord[]): Promise<WhyBack | undefined> {
  // A RunFolder caches what it reads, and these files may be about to move. So this one is not shared.
  const folder = new RunFolder(store);
  const tables = await loadTables(folder, records);
  if (tables.length === 0) return undefined;
  const [study, used] = [await folder.study(), await finishedValuations(folder)];
  for (const table of tables) refuseUnknownPaths(study, table, used);
  const changedIn = (some: readonly Entry[]): Difference[] => differences(study, tables, some).filter(isChanged);
  const changed = changedIn(used);
  if (changed.length === 0) return undefined;
  // The screen's thousands of values must not excuse a change of all the full ones.
  const full = used.filter((entry) => !isTrialOrScreen(entry));
  for (const [some, among] of [
    [changedIn(full), full.length],
    [changed, used.length],
  ] as const) {
    const { length } = distinct(some);
    if (length <= Math.max(1, MOST_CORRECTED * among)) continue;
    throw new InputError(
      `${describeDifference(some[0])}. With ${count(length, 'value')} changed, these are no corrections. Undo the changes, or start a new run.`,
    );
  }
  return { round: changed.reduce((first, each) => Math.min(first, each.round), Infinity), values: distinct(changed) };
}

/** Goes back to the first round that used a value which has now been corrected. */
export async function applyCorrections(store: Store, resumption: number, found: WhyBack): Promise<void> {
  await goBack(store, resumption, found, await writtenFrom(new RunFolder(store), found.round));
}

/** Takes back the conclusion of a round in which the budget ran out, so that the method can go on from it. */
export async function reopenRound(store: Store, resumption: number, round: number): Promise<void> {
  await goBack(store, resumption, { round: round + 1, values: [] }, [...CONCLUSION_KEYS, KEYS.round(round)]);
}
