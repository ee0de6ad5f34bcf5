// Step Functions' API over the local interpreter, with the ways in which AWS differs from it that matter here.
import { randomUUID } from 'node:crypto';
import { execute } from '../../lib/hosts/interpreter.ts';
import { MACHINE } from './assembly.ts';
import { childrenOf, runMap } from './map-run.ts';

const PAGE = 2;

const tasksOf = ({ States }) =>
  Object.entries(States).flatMap(([name, state]) =>
    state.ItemProcessor ? tasksOf(state.ItemProcessor) : state.Resource ? [[name, state]] : [],
  );

const handlersFor = (definition, handler) =>
  Object.fromEntries(tasksOf(definition).map(([name, state]) => [name, (event) => handler(name, state, event)]));
const never = () => new Promise(() => {});

/**
 * `callTask(resource, event)` resolves to `{output}` or `{error}`, `send` puts a message on a queue, and `use` is told
 * of any other call that the machine's role makes.
 */
export function executionService(definition, { callTask, send, use }) {
  const executions = new Map();
  /** The tasks that wait for a callback, by their token. */
  const callbacks = new Map();
  /** An execution keeps the one that it began with. */
  let deployed = { definition, revisionId: 'first' };

  async function task(execution, isLive, name, { Resource }, event) {
    if (Resource === 'arn:aws:states:::aws-sdk:sfn:describeExecution') {
      use('states:DescribeExecution', event.ExecutionArn);
      const { status, redriveCount } = api.DescribeExecution({ executionArn: event.ExecutionArn });
      return { Status: status, RedriveCount: redriveCount };
    }
    if (Resource === 'arn:aws:states:::sqs:sendMessage.waitForTaskToken') {
      const token = randomUUID();
      const answered = new Promise((resolve) => callbacks.set(token, { isOpen: isLive, resolve }));
      await send({ QueueUrl: event.QueueUrl, MessageBody: { ...event.MessageBody, token } });
      return answered;
    }
    execution.tasks.push(name);
    execution.largestPayload = Math.max(execution.largestPayload, JSON.stringify(event).length);
    const { output, error } = await callTask(Resource, event, name);
    execution.history.push(JSON.stringify([event, output, error]));
    if (!isLive()) return never();
    if (error) throw Object.assign(new Error(JSON.stringify(error)), { name: error.errorType });
    return output;
  }

  function runChild(execution, { ItemProcessor }, child, isLive) {
    if (!isLive()) return never();
    const [StartAt, input] = child.entered ?? [ItemProcessor.StartAt, child.input];
    const context = {
      Task: { Token: 'replaced as the message is sent' },
      Execution: { RedriveCount: child.redriveCount },
    };
    const handlers = handlersFor(ItemProcessor, (name, state, event) => {
      if (!isLive()) return never();
      child.entered = [name === 'AskWorker' ? 'AskWorkers' : name, event.state ?? child.input];
      return task(execution, isLive, name, state, event);
    });
    return execute({ ...ItemProcessor, StartAt }, handlers, input, { context, retryMilliseconds: 1 });
  }

  function run(execution, StartAt, input) {
    const attempt = execution.redriveCount;
    const isLive = () => execution.status === 'RUNNING' && execution.redriveCount === attempt;
    const { ValueShards: map, ...others } = execution.definition.States;
    const { ResultPath, Catch, Next } = map;
    const ValueShards = { Type: 'Task', Resource: 'map', TimeoutSeconds: 3600, ResultPath, Catch, Next };
    const parent = { StartAt, States: { ...others, ValueShards } };
    const handlers = handlersFor(parent, (name, state, event) => {
      if (!isLive()) return never();
      const isResumed = execution.entered?.[0] === name;
      execution.entered = [name, event.state ?? event];
      // The interpreter takes the input of the state that it starts from for that of the execution.
      if (name === 'Prepare') event.execution.Input = JSON.parse(execution.input);
      if (name !== 'ValueShards') return task(execution, isLive, name, state, event);
      if (!isResumed) execution.children = childrenOf(map, event);
      return runMap(map, event, execution.children, (child, mapIsLive) =>
        runChild(execution, map, child, () => isLive() && mapIsLive()),
      );
    });
    const Execution = {
      Id: execution.executionArn,
      Input: JSON.parse(execution.input),
      ...(attempt && { RedriveCount: attempt }),
    };
    execution.status = 'RUNNING';
    execution.finished = execute(parent, handlers, input, { context: { Execution }, retryMilliseconds: 1 }).then(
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
  const described = ({ executionArn, name, status, startDate, input, output, error, cause, redriveCount }) => ({
    redriveCount,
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
      if (!input.startsWith('{')) return refusal('InvalidExecutionInput');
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
        ...deployed,
        tasks: [],
        history: [],
        largestPayload: 0,
      };
      executions.set(name, execution);
      run(execution, deployed.definition.StartAt, JSON.parse(input));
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
    GetExecutionHistory: named(() => ({ events: [] })),
    DescribeStateMachine: () => ({ revisionId: deployed.revisionId }),
    DescribeStateMachineForExecution: named(({ revisionId }) => ({ revisionId })),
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
  const deploy = (changed) => {
    deployed = { definition: changed, revisionId: randomUUID() };
  };
  return { executions, api, deploy };
}
