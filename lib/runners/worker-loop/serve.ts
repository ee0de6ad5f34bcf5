import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, TransientError } from '../../errors.ts';
import { backoffSeconds } from '../../models/adapters/retrying.ts';
import { type Message, messageSchema } from '../../storage/worker-files.ts';
import { quote } from '../../wording.ts';
import type { WorkerTools } from './ports.ts';
import { serveShard } from './shard.ts';

/** A shard of another version is hidden this long, so that the worker gets past it to any of its own. */
const PASSING_OVER_SECONDS = 3;
/** Once it has been through them all, or AWS is out of reach, it waits up to this long. */
const LONGEST_PAUSE_SECONDS = 20;

function parseMessage(body: string, worker: string): Message | undefined {
  try {
    const message = messageSchema.parse(JSON.parse(body));
    return message.worker === worker ? message : undefined;
  } catch {
    return undefined;
  }
}

/** Takes one shard after another, until the signal or until it has had nothing to do for `idleSeconds`. */
export async function serve(tools: WorkerTools, idleSeconds = Infinity): Promise<void> {
  const { queue, program, identity, leaseSeconds, signal, log } = tools;
  const [refused, passedOver] = [new Set<string>(), new Set<string>()];

  async function turn(): Promise<'idle' | 'busy' | 'passed over' | 'pause'> {
    const delivery = await queue.receive(leaseSeconds, signal);
    if (!delivery) return 'idle';
    const message = parseMessage(delivery.body, identity.name);
    if (!message) {
      log('A message that is no shard of these workers was removed.');
      await delivery.remove();
      return 'idle';
    }
    const needed = await serveShard(message, delivery, tools);
    if (needed === undefined) return 'busy';
    if (refused.size < refused.add(message.runId).size)
      log(
        `${message.runId} needs version ${quote(needed)}, and this is ${quote(identity.version)}. Its shards are left to others.`,
      );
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
