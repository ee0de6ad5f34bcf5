// ECS stops a busy task as readily as an idle one, when it scales in or deploys, unless the task has asked for protection.

import { messageOf } from '../../errors.ts';
import type { WorkerTools } from '../worker-loop/ports.ts';
import type { Deployment } from './deployment.ts';

/** The most that ECS allows. It may refuse to renew a protection that holds up a deployment. */
const PROTECTED_MINUTES = 2880;
const RENEWAL_SECONDS = 600;
/** CloudFormation waits three hours for a protected task, and then rolls the whole stack back. */
const HOLD_UP_HOURS = 2;
const RETRY_SECONDS = 60;
const ANSWER_SECONDS = 10;

async function setProtection(agent: string, ProtectionEnabled: boolean): Promise<void> {
  const response = await fetch(`${agent}/task-protection/v1/state`, {
    method: 'PUT',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ ProtectionEnabled, ExpiresInMinutes: ProtectionEnabled ? PROTECTED_MINUTES : undefined }),
    signal: AbortSignal.timeout(1000 * ANSWER_SECONDS),
  });
  // A refusal may come with the status 200.
  const { protection, failure, error } = (await response.json()) as Record<string, object | undefined>;
  if (!protection) throw new Error(messageOf(failure ?? error ?? `status ${response.status}`));
}

/** Returns a function that tells whether a deployment has waited as long as it may. It asks once for each renewal. */
function deploymentWatch(findStack: () => Promise<Deployment>): () => Promise<boolean> {
  let [askedAt, isOverdue] = [Date.now(), false];
  return async () => {
    if (Date.now() - askedAt < 1000 * RENEWAL_SECONDS) return isOverdue;
    askedAt = Date.now();
    const since = (await findStack().catch(() => undefined))?.updatingSince;
    isOverdue = since !== undefined && askedAt - since.getTime() >= 3_600_000 * HOLD_UP_HOURS;
    return isOverdue;
  };
}

/**
 * `agent` is the address that ECS gives each task. The task is protected while any of its shards is being valued, until a
 * deployment has waited too long for it.
 */
export function taskProtection(
  agent: string | undefined,
  findStack: () => Promise<Deployment>,
  log: (line: string) => void,
): WorkerTools['protect'] {
  if (!agent) return undefined;
  const mustYield = deploymentWatch(findStack);
  let [busy, hasWarned] = [0, false];
  let told = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;
  const tell = (): Promise<void> => {
    told = told.then(async () => {
      clearTimeout(timer);
      try {
        await setProtection(agent, busy > 0 && !(await mustYield()));
        if (busy > 0) timer = setTimeout(tell, 1000 * RENEWAL_SECONDS).unref();
      } catch (error) {
        if (!hasWarned) log(`ECS did not protect this task, and may stop it in a valuation: ${messageOf(error)}`);
        hasWarned = true;
        timer = setTimeout(tell, 1000 * RETRY_SECONDS).unref();
      }
    });
    return told;
  };
  return async (act) => {
    await (++busy === 1 ? tell() : told);
    try {
      return await act();
    } finally {
      if (--busy === 0) await tell();
    }
  };
}
