import { step } from '../lib/hosts/aws/function-tools.ts';
import { converge } from '../lib/run/steps/converge.ts';
import type { RunState } from '../lib/run/steps/state.ts';

export function handler(state: RunState): Promise<RunState> {
  return step(state, (tools) => converge(state, tools));
}
