// What a round of a screened run will take, by the times of earlier shards. It sizes shards and warns the user, and never
// changes what is valued.

import { allParts } from '../../inputs/study/run-file.ts';
import { median } from '../../math/statistics.ts';
import { PURPOSES } from '../../purposes.ts';
import { type DearScreen, screenReason } from '../../report/dear-screen.ts';
import type { Entry, Work } from '../store/ledger.ts';
import type { Receipt } from '../store/records.ts';
import { batchesOf, fullRounds, type Round } from '../store/rounds.ts';
import { inParallel, type RunFolder } from '../store/run-folder.ts';
import { isScreenRound, leastScreenShard } from './screen-rounds.ts';
import type { Pace } from './sharding.ts';

/** A round that is about to value a batch, after those that have `receipts`. */
export interface RoundSoFar extends Pick<Round, 'reason' | 'asked'> {
  receipts: readonly Receipt[];
}

/** The latest shards of full valuations that are read to time one. */
const TIMED_SHARDS = 16;
/** Fewer full valuations than this, after the sample, are not worth a notice. */
const LARGE_REACH = 100;
/**
 * A screen on few paths is dear if it takes `times` as long as its share of the paths explains, and `seconds` in all.
 */
const DEAR = { times: 3, seconds: 10 };

const shardsIn = (receipts: readonly Receipt[]): Receipt['shards'] => receipts.flatMap(({ shards }) => shards);

/** The median, over the shards of these batches, of the seconds for one valuation. */
function usualSeconds(receipts: readonly Receipt[] = []): number | undefined {
  const timed = shardsIn(receipts).filter(({ valuations }) => valuations > 0);
  return timed.length > 0 ? median(timed.map(({ seconds, valuations }) => seconds / valuations)) : undefined;
}

/**
 * The seconds of a full valuation. A shard's time may include a start of the model, so the quickest shard is the best
 * guide. Its time is divided only among the rows that surely took a full valuation's time. That leaves out failures,
 * today's balance sheet and repeats, and also the trial's rows unless the model `ignoresPaths`.
 */
async function fullSeconds(
  folder: RunFolder,
  earlier: readonly Round[],
  ignoresPaths: boolean,
): Promise<number | undefined> {
  const isFull = ({ purpose, failure }: Entry): boolean =>
    failure === undefined && (PURPOSES[purpose].isEvidence || (ignoresPaths && purpose === 'trial'));
  const latest = shardsIn(batchesOf(fullRounds(earlier))).slice(-TIMED_SHARDS);
  const shards = await inParallel(latest, ({ key }) => folder.shard(key));
  const times = shards.map(({ seconds, entries }) => seconds / entries.filter(isFull).length).filter(Number.isFinite);
  return times.length > 0 ? Math.min(...times) : undefined;
}

/** The seconds of one of a round's valuations, if earlier shards give a guide. The estimate errs on the long side. */
async function rowSeconds(
  folder: RunFolder,
  earlier: readonly Round[],
  { reason: words, asked, receipts }: RoundSoFar,
): Promise<number | undefined> {
  const [own, reason] = [usualSeconds(receipts), screenReason(words)];
  if (own !== undefined) return own;
  const { screen: { paths = 1, coverPaths = paths, source } = {}, runFile } = await folder.study();
  const before = earlier.findLast(({ screen }) => screen) ?? earlier.find(({ asked }) => asked.trial);
  const cheap = usualSeconds(before?.batches);
  const onPaths = (some: number): number | undefined => cheap && (cheap * some) / paths;
  if (asked.screen) return onPaths(reason?.kind === 'closer look' ? coverPaths : paths);
  const full = await fullSeconds(folder, earlier, reason?.kind === 'sample in full' && reason.why === 'ignores paths');
  return full ?? (source === 'model' ? undefined : onPaths(runFile.innerPaths));
}

/** The pace by which to size a round of the screen, or a later round of full valuations in a screened run. */
export async function paceOf(
  folder: RunFolder,
  earlier: readonly Round[],
  round: RoundSoFar,
  work: readonly Work[],
): Promise<Pace | undefined> {
  const study = await folder.study();
  if (isScreenRound(work)) {
    const [{ paths }, last] = [work[0], work[work.length - 1]];
    return {
      seconds: await rowSeconds(folder, earlier, round),
      isGuess: round.receipts.length === 0 && !earlier.some(({ screen }) => screen),
      worthOne: leastScreenShard(study, paths),
      cover: { rows: round.asked.cover ?? 0, times: last.paths / paths },
    };
  }
  if (!study.screen || work.some(({ paths }) => paths !== study.runFile.innerPaths)) return undefined;
  const seconds = await rowSeconds(folder, earlier, round);
  return seconds !== undefined || screenReason(round.reason) ? { seconds, worthOne: 1 } : undefined;
}

/** What the user should know before this batch. No round gives more than one such notice. */
export async function dearScreen(
  folder: RunFolder,
  earlier: readonly Round[],
  round: RoundSoFar,
): Promise<DearScreen | undefined> {
  const [{ asked, receipts }, reason] = [round, screenReason(round.reason)];
  if (!reason || reason.kind === 'trial' || receipts.length !== (reason.kind === 'screen' ? 1 : 0)) return undefined;
  const { screen: { paths = 0, coverPaths = 0, source } = {}, runFile } = await folder.study();
  const made = shardsIn(receipts).reduce((total, shard) => total + shard.valuations, 0);
  const valuations = Object.values(asked).reduce((total, some) => total + some, -made);
  // The values of a table were made elsewhere, in a time that the run cannot see.
  const isTimed = !allParts(runFile).some(({ kind }) => kind.valuesFile);
  const each = isTimed ? await rowSeconds(folder, earlier, round) : undefined;
  const cost = { valuations, seconds: each && each * valuations };

  if (reason.kind === 'sample in full') return { ...reason, ...cost };
  if (reason.kind === 'closer look') return { kind: 'closer look', paths: coverPaths, ...cost };
  if (reason.kind === 'reach') {
    const sample = earlier.map(({ reason }) => screenReason(reason)).find((each) => each?.kind === 'sample in full');
    return sample && valuations >= LARGE_REACH ? { kind: 'reach', why: sample.why, ...cost } : undefined;
  }
  if (!each || each * valuations < DEAR.seconds || source === 'model') return undefined;
  const share = each / ((await fullSeconds(folder, earlier, false)) ?? Infinity);
  return share >= (DEAR.times * paths) / runFile.innerPaths ? { kind: 'fixed cost', paths, share, ...cost } : undefined;
}
