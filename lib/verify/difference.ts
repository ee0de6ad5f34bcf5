// Holds a stored record against the one that was worked out again, however deep they are.

import { quote } from '../wording.ts';
import { demand, withinRounding } from './stored-run.ts';

interface Allowance {
  /** The typical size of the numbers, if they are computed and so may differ by rounding. */
  typical?: number;
  /** Whether the stored record may lack the key at this path. */
  mayLack?(path: readonly string[]): boolean;
}

export const isBranch = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

export const valueAt = (record: unknown, path: readonly string[]): unknown =>
  path.reduce((within, key) => (isBranch(within) ? within[key] : undefined), record);

/** The keys that lead to the first difference, if there is one. */
export function firstDifference(
  stored: unknown,
  found: unknown,
  allowance: Allowance = {},
  path: readonly string[] = [],
): readonly string[] | undefined {
  const { typical, mayLack } = allowance;
  if (stored === found || (stored === undefined && mayLack?.(path))) return undefined;
  if (typeof found === 'number') {
    // JSON stores a number that is not finite as null.
    if (!Number.isFinite(found)) return stored === null ? undefined : path;
    const isNear = typeof stored === 'number' && typical !== undefined && withinRounding([found], [stored], typical);
    return isNear ? undefined : path;
  }
  if (!isBranch(stored) || !isBranch(found)) return path;
  if (Array.isArray(found) && stored.length !== found.length) return [...path, 'length'];
  for (const key of new Set([...Object.keys(found), ...Object.keys(stored)])) {
    const difference = firstDifference(stored[key], found[key], allowance, [...path, key]);
    if (difference) return difference;
  }
  return undefined;
}

const shown = (value: unknown): string => JSON.stringify(value)?.slice(0, 60) ?? 'nothing';

/** Ends a check unless `stored` agrees with each key of `found`. The `sources` begin the two clauses of its message. */
export function agree(
  stored: object,
  found: object,
  allowance: Allowance,
  sources = ['The result gives', 'the ledger gives'],
): void {
  for (const [key, value] of Object.entries(found)) {
    const path = firstDifference(valueAt(stored, [key]), value, allowance, [key]);
    demand(!path, () => {
      const [stated, own] = [stored, found].map((record) => shown(valueAt(record, path ?? [])));
      return `${sources[0]} ${stated} as ${quote(String(path?.join('.')))}, and ${sources[1]} ${own}.`;
    });
  }
}
