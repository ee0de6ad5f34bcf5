// A few valuations of today's balance sheet, made before a set's runs. They show whether the model follows a move, and whether it
// is still the model that made a finished run.

import { dirname, resolve } from 'node:path';
import { InputError, ModelError } from '../../errors.ts';
import { carriedAt, extractedRow, modelColumns } from '../../inputs/scenarios/scenarios.ts';
import { firstContext } from '../../inputs/study/method-setup.ts';
import type { CheckedStudy } from '../../inputs/study/read-study.ts';
import { loadModel } from '../../models/load.ts';
import { type Move, movedAlone, moveText, namesMoved } from '../../models/move.ts';
import { isBase, isUnmoved } from '../../purposes.ts';
import type { Run } from '../../run/run.ts';
import { differ, twoValues } from '../../run/steps/repeats.ts';
import { checkedWorkers } from '../local.ts';
import { localHost } from '../local-host.ts';

export interface BaseValues {
  /** Absent if the run file gives own funds today. */
  unmoved?: number;
  /** The moves that leave them as they are. */
  idle: Move[];
}

/** Each name of these moves alone, at the first size that it has. */
export const eachAlone = (moves: readonly Move[]): Move[] => [
  ...new Map(
    moves.toReversed().flatMap((move) => namesMoved(move).map((name) => [name, { [name]: move[name] }])),
  ).values(),
];

/** Without any move, and under each of `moves`. The study's own move is left out. */
export async function baseValues(
  runFile: string,
  study: CheckedStudy,
  moves: readonly Move[],
  { workers, signal }: { workers?: number; signal?: AbortSignal },
): Promise<BaseValues> {
  const { scenarios, runFile: settings } = study;
  const { base } = firstContext(study, scenarios);
  if (!base) return { idle: [] };
  const { row, point, paths = settings.innerPaths } = base;
  const job = {
    point: extractedRow(scenarios, row, point) ?? point,
    carried: carriedAt(scenarios.carried, row),
    id: scenarios.ids[row],
    today: point.length === 0,
    paths,
    seed: settings.seed,
  };
  const none = movedAlone(Object.assign({}, settings.move, ...moves));
  const jobs = [{}, ...moves].map((move) => ({
    ...job,
    move: Object.keys(none).length > 0 ? { ...none, ...move } : undefined,
  }));
  const host = localHost(dirname(resolve(runFile)), checkedWorkers(workers));
  signal?.addEventListener('abort', host.close);
  const values: number[] = [];
  try {
    const model = await loadModel(study.prepared, modelColumns(scenarios).names, host);
    for await (const outcomes of model(jobs, { signal, ahead() {}, retrying() {} }))
      for (const outcome of outcomes) {
        if ('failure' in outcome)
          throw new ModelError(
            `${study.model.name} failed with ${moveText(moves[values.length - 1] ?? {})}: ${outcome.failure}`,
          );
        values.push(outcome.value);
      }
  } finally {
    signal?.removeEventListener('abort', host.close);
    await host.close();
    signal?.throwIfAborted();
  }
  return { unmoved: values[0], idle: moves.filter((_, at) => values[at + 1] === values[0]) };
}

/** A file that the model does not list may change while a set is under way, or after it. That would pass for the effect of a move. */
export async function refuseChangedModel(run: Run, { unmoved: now }: BaseValues): Promise<void> {
  const ledger = await run.ledger();
  const stored = (ledger.find(isUnmoved) ?? ledger.find(isBase))?.value;
  if (now === undefined || stored === undefined || !differ(stored, now, 0) || twoValues(ledger)) return;
  throw new InputError(
    `${run.folder.store.location}: the model has changed. Without a move, own funds were ${stored} in this run, and ${now} when this command began. Start again in a new folder.`,
  );
}
