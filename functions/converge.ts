import { step } from '../lib/runners/aws/function-tools.ts';
import { converge } from '../lib/steps/converge.ts';
import type { RunState } from '../lib/steps/state.ts';

export function handler(state: RunState): Promise<RunState> {
  return step(state, (tools) => converge(state, tools));
}
