import { CloudFormationClient, DescribeStacksCommand, type Output } from '@aws-sdk/client-cloudformation';
import { S3Client } from '@aws-sdk/client-s3';
import { SFNClient } from '@aws-sdk/client-sfn';
import { SQSClient } from '@aws-sdk/client-sqs';
import { InputError, messageOf, nameOf } from '../../errors.ts';
import { quote, quoteAll } from '../../wording.ts';
import { StackBucket } from './bucket.ts';
import { Executions } from './executions.ts';
import { awsFault, isRefusal } from './faults.ts';
import { CONNECTION_LIMITS, OUTPUTS } from './settings.ts';

export interface StackOptions {
  stack: string;
  region?: string;
  profile?: string;
}

/** A deployed pipeline, as the commands see it. */
export class Deployment {
  readonly bucket: StackBucket;
  readonly executions: Executions;
  readonly sfn: SFNClient;
  readonly sqs: SQSClient;
  readonly #outputs: readonly Output[];

  private constructor({ stack, region, profile }: StackOptions, outputs: readonly Output[]) {
    const [bucket, machine] = [OUTPUTS.bucket, OUTPUTS.stateMachine].map((description) => {
      const found = outputs.filter((output) => output.Description === description);
      if (found.length === 1) return found[0].OutputValue as string;
      throw new InputError(`The stack ${quote(stack)} must have one Tailbound pipeline, and it has ${found.length}.`);
    });
    const config = { region, profile, requestHandler: CONNECTION_LIMITS };
    this.#outputs = outputs;
    this.sfn = new SFNClient(config);
    // So that a private endpoint, or any other that is configured, is used for the queues as well.
    this.sqs = new SQSClient({ ...config, useQueueUrlAsEndpoint: false });
    this.bucket = new StackBucket(new S3Client(config), bucket);
    this.executions = new Executions(this.sfn, machine, this.bucket);
  }

  /** Finds its parts in a stack's outputs. */
  static async find(options: StackOptions): Promise<Deployment> {
    const { stack, region, profile } = options;
    const { Stacks } = await new CloudFormationClient({ region, profile })
      .send(new DescribeStacksCommand({ StackName: stack }))
      .catch((error: unknown) => {
        if (isRefusal(error)) throw awsFault(`The stack ${quote(stack)}`, error, 'cloudformation:DescribeStacks');
        const hint = 'Check --stack, --region and your AWS credentials.';
        const Kind = nameOf(error) === 'ValidationError' ? InputError : Error;
        throw new Kind(`The stack ${quote(stack)} cannot be read: ${messageOf(error)}. ${hint}`);
      });
    return new Deployment(options, Stacks?.[0]?.Outputs ?? []);
  }

  output(description: string): string | undefined {
    return this.#outputs.find((output) => output.Description === description)?.OutputValue;
  }

  queueUrl(worker: string): string {
    const url = this.output(OUTPUTS.queue(worker));
    if (url) return url;
    const prefix = OUTPUTS.queue('');
    const names = this.#outputs.flatMap(({ Description = '' }) =>
      Description.startsWith(prefix) ? Description.slice(prefix.length) : [],
    );
    throw new InputError(
      `The stack has no workers ${quote(worker)}. Its "workerModels" are ${quoteAll(names) || 'none'}.`,
    );
  }
}
