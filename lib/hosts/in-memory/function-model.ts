// A function as the model. It runs in the caller's own process, so it keeps its closure.

import { setImmediate as breathe } from 'node:timers/promises';
import {
  type ModelFunction,
  type ModuleRequest,
  type ModuleSetup,
  moduleValuer,
} from '../../models/adapters/module-function.ts';
import { type Ask, timedOutAfter } from '../../models/host.ts';
import type { Outcome } from '../../models/model.ts';
import { timeLimit } from '../time-limit.ts';

/** Only a function that awaits can be given up, when its time is over or the run is stopped. */
export function askFunction(ownFunds: ModelFunction, setup: ModuleSetup, stopped: AbortSignal): Ask {
  return async (requests, seconds, overrun = timedOutAfter(seconds)) => {
    await breathe();
    const value = moduleValuer(ownFunds, setup);
    const replies: { outcome: Outcome }[] = [];
    for (const request of requests) {
      if (stopped.aborted && replies.length > 0) break;
      stopped.throwIfAborted();
      let end = (): void => {};
      const outcome = await new Promise<Outcome>((resolve, reject) => {
        const timer = timeLimit(seconds, () => resolve({ failure: overrun }));
        const stop = (): void => reject(stopped.reason);
        stopped.addEventListener('abort', stop);
        end = () => {
          clearTimeout(timer);
          stopped.removeEventListener('abort', stop);
        };
        value((request as ModuleRequest).job).then(resolve, reject);
      }).finally(() => end());
      replies.push({ outcome });
      if ('failure' in outcome) break;
    }
    return { replies };
  };
}
