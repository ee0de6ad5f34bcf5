import { CfnOutput, Duration, Validations } from 'aws-cdk-lib';
import type { IManagedPolicy } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import { type IQueue, Queue } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { InputError } from '../lib/errors.ts';
import { OUTPUTS } from '../lib/hosts/aws/settings.ts';
import { WORKER_NAME } from '../lib/models/adapters/worker.ts';
import type { RunStore } from './access.ts';
import { workerPolicy } from './policies.ts';
import { queueEncryption } from './safeguards.ts';

export interface Workers {
  name: string;
  queue: IQueue;
  /** All that such a worker needs. */
  policy: IManagedPolicy;
}

/** The queue of one `worker` model, and the policy of those who serve it. */
export function workerQueue(parent: Construct, name: string, store: RunStore, key?: IKey): Workers {
  if (!WORKER_NAME.test(name))
    throw new InputError(`The workers "${name}" must be named with up to 40 letters, digits and hyphens.`);
  const scope = new Construct(parent, `Workers-${name}`);
  // A message lasts as long as the state machine waits for its answer. Workers hide it for as long as they need.
  const queue = new Queue(scope, 'Queue', {
    ...queueEncryption(key),
    enforceSSL: true,
    retentionPeriod: Duration.days(14),
  });
  Validations.of(queue).acknowledge({
    id: 'AwsSolutions-SQS3',
    reason: 'A shard that kills its workers fails its run by name. Set aside, it would leave the run waiting.',
  });
  const policy = workerPolicy(scope, name, store, queue);
  new CfnOutput(scope, 'QueueUrl', { description: OUTPUTS.queue(name), value: queue.queueUrl });
  new CfnOutput(scope, 'PolicyArn', { description: OUTPUTS.workerPolicy(name), value: policy.managedPolicyArn });
  return { name, queue, policy };
}
