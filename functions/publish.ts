import { costSchema, estimateCost } from '../lib/runners/aws/cost.ts';
import { setting, step } from '../lib/runners/aws/function-tools.ts';
import { type Published, publish } from '../lib/steps/publish.ts';
import type { RunState } from '../lib/steps/state.ts';
import { KEYS } from '../lib/storage/keys.ts';
import { lineageSchema } from '../lib/storage/lineage.ts';

export function handler(state: RunState): Promise<Partial<Published> & { estimatedCost: number }> {
  return step(state, async (tools) => {
    const published = await publish(state, tools);
    const estimate = estimateCost(await tools.folder.read(KEYS.lineage, lineageSchema), JSON.parse(setting('sizes')));
    const { total } = await tools.folder.settle(KEYS.cost, costSchema, estimate);
    return { ...published, estimatedCost: total };
  });
}
