// A set of risk-neutral paths, as a user's model gets it.

import { quoteAll } from '../../wording.ts';

/** Each series has a number for each year from 0 to `years` and each path, at `year * paths + path`. */
export interface PathSet {
  paths: number;
  years: number;
  series: Record<string, Float64Array>;
}

/** `context.economy` of a module. A base set may lack `equity` or `property`. */
export type SuppliedPaths = { paths: number; years: number } & Record<
  'deflator' | 'equity' | 'property' | `zc${number}`,
  Float64Array
>;

export const INDICES = ['equity', 'property'] as const;

/** A base set may have an index of cash in place of the deflator. */
export const isDiscount = (series: string): boolean => series === 'deflator' || series === 'cash';

/** The most years of a path, and of a bond. */
export const LONGEST = 100;

export const bondName = (term: number): string => `zc${term}`;

/** Nothing for a series that is no bond. */
export function termOf(series: string): number | undefined {
  const [, term] = /^zc([1-9]\d*)$/.exec(series) ?? [];
  return term === undefined ? undefined : Number(term);
}

export const packed = ({ buffer, byteOffset, byteLength }: Float64Array): string =>
  Buffer.from(buffer, byteOffset, byteLength).toString('base64');

export const unpacked = (text: string): Float64Array =>
  new Float64Array(new Uint8Array(Buffer.from(text, 'base64')).buffer);

/** For a model that has failed: says that its base set lacks some of the series that it `asked` for, if it does. */
export function lackingSeries(
  { base }: { base?: { source?: string; series: object } },
  asked: readonly string[],
): string | undefined {
  const lacking = asked.filter((name) => base && !Object.hasOwn(base.series, name));
  if (!base || lacking.length === 0) return undefined;
  return (
    `The paths of ${base.source ?? '"economy.base"'} have no series ${quoteAll(lacking)}, but only ${quoteAll(Object.keys(base.series))}. ` +
    'If the model needs one that they have under another name, give that in "economy.base.columns"'
  );
}
