// Differences between two sets of settings.

/** A side is null where there was no such thing. */
export interface Change<Value = unknown> {
  name: string;
  a: Value | null;
  b: Value | null;
}

function leaves(value: unknown, path: string): [string, unknown][] {
  const isBranch = typeof value === 'object' && value !== null && Object.values(value).length > 0;
  if (!isBranch || (Array.isArray(value) && value.every((each) => typeof each !== 'object'))) return [[path, value]];
  return Object.entries(value).flatMap(([key, each]) => leaves(each, path ? `${path}.${key}` : key));
}

export function paired<Value>([a, b]: Map<string, Value>[]): Change<Value>[] {
  return [...new Set([...a.keys(), ...b.keys()])].map((name) => ({
    name,
    a: a.get(name) ?? null,
    b: b.get(name) ?? null,
  }));
}

export const differs = ({ a, b }: Change): boolean => JSON.stringify(a) !== JSON.stringify(b);

/** Each is named by its keys, with dots between them. */
export function changedSettings(a: unknown, b: unknown, path = ''): Change[] {
  return paired([a, b].map((settings) => new Map(leaves(settings, path))))
    .filter(differs)
    .sort((x, y) => (x.name < y.name ? -1 : 1));
}
