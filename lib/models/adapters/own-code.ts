// What the kinds that run a user's code have in common: their options, and the request that such code gets.

import * as z from 'zod';
import type { Limits } from '../host.ts';
import { type Job, portfolioName } from '../model.ts';

export const DEFAULT_LIMITS: Limits = { retries: 2, timeoutSeconds: 86_400 };

export const todayOption = z.boolean().optional().describe("Whether it also values today's balance sheet.");

export const ownCodeOptions = {
  today: todayOption,
  retries: z.int().min(0).max(100).optional().describe('How often a valuation that fails is tried again. Default: 2.'),
  timeoutSeconds: z.number().gt(0).optional().describe('For one valuation. Default: a day.'),
  name: portfolioName,
};

export function limitsOf({ retries, timeoutSeconds }: Partial<Limits>): Limits {
  return {
    retries: retries ?? DEFAULT_LIMITS.retries,
    timeoutSeconds: timeoutSeconds ?? DEFAULT_LIMITS.timeoutSeconds,
  };
}

/** Today's balance sheet has no shocks, so its row is all zeros. */
export function pointOf({ point, today }: Job, columns: readonly string[]): readonly number[] {
  return today ? columns.map(() => 0) : point;
}

/** For a Lambda function or a persistent program. Only a model that values today is told whether this is today. */
export function requestOf(job: Job, columns: readonly string[], valuesToday?: boolean): object {
  const point = pointOf(job, columns);
  const row = Object.fromEntries(columns.map((name, j) => [name, point[j]]));
  return { id: job.id, row, paths: job.paths, seed: job.seed, today: valuesToday ? job.today === true : undefined };
}
