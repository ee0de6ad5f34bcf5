// Who holds a shard. The queue alone cannot say: it may deliver a message twice, it hides one for twelve hours at most, and
// its count of deliveries does not tell a worker that died from one that handed the shard back.

import { FORMAT_VERSION } from '../../record-schema.ts';
import { RECHECK } from '../../run/store/keys.ts';
import type { RunFolder } from '../../run/store/run-folder.ts';
import {
  type Claim,
  claimSchema,
  type Order,
  type Request,
  replySchema,
  WORKER_KEYS,
} from '../../run/store/worker-files.ts';
import { VERSION } from '../../version.generated.ts';

/** After a death, the program gets this many times fewer rows at a time, until the row at fault is alone. */
const NARROWING = 8;

const noProgress = (): Claim['progress'] => ({ seconds: 0, outcomes: [], failedCalls: [] });

/**
 * `number` is 0 if nobody has claimed the shard. A worker that names no release may have ignored a part of the request,
 * such as a shock, so its rows are dropped.
 */
export async function latestClaim(folder: RunFolder, order: Order): Promise<{ number: number; claim?: Claim }> {
  let latest: { number: number; claim?: Claim } = { number: 0 };
  for (;;) {
    const claim = await folder.find(WORKER_KEYS.claim(order, latest.number + 1), claimSchema);
    if (!claim) return latest;
    latest = { number: latest.number + 1, claim: claim.release ? claim : { ...claim, progress: noProgress() } };
  }
}

/** What the workers had made of this shard before the run was cancelled or failed, up to any failure that ended it. */
export async function earlierProgress(
  folder: RunFolder,
  order: Order,
  { jobs }: Request,
): Promise<Claim['progress'] | undefined> {
  for (let resumption = order.resumption - 1; resumption >= 0 && order.round !== RECHECK; resumption--) {
    const earlier = { ...order, resumption };
    const reply = await folder.find(WORKER_KEYS.reply(earlier), replySchema);
    const found = reply?.by.release ? reply : (await latestClaim(folder, earlier)).claim?.progress;
    if (!found) continue;
    const { seconds, outcomes, failedCalls } = found;
    const fatal = outcomes.findIndex((outcome, at) => 'failure' in outcome && !jobs[at]?.mayFail);
    return { seconds, failedCalls, outcomes: outcomes.slice(0, fatal < 0 ? jobs.length : fatal) };
  }
  return undefined;
}

export const secondsHeld = (claim?: Claim): number =>
  claim?.until === undefined ? 0 : Math.max(0, (Date.parse(claim.until) - Date.now()) / 1000);

/** Whether a worker holds any shard of this one's batch, or did so within its lease. */
export async function isBatchServed(folder: RunFolder, order: Order): Promise<boolean> {
  for (
    let shard = 0;
    shard < order.shard || (await folder.store.has(WORKER_KEYS.request({ ...order, shard })));
    shard++
  )
    if (secondsHeld((await latestClaim(folder, { ...order, shard })).claim) > 0) return true;
  return false;
}

/** The claim that follows one whose worker has let go or died, in a shard of so many `jobs`. It has no `until` yet. */
export function nextClaim(last: Claim | undefined, jobs: number, host: string): Claim {
  const fresh = { lot: jobs, deaths: 0, progress: noProgress() };
  const { lot, deaths, progress } = last ?? fresh;
  const claim: Claim = { formatVersion: FORMAT_VERSION, host, release: VERSION, lot, deaths, progress };
  const position = progress.outcomes.length;
  const rows = Math.min(lot, jobs - position);
  if (last?.until === undefined || rows === 0) return claim;
  const cause = `the worker on ${last.host} stopped answering`;
  claim.progress.failedCalls.push({ position, rows, at: last.until, cause });
  return { ...claim, lot: Math.ceil(rows / NARROWING), deaths: rows === 1 ? deaths + 1 : 0 };
}
