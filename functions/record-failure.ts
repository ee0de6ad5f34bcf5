import { type FailedEvent, recordFailure } from '../lib/run/steps/record-failure.ts';
import { step } from '../lib/runners/aws/function-tools.ts';

export function handler(event: FailedEvent): Promise<{ runId: string }> {
  return step(event.state.runId, (tools) => recordFailure(event, tools));
}
