// A variant of a study is an ordinary run on the same table and seed, which does no more than its own funds and SCR need.

import type { Keys } from '../../inputs/study/extends.ts';
import { analysisNamed, ownScreen, type RunFile } from '../../inputs/study/run-file.ts';
import { type Move, writtenSize } from '../../models/move.ts';
import { PRECISION } from './record.ts';

export const VARIANT_METHOD = { name: 'targeted', target: 'quantile', precision: PRECISION, audit: 4 };

/** The keys that decide which valuations a run asks for, apart from its analyses. */
export const SEARCH_KEYS = ['method', 'screen', 'levels', 'upperBound', 'confidence', 'refinePaths'];

/** `keys`, with these of them as `from` has them. */
export const withKeysOf = (keys: Keys, from: Keys, names: readonly string[]): Keys => ({
  ...keys,
  ...Object.fromEntries(names.map((name) => [name, from[name]])),
});

export const isRegulation = (entry: unknown): boolean =>
  entry === 'regulation' || (entry as Keys).name === 'regulation';

export const analysesIn = ({ analyses = [] }: Keys): unknown[] => analyses as unknown[];

/** A move as a run file has it. */
export const moveKey = (move: Move): Keys =>
  Object.fromEntries(Object.entries(move).map(([name, size]) => [name, writtenSize(name, size)]));

/**
 * The keys of a variant that starts from the finished run at `earlier`. A method that is no search stays as it is, or the
 * difference between two methods would pass for a change. So does a search that measures the capital from a row of the table.
 */
export function variantKeys(keys: Keys, runFile: RunFile, earlier: { path: string; isFromToday: boolean }): Keys {
  const { method, screen } = runFile;
  const lean = {
    ...withKeysOf(keys, {}, ['levels', 'upperBound', 'refinePaths']),
    analyses: analysisNamed(runFile, 'regulation') && analysesIn(keys).filter(isRegulation),
  };
  if (method.name !== 'targeted' && !(method.name === 'certified' && (method.probes || earlier.isFromToday)))
    return lean;
  const { budget, roundSize } = method;
  const { paths, sample, column, model } = ownScreen(runFile);
  const missProbability = 'missProbability' in method ? method.missProbability : undefined;
  return {
    ...lean,
    method: { ...VARIANT_METHOD, missProbability, budget, roundSize },
    screen: screen === false || (column ?? model) ? keys.screen : { run: earlier.path, paths, sample },
  };
}
