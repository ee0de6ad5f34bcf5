// What a function may say outside the bucket, unless its stack has `showFigures`. Lambda and Step Functions keep whatever
// a function logs, returns or throws.

import * as z from 'zod';
import { errorNamed, messageOf, nameOf, TransientError } from '../../errors.ts';
import { FORMAT_VERSION, versioned } from '../../record-schema.ts';
import type { RunEvent } from '../../run/steps/state.ts';
import { KEYS } from '../../run/store/keys.ts';
import type { RunFolder } from '../../run/store/run-folder.ts';
import { jsonBytes } from '../../run/store/store.ts';
import { sha256 } from '../../sha256.ts';
import { AccessRefused } from './faults.ts';

const POINTER = /^The message is in the run's folder, in errors\/(\w+)\.json\./;

const withheldSchema = z.object({ ...versioned, message: z.string() });

/** The fields of an event that tell nothing of own funds, and hold no text of a model's. */
const HARMLESS = new Set(
  'scenarios method location round reason requests open valuations seconds reused outcome status rounds error cheap notice'.split(
    ' ',
  ),
);

const NUMBER = /[-−]?\d+([.,]\d+)*(e[-+]?\d+)?/g;

/** A step's output without its figures. A round's reason may quote a curvature of own funds, so it loses its numbers. */
export function withoutFigures<Output>(output: Output): Output {
  if (typeof output !== 'object') return output;
  const { scr: _scr, quantile: _quantile, reason, ...rest } = output as Record<string, unknown>;
  return { ...rest, reason: (reason as string | undefined)?.replace(NUMBER, '…') } as Output;
}

export function harmlessDetails(event: RunEvent): object {
  return withoutFigures(Object.fromEntries(Object.entries(event).filter(([key]) => HARMLESS.has(key))));
}

/**
 * An error of the same name, whose message is put into the run's folder: it may quote own funds, or whatever a model
 * printed. A fault of AWS names only a file, and may keep that message from being written.
 */
export async function withhold(folder: RunFolder, error: unknown): Promise<Error> {
  if (error instanceof TransientError || error instanceof AccessRefused) return error;
  const bytes = jsonBytes({ formatVersion: FORMAT_VERSION, message: messageOf(error) });
  const key = KEYS.error(sha256(bytes));
  await folder.store.create(key, bytes);
  return errorNamed(nameOf(error), `The message is in the run's folder, in ${key}. \`tailbound watch\` shows it.`);
}

/** The message itself, if this one only points to it. */
export async function disclosed(folder: RunFolder, message: string): Promise<string> {
  const [, hash] = POINTER.exec(message) ?? [];
  return (hash && (await folder.find(KEYS.error(hash), withheldSchema))?.message) || message;
}
