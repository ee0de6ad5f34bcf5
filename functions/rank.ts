import { step } from '../lib/hosts/aws/function-tools.ts';
import { rank } from '../lib/run/steps/rank.ts';
import type { RunState } from '../lib/run/steps/state.ts';

export function handler(state: RunState): Promise<RunState> {
  return step(state, (tools) => rank(state, tools));
}
