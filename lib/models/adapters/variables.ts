// A model's `env` may hold a password. A run stores a slow hash of each value, and takes the values out of what the model says.

import { scryptSync } from 'node:crypto';
import { recentValues } from '../../math/remembered.ts';
import type { Caller, Model, Outcome } from '../model.ts';

export type Variables = Record<string, string | number | boolean>;

/** About 64 MB and a tenth of a second for each guess at a value. */
const SCRYPT = { N: 2 ** 16, r: 8, p: 1, maxmem: 2 ** 27 };
const recentHashes = recentValues<string>(1000);

export const isHashed = (value: unknown): boolean => /^scrypt:[\da-f]{32}$/.test(String(value));

/** It is salted with the name alone, so that two runs can be compared. */
export function hashOfVariable(name: string, value: unknown): string {
  if (isHashed(value)) return String(value);
  return recentHashes(
    `${name}=${value}`,
    () => `scrypt:${scryptSync(String(value), `tailbound env ${name}`, 16, SCRYPT).toString('hex')}`,
  );
}

export const hashedVariables = (env: Variables): Variables =>
  Object.fromEntries(Object.entries(env).map(([name, value]) => [name, hashOfVariable(name, value)]));

/** A shorter value, or a flag, would match by chance in any message. */
const LEAST_HIDDEN = 4;

/** Returns the function that writes `$NAME` for each value in a text, or nothing if there is no value to hide. */
export function hiderOf(env: Variables = {}): ((text: string) => string) | undefined {
  const forms = Object.entries(env).flatMap(([name, value]) => {
    const text = String(value);
    // A program may print it line by line, escape it, or put it into an address.
    const spellings = [
      text,
      ...text.split(/\r?\n/),
      JSON.stringify(text).slice(1, -1),
      encodeURIComponent(Buffer.from(text).toString()),
    ];
    return spellings
      .filter((each) => each.length >= LEAST_HIDDEN && !/^(true|false)$/.test(each))
      .map((each) => [each, name]);
  });
  if (forms.length === 0) return undefined;
  forms.sort(([a], [b]) => b.length - a.length);
  return (text) => forms.reduce((left, [form, name]) => left.replaceAll(form, () => `$${name}`), text);
}

/** The model, with the values hidden in its failures and warnings. */
export function discreetModel(model: Model, env?: Variables): Model {
  const hide = hiderOf(env);
  if (!hide) return model;
  const hidden = (outcome: Outcome): Outcome =>
    'failure' in outcome ? { failure: hide(outcome.failure) } : { ...outcome, warnings: outcome.warnings?.map(hide) };
  return async function* (jobs, caller) {
    const told: Caller | undefined = caller && {
      ...caller,
      retrying: (some, cause) => caller.retrying(some, hide(cause)),
    };
    try {
      for await (const lot of model(jobs, told)) yield lot.map(hidden);
    } catch (error) {
      if (error instanceof Error && hide(error.message) !== error.message) error.message = hide(error.message);
      throw error;
    }
  };
}
