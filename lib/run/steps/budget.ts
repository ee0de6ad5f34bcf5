// A method's budget of valuations is the one setting that a run may go on with more of.

import { InputError } from '../../errors.ts';
import type { RunFile } from '../../inputs/study/run-file.ts';
import { grouped } from '../../wording.ts';
import { KEYS } from '../store/keys.ts';
import type { RecheckedResumption, Study } from '../store/records.ts';
import { roundSchema } from '../store/rounds.ts';
import type { RunFolder } from '../store/run-folder.ts';

export const budgetOf = ({ method }: RunFile): number => ('budget' in method ? method.budget : undefined) ?? Infinity;

/** `raised` is as a resumption records it. */
export function withBudget(study: Study, raised?: number | null): Study {
  if (raised === undefined) return study;
  const method = { ...study.runFile.method, budget: raised ?? undefined };
  return { ...study, runFile: { ...study.runFile, method } };
}

/** As a resumption records it: nothing unless it is more than the run began with. `asked` comes from a command. */
export function raisedBudget(
  { begun, now }: { begun: Study; now: Study },
  earlier: readonly RecheckedResumption[],
  asked?: number,
): number | null | undefined {
  const first = budgetOf(begun.runFile);
  const recorded = earlier.map(({ budget = first }) => budget ?? Infinity);
  const soFar = Math.max(first, ...recorded);
  const wanted = asked ?? (budgetOf(now.runFile) > first ? budgetOf(now.runFile) : soFar);
  if (wanted < soFar) {
    const has = soFar === Infinity ? 'has no budget' : `has a budget of ${grouped(soFar)}`;
    throw new InputError(`The run ${has}, and a budget can only be raised.`);
  }
  return wanted === first ? undefined : wanted === Infinity ? null : wanted;
}

/** The round in which the method gave up for want of a budget that it now has, if it did. */
export async function roundToReopen(folder: RunFolder, raised?: number | null): Promise<number | undefined> {
  if (raised === undefined) return undefined;
  for (let round = 1; ; round++) {
    const closed = await folder.find(KEYS.round(round), roundSchema);
    if (!closed) return undefined;
    if (closed.conclusion)
      return closed.conclusion.status === 'incomplete' && closed.valuations < (raised ?? Infinity) ? round : undefined;
  }
}
