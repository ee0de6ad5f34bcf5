import { rank } from '../lib/run/steps/rank.ts';
import type { RunState } from '../lib/run/steps/state.ts';
import { step } from '../lib/runners/aws/function-tools.ts';

export function handler(state: RunState): Promise<RunState> {
  return step(state.runId, (tools) => rank(state, tools));
}
