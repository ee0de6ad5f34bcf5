import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { S3Client } from '@aws-sdk/client-s3';
import {
  DescribeExecutionCommand,
  type DescribeExecutionOutput,
  type ExecutionListItem,
  paginateListExecutions,
  RedriveExecutionCommand,
  SFNClient,
  StopExecutionCommand,
} from '@aws-sdk/client-sfn';
import { InputError, messageOf, nameOf } from '../../errors.ts';
import { quote } from '../../wording.ts';
import { StackBucket } from './bucket.ts';
import { OUTPUTS } from './settings.ts';

export interface StackOptions {
  stack: string;
  region?: string;
  profile?: string;
}

/** An id goes into a key and into a path, so it is checked wherever the user types one. */
export function checkedRunId(runId: string): string {
  if (/^[A-Za-z0-9][\w-]{0,79}$/.test(runId)) return runId;
  throw new InputError(`${quote(runId)} is not the id of a run. \`tailbound runs\` lists them.`);
}

/** A deployed pipeline, as the commands see it. */
export class Deployment {
  readonly bucket: StackBucket;
  readonly #sfn: SFNClient;
  readonly #stateMachineArn: string;

  constructor(bucket: StackBucket, sfn: SFNClient, stateMachineArn: string) {
    this.bucket = bucket;
    this.#sfn = sfn;
    this.#stateMachineArn = stateMachineArn;
  }

  /** Finds the bucket and the state machine in a stack's outputs. */
  static async find({ stack, region, profile }: StackOptions): Promise<Deployment> {
    const config = { region, profile };
    const { Stacks } = await new CloudFormationClient(config)
      .send(new DescribeStacksCommand({ StackName: stack }))
      .catch((error: unknown) => {
        const hint = 'Check --stack, --region and your AWS credentials.';
        const Kind = nameOf(error) === 'ValidationError' ? InputError : Error;
        throw new Kind(`The stack ${quote(stack)} cannot be read: ${messageOf(error)}. ${hint}`);
      });
    const [bucket, machine] = [OUTPUTS.bucket, OUTPUTS.stateMachine].map((description) => {
      const found = (Stacks?.[0]?.Outputs ?? []).filter((output) => output.Description === description);
      if (found.length === 1) return found[0].OutputValue as string;
      throw new InputError(`The stack ${quote(stack)} must have one Tailbound pipeline, and it has ${found.length}.`);
    });
    return new Deployment(new StackBucket(new S3Client(config), bucket), new SFNClient(config), machine);
  }

  /** The latest, newest first. */
  async runs(most: number): Promise<ExecutionListItem[]> {
    const runs: ExecutionListItem[] = [];
    for await (const page of paginateListExecutions(
      { client: this.#sfn },
      { stateMachineArn: this.#stateMachineArn },
    )) {
      if (runs.push(...(page.executions ?? [])) >= most) break;
    }
    return runs.slice(0, most);
  }

  /** Nothing if there is no such execution. Step Functions forgets one after 90 days. */
  describe(runId: string): Promise<DescribeExecutionOutput | undefined> {
    return this.#sfn
      .send(new DescribeExecutionCommand({ executionArn: this.#arnOf(runId) }))
      .catch((error: unknown) => {
        if (nameOf(error) === 'ExecutionDoesNotExist') return undefined;
        throw error;
      });
  }

  async cancel(runId: string): Promise<void> {
    await this.#requireStatus(runId, ['RUNNING'], 'cancelled');
    await this.#sfn.send(new StopExecutionCommand({ executionArn: this.#arnOf(runId), cause: 'tailbound cancel' }));
  }

  async redrive(runId: string): Promise<void> {
    await this.#requireStatus(runId, ['FAILED', 'ABORTED', 'TIMED_OUT'], 'redriven');
    await this.#sfn.send(new RedriveExecutionCommand({ executionArn: this.#arnOf(runId) }));
  }

  consoleUrl(runId: string): string {
    const region = this.#stateMachineArn.split(':')[3];
    return `https://console.aws.amazon.com/states/home?region=${region}#/v2/executions/details/${this.#arnOf(runId)}`;
  }

  async #requireStatus(runId: string, statuses: string[], verb: string): Promise<void> {
    const status = (await this.describe(runId))?.status;
    if (!status) throw noSuchRun(runId);
    if (!statuses.includes(status))
      throw new InputError(`The run ${runId} cannot be ${verb}: its status is ${status}.`);
  }

  #arnOf(runId: string): string {
    return `${this.#stateMachineArn.replace(':stateMachine:', ':execution:')}:${checkedRunId(runId)}`;
  }
}

export function noSuchRun(runId: string): InputError {
  return new InputError(`There is no run ${quote(runId)}. \`tailbound runs\` lists them.`);
}
