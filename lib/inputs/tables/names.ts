// How the names that users type are matched.

/** Names match without regard to case or surrounding space. */
export function nameKey(name: string): string {
  return name.trim().normalize('NFC').toLowerCase();
}

/** Standard column names also match across spaces, hyphens and underscores: `Guaranteed rate`, `guaranteedRate`. */
export function looseKey(name: string): string {
  return nameKey(name).replace(/[\s_.-]+/g, '');
}

/** A list of names as it is, or the names that match a pattern in which `*` stands for anything. */
export function matchNames(names: readonly string[], wanted: string | readonly string[]): string[] {
  if (typeof wanted !== 'string') return [...wanted];
  const pattern = new RegExp(
    `^${nameKey(wanted)
      .replace(/[.+?^${}()|[\]\\]/g, '\\$&')
      .replace(/\*+/g, '.*')}$`,
  );
  return names.filter((name) => pattern.test(nameKey(name)));
}

/** Where a name is among some, or -1. */
export function positionOfName(names: readonly string[], name: string): number {
  return names.map(nameKey).indexOf(nameKey(name));
}

/** What a record holds under a name, however either is written. */
export function underName<Value>(record: Record<string, Value>, name: string): Value {
  return Object.values(record)[positionOfName(Object.keys(record), name)];
}

/** The first name that matches an earlier one. */
export function repeatedName(names: readonly string[]): string | undefined {
  const seen = new Set<string>();
  return names.find((name, at) => seen.add(nameKey(name)).size <= at);
}

/** Whether two lists have the same names, in any order. */
export function sameNames(a: readonly string[], b: readonly string[]): boolean {
  const [first, second] = [a, b].map((names) => JSON.stringify(names.map(nameKey).sort()));
  return first === second;
}

/** A label with each run of digits as one, so that S1 and S200 have the same form. */
export const formOf = (label: string): string => label.replace(/\d+/g, '9');

/** Whether a label has another form than the one in the middle of them all. */
export const isOddAmong = (labels: readonly string[], at: number): boolean =>
  formOf(labels[at]) !== formOf(labels[labels.length >> 1]);
