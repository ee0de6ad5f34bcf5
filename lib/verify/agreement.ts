// Holds a stored figure or record against the one that was worked out again.

import { quote } from '../wording.ts';

/** Ends a check with what is wrong. */
export function demand(holds: unknown, problem: string | (() => string)): asserts holds {
  if (!holds) throw new Error(typeof problem === 'string' ? problem : problem());
}

/** Ends a check unless a figure of the result is the one that was recomputed. */
export function same(name: string, stated: unknown, found: unknown): void {
  demand(stated === found, () => `The result gives ${stated} as ${name}, and the ledger gives ${found}.`);
}

/**
 * Logarithms, exponentials and sines differ in their last bit between processors, and so does what is computed from them.
 * This share of a number, or of the typical size of its column, allows for that and for nothing that could move a capital.
 */
const ROUNDING = 1e-10;

/** Whether two columns are the same, but for the processor that computed them. */
export function withinRounding(a: ArrayLike<number>, b: ArrayLike<number>, typical?: number): boolean {
  let size = typical ?? 0;
  if (typical === undefined) for (let at = 0; at < a.length; at++) size += Math.abs(a[at]) / a.length;
  for (let at = 0; at < a.length; at++)
    if (!(Math.abs(a[at] - b[at]) <= ROUNDING * (Math.abs(a[at]) + size))) return false;
  return a.length === b.length;
}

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
