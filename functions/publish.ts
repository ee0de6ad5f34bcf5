import { costSchema, estimateCost } from '../lib/hosts/aws/cost.ts';
import { setting, step } from '../lib/hosts/aws/function-tools.ts';
import { type Published, publish } from '../lib/run/steps/publish.ts';
import type { RunState } from '../lib/run/steps/state.ts';
import { KEYS } from '../lib/run/store/keys.ts';
import { lineageSchema } from '../lib/run/store/lineage.ts';

export function handler(state: RunState): Promise<Partial<Published> & { estimatedCost: number }> {
  return step(state, async (tools) => {
    const published = await publish(state, tools);
    const estimate = estimateCost(await tools.folder.read(KEYS.lineage, lineageSchema), JSON.parse(setting('sizes')));
    const { total } = await tools.folder.settle(KEYS.cost, costSchema, estimate);
    return { ...published, estimatedCost: total };
  });
}
