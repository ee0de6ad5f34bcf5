// One message of the queue, from taking it to reporting back. Whatever happens to a worker between any two of these
// steps, another can go on from there, and the first reply that is written is the only one.

import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, TransientError } from '../../errors.ts';
import { backoffSeconds } from '../../models/adapters/retrying.ts';
import type { Caller } from '../../models/model.ts';
import { FORMAT_VERSION } from '../../record-schema.ts';
import { MOST_FAILED_CALLS, recordedCause } from '../../run/store/records.ts';
import { RunFolder } from '../../run/store/run-folder.ts';
import { jsonBytes } from '../../run/store/store.ts';
import {
  type Claim,
  type Message,
  type Reply,
  type Request,
  requestSchema,
  versionSchema,
  WORKER_KEYS,
} from '../../run/store/worker-files.ts';
import { sha256 } from '../../sha256.ts';
import { count, duration, quote } from '../../wording.ts';
import { earlierProgress, isBatchServed, latestClaim, nextClaim, secondsHeld } from './claims.ts';
import type { Delivery, WorkerTools } from './ports.ts';

/** A shard that this worker has claimed. */
interface Held {
  message: Message;
  delivery: Delivery;
  request: Request;
  folder: RunFolder;
}

/** How often a claim is renewed within one lease, so that a renewal or two may fail without harm. */
const BEATS = 4;

/** Hours of work must not be lost to a minute without the network. */
async function patiently<Done>(act: () => Promise<Done>, signal: AbortSignal): Promise<Done> {
  for (let failures = 1; ; failures++) {
    try {
      return await act();
    } catch (error) {
      if (!(error instanceof TransientError)) throw error;
      await sleep(1000 * backoffSeconds(failures), undefined, { signal });
    }
  }
}

/** Adds to the claim's progress until the shard is valued, or a failure ends the run. `save` stores the claim. */
async function valueJobs(
  { request, folder }: Held,
  claim: Claim,
  tools: WorkerTools,
  save: () => Promise<void>,
): Promise<void> {
  const { jobs, options } = request;
  const { progress } = claim;
  const { outcomes, failedCalls } = progress;
  const isOver = (): boolean =>
    outcomes.length === jobs.length || outcomes.some((outcome, at) => 'failure' in outcome && !jobs[at].mayFail);
  const caller: Caller = {
    signal: tools.signal,
    ahead() {},
    retrying(some, cause) {
      const call = { position: jobs.indexOf(some[0]), rows: some.length, at: new Date().toISOString() };
      if (failedCalls.length < MOST_FAILED_CALLS) failedCalls.push({ ...call, cause: recordedCause(cause) });
      tools.log(
        `A call of ${count(some.length, 'row')} failed, and will be made again${tools.isDiscreet ? '.' : `: ${cause}`}`,
      );
    },
  };
  const model = await patiently(() => tools.program.modelFor(request, folder), tools.signal);
  let since = Date.now();
  while (!isOver()) {
    const lot = jobs.slice(outcomes.length, outcomes.length + claim.lot);
    const lethal = [[{ failure: `${count(claim.deaths, 'worker')} in turn died while valuing it` }]];
    for await (const some of claim.deaths > options.retries ? lethal : model(lot, caller)) {
      progress.seconds += (Date.now() - since) / 1000;
      [since, claim.deaths] = [Date.now(), 0];
      for (const outcome of some) {
        outcomes.push(
          'failure' in outcome
            ? outcome
            : { ...outcome, groupMeans: outcome.groupMeans && Array.from(outcome.groupMeans) },
        );
        if ('failure' in outcome && isOver()) return;
      }
    }
    if (!isOver()) await save();
  }
}

/** Values a shard while it keeps its claim and its message alive. Returns how that ended. */
async function holdAndValue(
  held: Held,
  claim: Claim,
  write: () => Promise<void>,
  tools: WorkerTools,
): Promise<'valued' | 'not awaited' | 'stopped'> {
  const { message, delivery } = held;
  const { queue, program, leaseSeconds, log } = tools;
  const dropped = new AbortController();
  const signal = AbortSignal.any([tools.signal, dropped.signal]);
  let saved = Promise.resolve();
  const save = (): Promise<void> => {
    saved = saved
      .then(async () => {
        claim.until = new Date(Date.now() + 1000 * leaseSeconds).toISOString();
        await write();
        await delivery.hide(leaseSeconds);
        if (!(await queue.isAwaited(message.token))) dropped.abort();
      })
      .catch((error: unknown) => log(`The hold on the shard could not be renewed: ${messageOf(error)}`));
    return saved;
  };
  const beating = setInterval(save, (1000 * leaseSeconds) / BEATS);
  const stop = (): void => void program.stop();
  signal.addEventListener('abort', stop);
  try {
    signal.throwIfAborted();
    await valueJobs(held, claim, { ...tools, signal }, save);
    return 'valued';
  } catch (error) {
    if (!signal.aborted) throw error;
    return dropped.signal.aborted ? 'not awaited' : 'stopped';
  } finally {
    signal.removeEventListener('abort', stop);
    clearInterval(beating);
    await saved;
  }
}

/** Lets the state machine go on to the Value step. */
export async function finish(
  { token }: Message,
  delivery: Delivery,
  { queue, signal }: WorkerTools,
): Promise<undefined> {
  await patiently(() => queue.report(token), signal);
  await delivery.remove();
}

async function reply(
  folder: RunFolder,
  message: Message,
  progress: Claim['progress'],
  tools: WorkerTools,
): Promise<void> {
  const { identity, signal } = tools;
  const requestSha256 = sha256(await patiently(() => folder.bytes(WORKER_KEYS.request(message)), signal));
  const content: Reply = { formatVersion: FORMAT_VERSION, requestSha256, by: identity, ...progress };
  await patiently(() => folder.store.create(WORKER_KEYS.reply(message), jsonBytes(content)), signal);
}

/**
 * Answers a shard that needs another version, unless someone is at work on its run. The run refuses that answer, and
 * fails with both versions named. Returns whether it did.
 */
export async function giveUp(message: Message, delivery: Delivery, tools: WorkerTools): Promise<boolean> {
  const folder = new RunFolder(tools.queue.store(message.runId));
  if (await isBatchServed(folder, message)) return false;
  const request = await folder.read(WORKER_KEYS.request(message), requestSchema);
  // A redrive goes on from the rows in the reply.
  const saved =
    (await latestClaim(folder, message)).claim?.progress ?? (await earlierProgress(folder, message, request));
  await reply(folder, message, saved ?? { seconds: 0, outcomes: [], failedCalls: [] }, tools);
  tools.log(`${message.runId}: no worker of its version has come, so the run is made to fail.`);
  await finish(message, delivery, tools);
  return true;
}

/** Returns the version that the shard needs, if this worker has another. The message is then left as it is. */
export async function serveShard(
  message: Message,
  delivery: Delivery,
  tools: WorkerTools,
): Promise<string | undefined> {
  const { queue, identity, leaseSeconds, log } = tools;
  const folder = new RunFolder(queue.store(message.runId));
  const { store } = folder;
  const name = `${message.runId}, round ${message.round}, shard ${message.batch}-${message.shard}`;
  const drop = async (): Promise<undefined> => {
    log(`${name}: dropped, as the run no longer waits for it.`);
    await delivery.remove();
  };
  if (!(await queue.isAwaited(message.token))) return drop();
  if (await store.has(WORKER_KEYS.reply(message))) return finish(message, delivery, tools);

  const request = await folder.read(WORKER_KEYS.request(message), requestSchema);
  const wanted = request.options.version ?? identity.version;
  const { version } = await folder.settle(WORKER_KEYS.version(message.worker), versionSchema, {
    formatVersion: FORMAT_VERSION,
    version: wanted,
  });
  if (version !== identity.version) return version;

  const latest = await latestClaim(folder, message);
  const held = secondsHeld(latest.claim);
  const claim = nextClaim(latest.claim, request.jobs.length, identity.host);
  if (!latest.claim) claim.progress = (await earlierProgress(folder, message, request)) ?? claim.progress;
  claim.until = new Date(Date.now() + 1000 * leaseSeconds).toISOString();
  const key = WORKER_KEYS.claim(message, latest.number + 1);
  if (held > 0 || !(await store.create(key, jsonBytes(claim)))) {
    await delivery.hide(Math.ceil(held || leaseSeconds));
    return undefined;
  }

  log(
    `${name}: valuing ${count(request.jobs.length - claim.progress.outcomes.length, 'row')} with version ${quote(version)}.`,
  );
  const write = (): Promise<void> => store.replace(key, jsonBytes(claim));
  const letGo = async (): Promise<void> => {
    claim.until = undefined;
    await write();
    await delivery.hide(0);
  };
  const { protect = (act) => act() } = tools;
  const end = await protect(async () => {
    const ended = await holdAndValue({ message, delivery, request, folder }, claim, write, tools).catch(
      async (error: unknown) => {
        await letGo();
        throw error;
      },
    );
    await (ended === 'valued' ? reply(folder, message, claim.progress, tools) : letGo());
    return ended;
  });
  if (end === 'not awaited') return drop();
  if (end === 'stopped') return void log(`${name}: handed back.`);

  log(`${name}: done in ${duration(claim.progress.seconds)}.`);
  return finish(message, delivery, tools);
}
