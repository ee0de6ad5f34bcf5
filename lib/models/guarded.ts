import type { Watch } from './host.ts';
import type { Model, Outcome } from './model.ts';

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
