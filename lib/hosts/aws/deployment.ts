import { setTimeout as sleep } from 'node:timers/promises';
import { CloudFormationClient, DescribeStacksCommand, type Output, type Stack } from '@aws-sdk/client-cloudformation';
import { S3Client } from '@aws-sdk/client-s3';
import { SFNClient } from '@aws-sdk/client-sfn';
import { SQSClient } from '@aws-sdk/client-sqs';
import { InputError, messageOf, nameOf } from '../../errors.ts';
import { quote, quoteAll } from '../../wording.ts';
import { StackBucket } from './bucket.ts';
import { Executions } from './executions.ts';
import { awsFault, isRefusal } from './faults.ts';
import { CONNECTION_LIMITS, OUTPUTS, type StackSettings } from './settings.ts';

export interface StackOptions {
  stack: string;
  region?: string;
  profile?: string;
}

const DEPLOYING_POLL_SECONDS = 2;

/** A deployed pipeline, as the commands see it. */
export class Deployment {
  readonly bucket: StackBucket;
  readonly executions: Executions;
  readonly s3: S3Client;
  readonly sfn: SFNClient;
  readonly sqs: SQSClient;
  /** For further clients. */
  readonly config: Omit<StackOptions, 'stack'> & { requestHandler: typeof CONNECTION_LIMITS };
  /** The stack's status in CloudFormation. */
  readonly status?: string;
  /** When the update that is under way began, if one is. */
  readonly updatingSince?: Date;
  readonly settings: StackSettings;
  readonly #outputs: readonly Output[];

  private constructor(
    { stack, region, profile }: StackOptions,
    { Outputs: outputs = [], StackStatus, LastUpdatedTime }: Partial<Stack>,
  ) {
    const [bucket, machine] = [OUTPUTS.bucket, OUTPUTS.stateMachine].map((description) => {
      const found = outputs.filter((output) => output.Description === description);
      if (found.length === 1) return found[0].OutputValue as string;
      throw new InputError(`The stack ${quote(stack)} must have one Tailbound pipeline, and it has ${found.length}.`);
    });
    const config = { region, profile, requestHandler: CONNECTION_LIMITS };
    this.config = config;
    this.#outputs = outputs;
    this.status = StackStatus;
    if (/^UPDATE_(ROLLBACK_)?IN_PROGRESS$/.test(StackStatus ?? '')) this.updatingSince = LastUpdatedTime;
    const settings = this.output(OUTPUTS.settings);
    if (!settings)
      throw new InputError(
        `The stack ${quote(stack)} is of Tailbound 0.1, which is too old. Deploy it again from this release.`,
      );
    this.settings = JSON.parse(settings);
    this.s3 = new S3Client(config);
    this.sfn = new SFNClient(config);
    // So that a private endpoint, or any other that is configured, is used for the queues as well.
    this.sqs = new SQSClient({ ...config, useQueueUrlAsEndpoint: false });
    this.bucket = new StackBucket(this.s3, bucket);
    this.executions = new Executions(this.sfn, machine, this.bucket);
  }

  /**
   * Finds its parts in a stack's outputs. While the stack is being deployed, it waits for the `awaited` one: a new service
   * on Fargate starts a worker, and the stack has no outputs until that worker has been seen to stay up.
   */
  static async find(options: StackOptions, awaited?: string): Promise<Deployment> {
    const { stack, region, profile } = options;
    const { Stacks } = await new CloudFormationClient({ region, profile })
      .send(new DescribeStacksCommand({ StackName: stack }))
      .catch((error: unknown) => {
        if (isRefusal(error)) throw awsFault(`The stack ${quote(stack)}`, error, 'cloudformation:DescribeStacks');
        const hint = 'Check --stack, --region and your AWS credentials.';
        const Kind = nameOf(error) === 'ValidationError' ? InputError : Error;
        throw new Kind(`The stack ${quote(stack)} cannot be read: ${messageOf(error)}. ${hint}`);
      });
    const found: Partial<Stack> = Stacks?.[0] ?? {};
    const has = (output: string): boolean => (found.Outputs ?? []).some(({ Description }) => Description === output);
    const isThere = !awaited || (has(awaited) && has(OUTPUTS.settings));
    if (isThere || !/^(CREATE|UPDATE)_IN_PROGRESS$/.test(found.StackStatus ?? ''))
      return new Deployment(options, found);
    await sleep(1000 * DEPLOYING_POLL_SECONDS);
    return Deployment.find(options, awaited);
  }

  output(description: string): string | undefined {
    return this.#outputs.find((output) => output.Description === description)?.OutputValue;
  }

  /** How a message names one of the stack's policies: by its ARN if the stack gives that, and else by its description. */
  policyName(description: string): string {
    return this.output(description) ?? `the stack's "${description}"`;
  }

  /** The stack's `workerModels`. */
  get workers(): string[] {
    const prefix = OUTPUTS.queue('');
    return this.#outputs.flatMap(({ Description = '' }) =>
      Description.startsWith(prefix) ? Description.slice(prefix.length) : [],
    );
  }

  queueUrl(worker: string): string {
    const url = this.output(OUTPUTS.queue(worker));
    if (url) return url;
    throw new InputError(
      `The stack has no workers ${quote(worker)}. Its "workerModels" are ${quoteAll(this.workers) || 'none'}.`,
    );
  }
}
