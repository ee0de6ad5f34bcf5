// A screen that has to be valued is round 1 of the loop. Its values then go into screen.arrow, so that no later step
// needs to read that round's ledger.

import { type Request, requestScenario } from '../methods/context.ts';
import type { StoredFile } from '../record-schema.ts';
import type { Scenarios } from '../scenarios/scenarios.ts';
import { KEYS } from '../storage/keys.ts';
import type { Receipt, Study } from '../storage/records.ts';
import type { RunFolder } from '../storage/run-folder.ts';
import { encodeScreen } from '../storage/screen-file.ts';

/** A screen's valuation is taken to cost at least this share of a full one, until it has been timed. */
const LEAST_COST = 1 / 200;
/** And this share, if nothing is known of it. */
const USUAL_COST = 1 / 20;

export const isScreenRound = ({ screen }: Study, round: number): boolean => round === 1 && screen?.paths !== undefined;

export function screenRequests({ screen }: Study, scenarios: Scenarios): Request[] {
  return scenarios.ids.map((_, row) => ({ ...requestScenario(scenarios, row, 'screen'), paths: screen?.paths }));
}

/** The least shard of the screen: about one full valuation's worth. */
export function leastScreenShard({ screen, runFile }: Study): number {
  const cost = screen?.source === 'paths' ? Number(screen.paths) / runFile.innerPaths : USUAL_COST;
  return Math.max(screen?.batchSize ?? 1, Math.round(1 / Math.max(LEAST_COST, cost)));
}

export async function storeScreen(folder: RunFolder, batches: readonly Receipt[]): Promise<StoredFile> {
  const values = Float64Array.from(await folder.ledger(batches), ({ value }) => value);
  const file = await folder.settleFile(KEYS.screen, encodeScreen({ values }));
  folder.forget([KEYS.requests(1), ...batches.flatMap(({ shards }) => shards.map(({ key }) => key))]);
  return file;
}
