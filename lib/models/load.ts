import { consolidatedModel } from './consolidated.ts';
import type { ModelHost } from './host.ts';
import { kindOfPrepared, type PreparedModel } from './kinds.ts';
import type { Instruments, Model } from './model.ts';

/** `columns` are the names of the numbers in a job's point. */
export async function loadModel(model: PreparedModel, columns: readonly string[], host: ModelHost): Promise<Model> {
  if (model.kind === 'screened') {
    const [full, screen] = await Promise.all([model.full, model.screen].map((each) => loadModel(each, columns, host)));
    // The screen has a round of its own, so no shard mixes the two.
    return (jobs, caller) => (jobs[0]?.screen ? screen : full)(jobs, caller);
  }
  if (model.kind !== 'list') {
    const kind = kindOfPrepared(model);
    return kind.builtin && host.inThreads ? host.inThreads(model, columns) : kind.load(model, columns, host);
  }
  const parts = await Promise.all(model.parts.map((part) => loadModel(part, columns, host)));
  return consolidatedModel(model.names, parts, model.lot);
}

/** Those of a single model that has any. */
export function loadInstruments(model: PreparedModel): Instruments | undefined {
  return model.kind === 'list' || model.kind === 'screened' ? undefined : kindOfPrepared(model).instruments?.(model);
}
