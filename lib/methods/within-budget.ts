import type { Request } from './context.ts';

/** The first `most` of a round's requests. An audit that is cut short is no audit, so no claim can rest on what is left of it. */
export function withinBudget(requests: readonly Request[], most: number): Request[] {
  const kept = requests.slice(0, most);
  if (!requests.slice(most).some(({ purpose }) => purpose === 'audit')) return kept;
  return kept.map((request) => (request.purpose === 'audit' ? { ...request, purpose: 'scenario' } : request));
}
