import { StateMachine } from 'aws-local-stepfunctions';

type Definition = ConstructorParameters<typeof StateMachine>[0];
type Json = Parameters<StateMachine['run']>[0];

// biome-ignore lint/suspicious/noExplicitAny: a handler declares the event that the definition sends it
export type TaskHandlers = Record<string, (event: any) => Promise<unknown>>;

const PAYLOAD_LIMIT = 256 * 1024;

// The interpreter's one need beyond Node 20.
(Promise as { withResolvers?: unknown }).withResolvers ??= () => {
  const settlers = {};
  const promise = new Promise((resolve, reject) => Object.assign(settlers, { resolve, reject }));
  return { promise, ...settlers };
};

function taskNames({ States }: Pick<Definition, 'States'>): string[] {
  return Object.entries(States).flatMap(([name, state]) => {
    if (state.Type === 'Map') return taskNames((state as unknown as { ItemProcessor: Definition }).ItemProcessor);
    return state.Type === 'Task' ? [name] : [];
  });
}

/** A payload as AWS would pass it on. The interpreter neither serialises payloads nor limits their size. */
function overTheWire(task: string, payload: unknown): Json {
  const text = JSON.stringify(payload ?? null);
  if (Buffer.byteLength(text) <= PAYLOAD_LIMIT) return JSON.parse(text);
  throw Object.assign(new Error(`A payload of ${task} is over 256 KiB.`), { name: 'States.DataLimitExceeded' });
}

/** Runs an ASL definition in this process, with a handler for each Task state. */
export function execute(
  definition: Definition,
  handlers: TaskHandlers,
  input: object,
  options: { context: Record<string, unknown>; retryMilliseconds?: number },
): Promise<unknown> {
  const tasks = taskNames(definition);
  // Without a handler, the interpreter would call the real Lambda service.
  const unhandled = tasks.find((task) => !handlers[task]);
  if (unhandled) throw new Error(`The state ${unhandled} has no local handler.`);
  const forEachTask = <Value>(value: (task: string) => Value) =>
    Object.fromEntries(tasks.map((task) => [task, value(task)]));
  const { context, retryMilliseconds } = options;

  // The definition's resources are placeholders, so it is validated in the tests and not here.
  return new StateMachine(definition, { validationOptions: { noValidate: true } }).run(input as Json, {
    context,
    overrides: {
      taskResourceLocalHandlers: forEachTask(
        (task) => async (event: Json) => overTheWire(task, await handlers[task](overTheWire(task, event))),
      ),
      retryIntervalOverrides: retryMilliseconds === undefined ? undefined : forEachTask(() => retryMilliseconds),
    },
  }).result;
}
