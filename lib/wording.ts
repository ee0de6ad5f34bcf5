import { closest, distance } from 'fastest-levenshtein';

/** A user's text inside a message: quoted, cut short, and with control characters escaped. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 77)}...` : text);
}

export function quoteAll(texts: readonly string[], most = 12): string {
  const shown = texts.slice(0, most).map(quote).join(', ');
  return texts.length > most ? `${shown} and ${texts.length - most} more` : shown;
}

/** Such as "equity, rates and lapses". */
export const joinedWithAnd = (texts: Iterable<string>): string => new Intl.ListFormat('en-GB').format(texts);

/** A user's text inside a command that is shown to be copied. */
export function shellWord(text: string): string {
  if (/^[\w@%+=:,./-]+$/.test(text)) return text;
  return process.platform === 'win32' ? `"${text}"` : `'${text.replaceAll("'", `'\\''`)}'`;
}

/** ` Did you mean "x"?` if one of the known names is near enough, else nothing. */
export function suggestion(name: string, known: readonly string[]): string {
  if (known.length === 0) return '';
  const typed = name.toLowerCase();
  const lowered = known.map((each) => each.toLowerCase());
  const nearest = closest(typed, lowered);
  const near = distance(typed, nearest) <= Math.max(2, typed.length / 2);
  return near ? ` Did you mean ${quote(known[lowered.indexOf(nearest)])}?` : '';
}

/** A whole number, with commas between its thousands. */
export function grouped(whole: number): string {
  return whole.toLocaleString('en-US');
}

export function count(amount: number, noun: string, plural = `${noun}s`): string {
  return `${grouped(amount)} ${amount === 1 ? noun : plural}`;
}

/** An amount of money: two decimals, or six significant digits if it is small. */
export function amount(value: number): string {
  return Math.abs(value) >= 100
    ? value.toLocaleString('en-US', { minimumFractionDigits: 2, maximumFractionDigits: 2 })
    : rounded(value, 6);
}

/** A figure that only needs its order of magnitude and a few digits. */
export function rounded(value: number, digits = 3): string {
  const notation = value !== 0 && Math.abs(value) < 1e-6 ? 'scientific' : 'standard';
  return (value + 0).toLocaleString('en-US', { notation, maximumSignificantDigits: digits }).replace('E', 'e');
}

/** With the same decimals as the figures beside it, which give the largest of them `digits` digits. */
export function fixed(value: number, beside: readonly number[], digits = 4): string {
  const largest = beside.reduce((most, each) => Math.max(most, Math.abs(each)), 0) || 1;
  const decimals = Math.max(0, Math.min(12, digits - 1 - Math.floor(Math.log10(largest))));
  return (Number(value.toFixed(decimals)) + 0).toLocaleString('en-US', {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  });
}

export function percent(share: number, digits = 3): string {
  return `${rounded(100 * share, digits)}%`;
}

export function ordinal(rank: number): string {
  const teen = Math.floor(rank / 10) % 10 === 1;
  return `${grouped(rank)}${(!teen && ['th', 'st', 'nd', 'rd'][rank % 10]) || 'th'}`;
}

export function duration(seconds: number): string {
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  if (seconds < 120) return `${Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  return minutes < 120 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** The types of a schema, as a message names them. */
export const TYPE_NAMES: Record<string, string> = {
  int: 'a whole number',
  number: 'a number',
  string: 'text',
  boolean: 'true or false',
  array: 'a list',
  object: 'an object',
  record: 'an object',
};

/** How far the cause of a warning could move the figure, the furthest first. */
export const BEARINGS = [
  /** It may be wrong altogether, or not be the company's. */
  'whole',
  /** A risk or a loss may be missing from it. */
  'omission',
  /** It rests on something that the study did not choose, or that the model has doubts of. */
  'assumption',
  /** It may be out by some percent. */
  'precision',
  /** It holds unless a file was misunderstood. */
  'reading',
  'none',
] as const;

export type Bearing = (typeof BEARINGS)[number];

/**
 * What a reader of a file has to say. Its `advice`, which names a key to set, stays off the page that is signed. One with
 * no `bearing` tells how a file was read.
 */
export type Remark = string | { finding: string; advice?: string; bearing?: Bearing };

export const inParts = (remark: Remark): Exclude<Remark, string> =>
  typeof remark === 'string' ? { finding: remark } : remark;

export const bearsOn = (bearing: Bearing, remark: Remark): Remark => ({ ...inParts(remark), bearing });

export function wholeRemark(remark: Remark): string {
  const { finding, advice } = inParts(remark);
  return advice === undefined ? finding : `${finding} ${advice}`;
}

/** For each kind in a union, the function that puts it into words. The compiler refuses a table that lacks one. */
export type Wording<Data extends { kind: string }, Words = string> = {
  [Kind in Data['kind']]: (data: Data & { kind: Kind }) => Words;
};

export function inWords<Data extends { kind: string }, Words>(wording: Wording<Data, Words>, data: Data): Words {
  return wording[data.kind as Data['kind']](data);
}

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
