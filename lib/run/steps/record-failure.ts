import { type Failure, FORMAT_VERSION, KEYS, type Study } from '../records.ts';
import { jsonBytes } from '../store.ts';
import type { StepTools } from './state.ts';

export interface FailedState {
  execution: string;
  state: { runId: string; round?: number; error: { Error?: string; Cause?: string } };
}

/** Lambda's cause is JSON with a stack trace. The local interpreter's is the plain message. */
function messageIn(cause: string): string {
  try {
    const { errorMessage } = JSON.parse(cause) as { errorMessage?: unknown };
    return typeof errorMessage === 'string' ? errorMessage : cause;
  } catch {
    return cause;
  }
}

/** Leaves failure.json beside the run, in place of any earlier one. */
export async function recordFailure(
  { execution, state }: FailedState,
  { folder, notify }: StepTools,
): Promise<Failure> {
  const failure: Failure = {
    formatVersion: FORMAT_VERSION,
    runId: state.runId,
    execution,
    failedAt: new Date().toISOString(),
    error: state.error.Error ?? 'Error',
    message: messageIn(state.error.Cause ?? 'No cause was given.'),
    round: state.round,
  };
  // A run that was refused another run's folder must leave that folder as it found it.
  const owner = await folder.json<Study>(KEYS.study).catch(() => ({ runId: undefined }));
  if (!owner || owner.runId === state.runId) {
    await folder.store.remove(KEYS.failure);
    await folder.store.create(KEYS.failure, jsonBytes(failure));
  }
  notify({ type: 'failed', error: failure.error, message: failure.message });
  return failure;
}
