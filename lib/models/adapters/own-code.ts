// What the kinds that run a user's code have in common: their options, and the request that such code gets.

import * as z from 'zod';
import { duration } from '../../wording.ts';
import { type Limits, timedOutAfter } from '../host.ts';
import { type Caller, type Job, portfolioName } from '../model.ts';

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

/** The time that a call gets, and what to say if it takes longer. */
export function timeFor(wanted: number, caller?: Caller): { seconds: number; overrun: string } {
  const seconds = Math.min(wanted, Math.max(1, caller?.secondsLeft?.() ?? Infinity));
  const cutOff = `it was stopped after ${duration(seconds)}, which was all that the Value function had left. A slower model needs workers`;
  return { seconds, overrun: seconds < wanted ? cutOff : timedOutAfter(seconds) };
}

/** Today's balance sheet, unless it is shocked, has a row of zeros. */
export function pointOf({ point, today }: Job, columns: readonly string[]): readonly number[] {
  return today && point.length === 0 ? columns.map(() => 0) : point;
}

/** For a Lambda function or a persistent program. Only a model that values today is told whether this is today. */
export function requestOf(job: Job, columns: readonly string[], valuesToday?: boolean): object {
  const point = pointOf(job, columns);
  const row = Object.fromEntries(columns.map((name, j) => [name, point[j]]));
  return { id: job.id, row, paths: job.paths, seed: job.seed, today: valuesToday ? job.today === true : undefined };
}
