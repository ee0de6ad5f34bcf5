import { step } from '../lib/runners/aws/function-tools.ts';
import { type FailedEvent, recordFailure } from '../lib/steps/record-failure.ts';

export function handler(event: FailedEvent): Promise<{ runId: string }> {
  return step(event.state.runId, (tools) => recordFailure(event, tools));
}
