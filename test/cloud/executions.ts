// Step Functions' API over the local interpreter, with the ways in which AWS differs from it that matter here.
import { randomUUID } from 'node:crypto';
import { execute } from '../../lib/runners/interpreter.ts';
import { MACHINE } from './assembly.ts';

const PAGE = 2;

const tasksOf = ({ States }) =>
  Object.entries(States).flatMap(([name, state]) =>
    state.ItemProcessor ? tasksOf(state.ItemProcessor) : state.Resource ? [[name, state]] : [],
  );

/** `callTask(resource, event)` resolves to `{output}` or `{error}`, and `send` puts a message on a queue. */
export function executionService(definition, callTask, send) {
  const executions = new Map();
  const tasks = tasksOf(definition);
  /** The tasks that wait for a callback, by their token. */
  const callbacks = new Map();

  async function sendAndWait(execution, { QueueUrl, MessageBody }) {
    const token = randomUUID();
    const attempt = execution.redriveCount;
    const isOpen = () => execution.status === 'RUNNING' && execution.redriveCount === attempt;
    const answered = new Promise((resolve) => callbacks.set(token, { isOpen, resolve }));
    await send({ QueueUrl, MessageBody: { ...MessageBody, token } });
    return answered;
  }

  function run(execution, startAt, input) {
    const attempt = execution.redriveCount;
    const handler =
      (name, { Resource }) =>
      async (event) => {
        if (execution.status !== 'RUNNING' || execution.redriveCount !== attempt) return new Promise(() => {});
        if (Resource === 'arn:aws:states:::sqs:sendMessage.waitForTaskToken') return sendAndWait(execution, event);
        if (name === 'RecordFailure' && event.state.error.Error === 'RunFailed') {
          event.state.error = {
            Error: 'States.ExceedToleratedFailureThreshold',
            Cause: 'The specified tolerated failure threshold was exceeded',
          };
        }
        if (name !== 'Value' && name !== 'RecordShardFailure') execution.entered = [name, event.state ?? event];
        // The interpreter takes the input of the state that it starts from for that of the execution.
        if (name === 'Prepare') event.execution.Input = JSON.parse(execution.input);
        execution.tasks.push(name);
        execution.largestPayload = Math.max(execution.largestPayload, JSON.stringify(event).length);
        const { output, error } = await callTask(Resource, event, name);
        if (error) throw Object.assign(new Error(JSON.stringify(error)), { name: error.errorType });
        return output;
      };
    const context = {
      Task: { Token: 'replaced as the message is sent' },
      Execution: {
        Id: execution.executionArn,
        Input: JSON.parse(execution.input),
        ...(attempt && { RedriveCount: attempt }),
      },
    };
    execution.status = 'RUNNING';
    execution.finished = execute(
      { ...definition, StartAt: startAt },
      Object.fromEntries(tasks.map(([name, state]) => [name, handler(name, state)])),
      input,
      { context, retryMilliseconds: 1 },
    ).then(
      (output) => Object.assign(execution, { status: 'SUCCEEDED', output: JSON.stringify(output) }),
      ({ cause }) => Object.assign(execution, { status: 'FAILED', error: cause.name, cause: cause.message }),
    );
  }

  const refusal = (__type) => ({ __type, message: __type });
  const named =
    (act) =>
    ({ executionArn }) => {
      const execution = [...executions.values()].find((each) => each.executionArn === executionArn);
      return execution ? (act(execution) ?? {}) : refusal('ExecutionDoesNotExist');
    };
  const described = ({ executionArn, name, status, startDate, input, output, error, cause }) => ({
    executionArn,
    name,
    status,
    startDate,
    input,
    output,
    error,
    cause,
  });

  const api = {
    StartExecution({ name, input }) {
      const known = executions.get(name);
      if (known)
        return known.status === 'RUNNING' && known.input === input
          ? described(known)
          : refusal('ExecutionAlreadyExists');
      if (!/^[\w-]{1,80}$/.test(name)) return refusal('InvalidName');
      const executionArn = `${MACHINE.replace('stateMachine', 'execution')}:${name}`;
      const execution = {
        executionArn,
        name,
        input,
        startDate: Date.now() / 1000,
        redriveCount: 0,
        tasks: [],
        largestPayload: 0,
      };
      executions.set(name, execution);
      run(execution, definition.StartAt, JSON.parse(input));
      return described(execution);
    },
    SendTaskHeartbeat: ({ taskToken }) => (callbacks.get(taskToken)?.isOpen() ? {} : refusal('TaskTimedOut')),
    SendTaskSuccess({ taskToken, output }) {
      if (!callbacks.get(taskToken)?.isOpen()) return refusal('TaskTimedOut');
      callbacks.get(taskToken).resolve(JSON.parse(output));
      callbacks.delete(taskToken);
      return {};
    },
    DescribeExecution: named(described),
    ListExecutions({ nextToken = '0' }) {
      const all = [...executions.values()].reverse();
      const end = Number(nextToken) + PAGE;
      return {
        executions: all.slice(end - PAGE, end).map(described),
        nextToken: end < all.length ? String(end) : undefined,
      };
    },
    StopExecution: named((execution) => {
      execution.status = 'ABORTED';
    }),
    /** Reruns the state that did not succeed, with the input that it had. */
    RedriveExecution: named((execution) => {
      if (execution.tooOld) return refusal('ExecutionNotRedrivable');
      execution.redriveCount++;
      execution.error = execution.cause = undefined;
      run(execution, ...execution.entered);
    }),
  };
  return { executions, api };
}
