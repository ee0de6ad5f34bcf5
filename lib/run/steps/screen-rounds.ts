// A screen's cheap valuations take rounds of their own. Each leaves a file of all the screen's values so far, so that no
// later step needs to read its ledger.

import { sampleSize } from '../../inputs/scenarios/sample.ts';
import { ownScreen } from '../../inputs/study/run-file.ts';
import { remembered, rememberedWith } from '../../math/remembered.ts';
import type { Request, Screen, Screening } from '../../methods/context.ts';
import { withValuations } from '../../methods/screening.ts';
import { isCheap } from '../../purposes.ts';
import type { StoredFile } from '../../record-schema.ts';
import { KEYS } from '../store/keys.ts';
import type { Receipt, Study } from '../store/records.ts';
import { latestScreen, type Round } from '../store/rounds.ts';
import type { RunFolder } from '../store/run-folder.ts';
import { encodeScreen } from '../store/screen-file.ts';

/** A screen's valuation is taken to cost at least this share of a full one, until it has been timed. */
const LEAST_COST = 1 / 200;
/** And this share, if nothing is known of it. */
const USUAL_COST = 1 / 20;

/** No round mixes the screen's requests with others. */
export const isScreenRound = (requests: readonly Request[]): boolean => isCheap(requests[0]);

/** The least shard of the screen: about one full valuation's worth. */
export function leastScreenShard({ screen, runFile }: Study, paths: number | undefined = screen?.paths): number {
  const cost = screen?.source === 'model' ? USUAL_COST : Number(paths) / runFile.innerPaths;
  return Math.max(screen?.batchSize ?? 1, Math.round(1 / Math.max(LEAST_COST, cost)));
}

/** Before release 0.3 a screen's file did not record its cost, and each value took one call. */
const withCost = rememberedWith((screen: Screen, pathsEach: number): Screen => {
  const calls = screen.values.filter((value) => !Number.isNaN(value)).length;
  return { ...screen, cost: { pathsEach, calls, paths: calls * pathsEach } };
});

async function valuedScreen(folder: RunFolder, rounds: readonly Pick<Round, 'screen'>[]): Promise<Screen | undefined> {
  const file = latestScreen(rounds);
  const screen = file && (await folder.screen(file));
  return screen && !screen.cost ? withCost(screen, Number((await folder.study()).screen?.paths)) : screen;
}

/** A screen's values are undiscounted, as a model's are. A discount that follows from the factors is left to the fit. */
const discountedScreen = remembered((discounts: Float64Array) =>
  remembered((screen: Screen): Screen => {
    const discounted = (values: Float64Array): Float64Array => values.map((value, row) => value * discounts[row]);
    return { ...screen, values: discounted(screen.values), cover: screen.cover && discounted(screen.cover) };
  }),
);

/** What a method knows of the screen after these rounds. */
export async function screeningOf(
  folder: RunFolder,
  rounds: readonly Pick<Round, 'screen'>[],
): Promise<Screening | undefined> {
  const [{ screen: chosen, runFile }, scenarios] = [await folder.study(), await folder.scenarios()];
  if (!chosen) return undefined;
  const [given, valued] = [chosen.file && (await folder.screen(chosen.file)), await valuedScreen(folder, rounds)].map(
    (screen) => (screen && scenarios.discounts ? discountedScreen(scenarios.discounts)(screen) : screen),
  );
  const fullSample = chosen.fullSample ?? sampleSize(scenarios, runFile.alpha);
  return {
    ...chosen,
    given,
    valued,
    fullSample,
    beginsWithGiven: chosen.source === 'run' && !chosen.fullSample,
    hasOwnSample: ownScreen(runFile).sample !== undefined,
  };
}

/** Adds the latest round's values to those of the `earlier` ones, and stores the screen's file. */
export async function storeScreen(
  folder: RunFolder,
  earlier: readonly Round[],
  batches: readonly Receipt[],
): Promise<StoredFile> {
  const [study, round] = [await folder.study(), earlier.length + 1];
  const before = await valuedScreen(folder, earlier);
  const screen = withValuations(before, await folder.ledger(batches), study.scenarios.count);
  const key = before || study.screen?.file ? KEYS.laterScreen(round) : KEYS.screen;
  const file = await folder.settleFile(key, encodeScreen(screen));
  folder.forget([KEYS.requests(round), ...batches.flatMap(({ shards }) => shards.map(({ key }) => key))]);
  return file;
}
