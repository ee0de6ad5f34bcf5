import { type Published, publish } from '../lib/run/steps/publish.ts';
import type { RunState } from '../lib/run/steps/state.ts';
import { step } from '../lib/runners/aws/function-tools.ts';

export function handler(state: RunState): Promise<Published> {
  return step(state.runId, (tools) => publish(state, tools));
}
