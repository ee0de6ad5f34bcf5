import { consolidatedModel } from './consolidated.ts';
import type { ModelHost, Watch } from './host.ts';
import { kindOfPrepared, type PreparedModel, preparedParts } from './kinds.ts';
import type { Instruments, Model, Outcome } from './model.ts';

/**
 * Hands over no outcome until a look at the model's files has passed after it was made, so that none can come of a changed
 * file. Quick lots wait for one look together.
 */
export function guardedModel(model: Model, watch: Watch): Model {
  return async function* (jobs, caller) {
    let due = 0;
    const look = async (how: () => Promise<void>): Promise<void> => {
      const started = performance.now();
      await how();
      caller?.waited?.((performance.now() - started) / 1000);
      due = performance.now() + 1000 * watch.restSeconds();
    };
    await look(watch.lookIfDue);
    const held: Outcome[][] = [];
    let thrown: { error: unknown } | undefined;
    try {
      for await (const lot of model(jobs, caller)) {
        held.push(lot);
        if (performance.now() < due && !lot.some((outcome) => 'failure' in outcome)) continue;
        const outcomes = held.splice(0).flat();
        await look(watch.look);
        yield outcomes;
      }
    } catch (error) {
      thrown = { error };
    }
    if (held.length > 0) {
      await look(watch.look);
      yield held.flat();
    }
    if (thrown) throw thrown.error;
  };
}

async function loadParts(model: PreparedModel, columns: readonly string[], host: ModelHost): Promise<Model> {
  if (model.kind === 'screened') {
    const [full, screen] = await Promise.all([model.full, model.screen].map((each) => loadParts(each, columns, host)));
    // The screen has a round of its own, so no shard mixes the two.
    return (jobs, caller) => (jobs[0]?.screen ? screen : full)(jobs, caller);
  }
  if (model.kind !== 'list') {
    const kind = kindOfPrepared(model);
    return kind.builtin && host.inThreads ? host.inThreads(model, columns) : kind.load(model, columns, host);
  }
  const parts = await Promise.all(model.parts.map((part) => loadParts(part, columns, host)));
  return consolidatedModel(model.names, parts, model.lot);
}

/** `columns` are the names of the numbers in a job's point. */
export async function loadModel(model: PreparedModel, columns: readonly string[], host: ModelHost): Promise<Model> {
  const code = preparedParts(model)
    .map((part) => kindOfPrepared(part).watched?.(part) ?? {})
    .filter(({ listing, scripts = {} }) => listing || Object.keys(scripts).length > 0);
  // The watch begins first, as a module may read its files while it loads.
  const watch = code.length > 0 ? await host.watchFiles(code) : undefined;
  const loaded = await loadParts(model, columns, host);
  return watch ? guardedModel(loaded, watch) : loaded;
}

/** Those of a single model that has any. */
export function loadInstruments(model: PreparedModel): Instruments | undefined {
  return model.kind === 'list' || model.kind === 'screened' ? undefined : kindOfPrepared(model).instruments?.(model);
}
