import { KEYS } from '../../run/store/keys.ts';
import type { Store } from '../../run/store/store.ts';

/**
 * For a Value function. Lambda lets one run to its end after its run was cancelled. If the run has gone on by then, perhaps
 * with another model, no test has compared the two on this shard, so it is not written.
 */
export function fencedStore(store: Store, resumption: number): Store {
  return {
    ...store,
    create: async (key, bytes) => !(await store.has(KEYS.resumedModel(resumption + 1))) && store.create(key, bytes),
  };
}
