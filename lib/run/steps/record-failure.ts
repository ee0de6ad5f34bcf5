import { DiskFull, errorNamed, InputError } from '../../errors.ts';
import { FORMAT_VERSION } from '../../record-schema.ts';
import { quoteAll } from '../../wording.ts';
import { KEYS } from '../store/keys.ts';
import { type Failure, failureSchema, studySchema } from '../store/records.ts';
import { jsonBytes } from '../store/store.ts';
import type { Execution, StepTools } from './state.ts';

export interface FailedEvent {
  /** The run's execution as it is now. It is absent when a shard fails, as a shard has an execution of its own. */
  execution?: Execution;
  state: {
    runId: string;
    execution?: string;
    round?: number;
    workers?: { name: string }[];
    error: { Error?: string; Cause?: string };
    /** The execution as it was when the error was caught. */
    caught?: { execution: Execution };
  };
}

/** The name of the error with which this step ends an execution. */
const RUN_FAILED = 'RunFailed';
/** All that a distributed Map says of a failed shard, whose own call of this step has recorded the cause. */
const SHARD_FAILED = [RUN_FAILED, 'States.ExceedToleratedFailureThreshold'];

/** Lambda's cause is JSON with a stack trace. The local interpreter's is the plain message. */
export function messageIn(cause: string): string {
  try {
    const { errorMessage } = JSON.parse(cause) as { errorMessage?: unknown };
    return typeof errorMessage === 'string' ? errorMessage : cause;
  } catch {
    return cause;
  }
}

function causeOf({ execution, state: { error, workers = [] } }: FailedEvent): string {
  if (!execution && error.Error === 'States.Timeout' && workers.length > 0)
    return `A shard has waited in vain for the workers of ${quoteAll(workers.map(({ name }) => name))}, as long as a queue keeps it. Start them, and redrive the run.`;
  const message = messageIn(error.Cause || 'No cause was given.');
  if (error.Error !== 'Runtime.OutOfMemory') return message;
  const setting = execution ? 'stepMemory' : 'valueMemory';
  return `A function ran out of memory. Deploy the stack with a larger "${setting}", and redrive the run. ${message}`;
}

async function record({ execution, state }: FailedEvent, { folder }: StepTools): Promise<Failure> {
  const error = state.error.Error ?? 'Error';
  const recorded = SHARD_FAILED.includes(error) && (await folder.find(KEYS.failure, failureSchema));
  if (recorded) return recorded;
  const failure: Failure = {
    formatVersion: FORMAT_VERSION,
    runId: state.runId,
    execution: state.execution ?? execution?.Id ?? '',
    failedAt: new Date().toISOString(),
    error,
    message: causeOf({ execution, state }),
    round: state.round,
  };
  // A run that was refused another run's folder must leave that folder as it found it.
  const owner = await folder.find(KEYS.study, studySchema).catch((unread: unknown) => {
    if (unread instanceof InputError) return { runId: undefined };
    throw unread;
  });
  // A run that waits for values has not failed.
  if ((!owner || owner.runId === state.runId) && error !== 'ValuesNeeded')
    await folder.store.replace(KEYS.failure, jsonBytes(failure)).catch((unwritten: unknown) => {
      // A folder that cannot be written must not hide the failure itself.
      if (!(unwritten instanceof InputError || unwritten instanceof DiskFull)) throw unwritten;
    });
  return failure;
}

/**
 * Leaves failure.json beside the run, and then fails. A redrive reruns the state that failed, and a Fail state would only
 * fail again. So this step is that state: when it sees that it has been redriven, it lets the run go back to Prepare.
 */
export async function recordFailure(event: FailedEvent, tools: StepTools): Promise<{ runId: string }> {
  const { execution, state } = event;
  if ((execution?.RedriveCount ?? 0) > (state.caught?.execution.RedriveCount ?? 0)) return { runId: state.runId };
  const { error, message } = await record(event, tools);
  if (execution) tools.notify({ type: 'failed', error, message });
  // An execution that waits for values must fail to be redriven, but under a name that tells it from a failure.
  throw errorNamed(execution && error === 'ValuesNeeded' ? error : RUN_FAILED, message);
}
