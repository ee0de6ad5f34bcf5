// What a user's model may return, whichever way it is called.

import { quote } from '../../wording.ts';
import { errorOfGroups, readGroupMeans } from '../group-means.ts';
import type { Outcome } from '../model.ts';

/** What a model may repeat from its request. */
export const ECHOED = ['call', 'id', 'paths', 'seed', 'today'];

function describe(value: unknown): string {
  if (typeof value === 'string') return `the text ${quote(value)}`;
  if (typeof value !== 'object' || value === null) return String(value);
  return Array.isArray(value) ? 'an array' : 'an object without a "value"';
}

/** Every other number that it returned, beside its value or under `figures`. */
function furtherFigures({ figures, ...beside }: Record<string, unknown>): Record<string, number> | undefined {
  const all = Object.entries({ ...beside, ...(typeof figures === 'object' && figures) });
  const numbers = all.filter(([name, each]) => Number.isFinite(each) && !ECHOED.includes(name));
  return numbers.length > 0 ? (Object.fromEntries(numbers) as Record<string, number>) : undefined;
}

/** Checks what a model outside Tailbound returned. */
export function toOutcome(returned: unknown): Outcome {
  const whole = typeof returned === 'object' && returned !== null && 'value' in returned;
  const { value, standardError, groupMeans, ...others } = (whole ? returned : { value: returned }) as Record<
    string,
    unknown
  >;
  const { firstYearReturn } = others;
  const finite = (each: unknown): each is number => Number.isFinite(each);
  if (!finite(value)) return { failure: `it returned ${describe(value)}, where a finite number is needed` };
  if (standardError != null && !(finite(standardError) && standardError >= 0)) {
    return { failure: `it returned ${describe(standardError)} as its standardError` };
  }
  if (firstYearReturn != null && !(finite(firstYearReturn) && firstYearReturn > -1)) {
    return { failure: `it returned ${describe(firstYearReturn)} as its firstYearReturn` };
  }
  const groups = groupMeans == null ? undefined : readGroupMeans(groupMeans, value);
  if (typeof groups === 'string') return { failure: groups };
  return {
    value,
    standardError: standardError ?? (groups && errorOfGroups(groups)),
    groupMeans: groups,
    figures: whole ? furtherFigures(others) : undefined,
  };
}

/** A reply in JSON, which may report an error in place of a value. */
export function replyToOutcome(reply: unknown): Outcome {
  const error = (reply as { error?: unknown } | null)?.error;
  if (!error) return toOutcome(reply);
  return { failure: `it reported: ${typeof error === 'string' ? error : JSON.stringify(error)}` };
}
