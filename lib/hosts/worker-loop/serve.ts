import { setTimeout as sleep } from 'node:timers/promises';
import * as z from 'zod';
import { messageOf, TransientError } from '../../errors.ts';
import { backoffSeconds } from '../../models/adapters/retrying.ts';
import { messageSchema } from '../../run/store/worker-files.ts';
import { quote } from '../../wording.ts';
import type { WorkerTools } from './ports.ts';
import { finish, giveUp, serveShard } from './shard.ts';

/** A shard of another version is hidden this long, so that the worker gets past it to any of its own. */
const PASSING_OVER_SECONDS = 3;
/** Once it has been through them all, or AWS is out of reach, it waits up to this long. */
const LONGEST_PAUSE_SECONDS = 20;

const sentSchema = messageSchema.extend({
  shardExecution: z.object({ RedriveCount: z.number().optional() }).optional(),
});

function parseMessage(body: string, worker: string): z.infer<typeof sentSchema> | undefined {
  try {
    const message = sentSchema.parse(JSON.parse(body));
    return message.worker === worker ? message : undefined;
  } catch {
    return undefined;
  }
}

/** Takes one shard after another, until the signal or until it has had nothing to do for `idleSeconds`. */
export async function serve(tools: WorkerTools, idleSeconds = Infinity): Promise<void> {
  const { queue, program, identity, leaseSeconds, patienceSeconds = Infinity, signal, log } = tools;
  const passedOver = new Set<string>();
  /** Since when each attempt of a run has needed another version. */
  const refused = new Map<string, number>();

  async function turn(): Promise<'idle' | 'busy' | 'passed over' | 'pause'> {
    const delivery = await queue.receive(leaseSeconds, signal);
    if (!delivery) return 'idle';
    const message = parseMessage(delivery.body, identity.name);
    if (!message) {
      log('A message that is no shard of these workers was removed.');
      await delivery.remove();
      return 'idle';
    }
    // The run was cancelled and redriven, and has not yet tested the model. The Value step sends it back to do that.
    if (message.shardExecution?.RedriveCount) return (await finish(message, delivery, tools)) ?? 'busy';
    const needed = await serveShard(message, delivery, tools);
    if (needed === undefined) return 'busy';
    const attempt = `${message.runId} ${message.resumption}`;
    const since = refused.get(attempt);
    if (since === undefined) {
      log(
        `${message.runId} needs version ${quote(needed)}, and this is ${quote(identity.version)}. Its shards are left to others.`,
      );
      refused.set(attempt, Date.now());
    } else if (Date.now() - since >= 1000 * patienceSeconds) {
      if (await giveUp(message, delivery, tools)) return 'idle';
      refused.set(attempt, Date.now());
    }
    const isNew = passedOver.size < passedOver.add(message.token).size;
    await delivery.hide(isNew ? PASSING_OVER_SECONDS : 0);
    if (!isNew) passedOver.clear();
    return isNew ? 'passed over' : 'pause';
  }

  let [pauses, busyAt] = [0, Date.now()];
  try {
    while (!signal.aborted && Date.now() - busyAt < 1000 * idleSeconds) {
      const outcome = await turn().catch((error: unknown) => {
        if (signal.aborted) return 'idle';
        if (!(error instanceof TransientError)) throw error;
        log(messageOf(error));
        return 'pause';
      });
      if (outcome === 'busy') busyAt = Date.now();
      if (outcome !== 'passed over') pauses = outcome === 'pause' ? pauses + 1 : 0;
      if (outcome === 'pause')
        await sleep(1000 * Math.min(LONGEST_PAUSE_SECONDS, backoffSeconds(pauses)), undefined, { signal }).catch(
          () => {},
        );
    }
  } finally {
    await program.stop();
  }
}
