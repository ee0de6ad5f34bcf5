// A run as a program calls it: its arguments are checked, and its progress is told as plain data.

import * as z from 'zod';
import type { Result } from '../analyses/registry.ts';
import { InputError } from '../errors.ts';
import type { RunEvent } from '../run/steps/state.ts';
import { quote, quoteAll, suggestion } from '../wording.ts';
import { STUDY_NAME, type Study, studyInMemory } from './in-memory.ts';
import { type LocalOptions, runLocally } from './local.ts';

export interface Progress {
  round: number;
  /** Why this round's points are valued. */
  reason: string;
  /** Of this round: how many valuations it asks for, and how many of them are made. */
  asked: number;
  made: number;
  /** After the last finished round: the full valuations so far, and the capital and its quantile if there are any yet. */
  valuations: number;
  scr: number | null;
  quantile: number | null;
  /** In one call only, before a dear screen is paid for: what it will cost, and how to make it cheaper. */
  notice?: string;
}

export interface RunOptions extends LocalOptions {
  /** It is called as each round begins, goes on and ends. */
  onProgress?(progress: Progress): void;
}

const OPTIONS: Record<keyof RunOptions, [z.ZodType, string]> = {
  out: [z.string(), 'a path'],
  method: [z.string(), 'the name of a method'],
  workers: [z.number(), 'a whole number from 1 to 256'],
  resume: [z.boolean(), 'true or false'],
  signal: [z.instanceof(AbortSignal), 'an AbortSignal'],
  onProgress: [z.instanceof(Function), 'a function'],
};

function checkOptions(options: RunOptions): void {
  if (typeof options !== 'object' || options === null) throw new InputError('The options must be an object.');
  const known = Object.keys(OPTIONS);
  for (const [name, value] of Object.entries(options)) {
    if (!known.includes(name))
      throw new InputError(
        `${quote(name)} is not an option.${suggestion(name, known)} The options are ${quoteAll(known)}.`,
      );
    const [schema, expected] = OPTIONS[name as keyof RunOptions];
    if (!schema.optional().safeParse(value).success)
      throw new InputError(`The option ${quote(name)} must be ${expected}.`);
  }
}

function listenerFor(onProgress: RunOptions['onProgress']): (event: RunEvent) => void {
  let now: Progress = { round: 0, reason: '', asked: 0, made: 0, valuations: 0, scr: null, quantile: null };
  return (event) => {
    if (event.type === 'batch')
      now = {
        ...now,
        round: event.round,
        reason: event.reason,
        asked: event.requests,
        made: event.requests - event.open,
      };
    else if (event.type === 'shard') now = { ...now, made: Math.min(now.asked, now.made + event.valuations) };
    else if (event.type === 'round')
      now = { ...now, made: now.asked, valuations: event.valuations, scr: event.scr ?? null, quantile: event.quantile };
    else if (event.type !== 'dear screen') return;
    onProgress?.(event.type === 'dear screen' ? { ...now, notice: event.notice } : now);
  };
}

export async function runFromCode(
  study?: string | Study,
  options: RunOptions = {},
): Promise<{ result: Result; folder: string }> {
  checkOptions(options);
  const listener = listenerFor(options.onProgress);
  if (study === undefined || typeof study === 'string') return runLocally(study, options, listener);
  if (typeof study !== 'object' || study === null || Array.isArray(study))
    throw new InputError('A run file is given by its path, as a string, or by its keys, as an object.');
  try {
    return await runLocally(STUDY_NAME, options, listener, studyInMemory(study));
  } catch (error) {
    // The caller never saw the lines of the file that the object was written to.
    if (error instanceof InputError)
      error.message = error.message.replace(new RegExp(`^${STUDY_NAME}, line \\d+`), STUDY_NAME);
    throw error;
  }
}
