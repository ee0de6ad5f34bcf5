import { step } from '../lib/runners/aws/function-tools.ts';
import { type Published, publish } from '../lib/steps/publish.ts';
import type { RunState } from '../lib/steps/state.ts';

export function handler(state: RunState): Promise<Published> {
  return step(state.runId, (tools) => publish(state, tools));
}
