// The executions of a run. The first has the run's id for a name, and any that goes on with it adds `--2`, `--3`, ...

import { setTimeout as sleep } from 'node:timers/promises';
import {
  DescribeExecutionCommand,
  type DescribeExecutionOutput,
  DescribeStateMachineCommand,
  DescribeStateMachineForExecutionCommand,
  type ExecutionListItem,
  paginateListExecutions,
  RedriveExecutionCommand,
  type SFNClient,
  StartExecutionCommand,
  StopExecutionCommand,
} from '@aws-sdk/client-sfn';
import { resultSchema } from '../../analyses/registry.ts';
import { InputError } from '../../errors.ts';
import { KEYS } from '../../run/store/keys.ts';
import { RunFolder } from '../../run/store/run-folder.ts';
import { quote } from '../../wording.ts';
import type { StackBucket } from './bucket.ts';
import { asking, awsFault, isRefusal, unless } from './faults.ts';
import type { RunInput } from './inbox.ts';

const NUMBER = /--(\d+)$/;
/** How long a change that Step Functions has accepted is awaited in its descriptions. */
const LAG_SECONDS = 60;

export const runIdIn = (executionName: string): string => executionName.replace(NUMBER, '');

const numberIn = (executionName: string): number => Number(NUMBER.exec(executionName)?.[1] ?? 1);
const nameFor = (runId: string, number: number): string => (number > 1 ? `${runId}--${number}` : runId);

export const isRunId = (text: string): boolean => /^[A-Za-z0-9][\w-]{0,79}$/.test(text);

/** An id goes into a key and into a path, so it is checked wherever the user types one. An execution's name does too. */
export function checkedRunId(typed: string): string {
  if (isRunId(typed)) return runIdIn(typed);
  throw new InputError(`${quote(typed)} is not the id of a run. \`tailbound runs\` lists them.`);
}

export function noSuchRun(runId: string): InputError {
  return new InputError(`There is no run ${quote(runId)}. \`tailbound runs\` lists them.`);
}

export const isUnderWay = (execution?: DescribeExecutionOutput): boolean =>
  execution?.status === 'RUNNING' || execution?.status === 'PENDING_REDRIVE';

export class Executions {
  readonly machine: string;
  readonly #sfn: SFNClient;
  readonly #bucket: StackBucket;
  /** The highest number that each run is known to have had. */
  readonly #numbers = new Map<string, number>();

  constructor(sfn: SFNClient, stateMachineArn: string, bucket: StackBucket) {
    this.#sfn = sfn;
    this.machine = stateMachineArn;
    this.#bucket = bucket;
  }

  /** The latest execution of each of the latest runs, newest first. */
  async list(most: number): Promise<ExecutionListItem[]> {
    const runs = new Map<string, ExecutionListItem>();
    try {
      for await (const page of paginateListExecutions({ client: this.#sfn }, { stateMachineArn: this.machine })) {
        for (const each of page.executions ?? [])
          if (!runs.has(runIdIn(each.name ?? ''))) runs.set(runIdIn(each.name ?? ''), each);
        if (runs.size >= most) break;
      }
    } catch (error) {
      throw awsFault(this.machine, error, 'states:ListExecutions');
    }
    return [...runs.values()].slice(0, most);
  }

  /** Nothing if there is no such execution. Step Functions forgets one after 90 days. */
  describe(name: string): Promise<DescribeExecutionOutput | undefined> {
    const executionArn = this.arnOf(name);
    const describing = this.#sfn.send(new DescribeExecutionCommand({ executionArn }));
    return asking(executionArn, 'states:DescribeExecution', unless(/^ExecutionDoesNotExist$/, describing));
  }

  async latest(runId: string): Promise<DescribeExecutionOutput | undefined> {
    let number = this.#numbers.get(runId) ?? (await this.#recordedNumber(runId));
    while (await this.describe(nameFor(runId, number + 1))) number++;
    this.#numbers.set(runId, number);
    return this.describe(nameFor(runId, number));
  }

  async cancel(runId: string): Promise<void> {
    const execution = await this.latest(runId);
    if (!execution) throw noSuchRun(runId);
    const { executionArn = '', status } = execution;
    if (status !== 'RUNNING') throw new InputError(`The run ${runId} cannot be cancelled: its status is ${status}.`);
    const stopping = this.#sfn.send(new StopExecutionCommand({ executionArn, cause: 'tailbound cancel' }));
    await asking(executionArn, 'states:StopExecution', stopping);
  }

  /** Redrives the latest execution. If the settings or the stack have changed, or AWS refuses, it starts another. */
  async goOn(runId: string, changes: NonNullable<RunInput['resume']>): Promise<void> {
    const execution = await this.latest(runId);
    const store = this.#bucket.store(runId);
    if (!execution && !(await store.has(KEYS.study))) throw noSuchRun(runId);
    if (isUnderWay(execution))
      throw new InputError(`The run ${runId} cannot be redriven: its status is ${execution?.status}.`);
    const unchanged = Object.values(changes).every((each) => each === undefined);
    if (execution && execution.status !== 'SUCCEEDED' && unchanged) {
      if ((await this.#isCurrent(execution)) && (await this.#redrive(execution)))
        return this.#untilShown(execution.name ?? runId, (execution.redriveCount ?? 0) + 1);
    }
    if (await store.has(KEYS.lineage)) {
      const { status } = await new RunFolder(store).read(KEYS.result, resultSchema);
      if (status !== 'incomplete') throw new InputError(`The run ${runId} cannot be redriven: it has finished.`);
      if (!changes.budget)
        throw new InputError(`The run ${runId} has used up its budget. Give a larger one with --budget.`);
    }
    const before = JSON.parse(execution?.input ?? '{}') as Partial<RunInput>;
    const resume = { budget: changes.budget, concurrency: changes.concurrency ?? before.resume?.concurrency };
    const input: RunInput = { runId, upload: before.upload, resume };
    const name = nameFor(runId, (this.#numbers.get(runId) ?? 1) + 1);
    const command = new StartExecutionCommand({ stateMachineArn: this.machine, name, input: JSON.stringify(input) });
    await asking(this.machine, 'states:StartExecution', this.#sfn.send(command));
    await this.#untilShown(name, 0);
  }

  consoleUrl(runId: string): string {
    const region = this.machine.split(':')[3];
    return `https://console.aws.amazon.com/states/home?region=${region}#/v2/executions/details/${this.arnOf(runId)}`;
  }

  /** Whether the execution has the stack's present definition. If not, a redrive would run the code from before the deployment. */
  async #isCurrent({ executionArn }: DescribeExecutionOutput): Promise<boolean> {
    const includedData = 'METADATA_ONLY';
    const [then, now] = await Promise.all([
      this.#sfn.send(new DescribeStateMachineForExecutionCommand({ executionArn, includedData })),
      this.#sfn.send(new DescribeStateMachineCommand({ stateMachineArn: this.machine, includedData })),
    ]).catch((error: unknown) =>
      isRefusal(error) ? [] : Promise.reject(awsFault(this.machine, error, 'states:DescribeStateMachine')),
    );
    // If the role may not read the definitions, the answer is no, since a new execution is always safe.
    return then !== undefined && then.revisionId === now.revisionId;
  }

  /** Returns whether Step Functions still allows it. */
  async #redrive({ executionArn = '' }: DescribeExecutionOutput): Promise<boolean> {
    const redriving = this.#sfn.send(new RedriveExecutionCommand({ executionArn })).then(() => true);
    return (
      (await asking(executionArn, 'states:RedriveExecution', unless(/^ExecutionNotRedrivable$/, redriving))) ?? false
    );
  }

  /** A description may lag behind a start or a redrive, and a `watch` that followed would report the old failure. */
  async #untilShown(name: string, redrives: number): Promise<void> {
    for (let seconds = 0; seconds < LAG_SECONDS; seconds++) {
      const shown = await this.describe(name).catch(() => undefined);
      if (shown && (shown.redriveCount ?? 0) >= redrives) return;
      await sleep(1000);
    }
  }

  /** The run's folder remembers executions that Step Functions has forgotten. */
  async #recordedNumber(runId: string): Promise<number> {
    const resumptions = await new RunFolder(this.#bucket.store(runId)).allResumptions();
    return Math.max(1, ...resumptions.map(({ execution }) => numberIn(execution)));
  }

  arnOf(name: string): string {
    return `${this.machine.replace(':stateMachine:', ':execution:')}:${name}`;
  }
}
