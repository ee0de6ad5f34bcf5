import { step } from '../lib/hosts/aws/function-tools.ts';
import { disclosed } from '../lib/hosts/aws/withheld.ts';
import { type FailedEvent, messageIn, recordFailure } from '../lib/run/steps/record-failure.ts';

export function handler({ execution, state }: FailedEvent): Promise<{ runId: string }> {
  return step({ runId: state.runId }, async (tools) => {
    const Cause = await disclosed(tools.folder, messageIn(state.error.Cause ?? ''));
    return recordFailure({ execution, state: { ...state, error: { ...state.error, Cause } } }, tools);
  });
}
