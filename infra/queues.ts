// The stack's queues: that of the uploads which started no run, with their trigger, and those of the workers.

import { CfnOutput, Duration, Validations } from 'aws-cdk-lib';
import { Match, Rule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import type { IManagedPolicy } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { Function as StartFunction } from 'aws-cdk-lib/aws-lambda';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { type IQueue, Queue, QueueEncryption } from 'aws-cdk-lib/aws-sqs';
import { Construct } from 'constructs';
import { InputError } from '../lib/errors.ts';
import { OUTPUTS } from '../lib/hosts/aws/settings.ts';
import { WORKER_NAME } from '../lib/models/adapters/worker.ts';
import type { RunStore } from './access.ts';
import { workerPolicy } from './policies.ts';
import { allow, grant, keyUse } from './safeguards.ts';

/** It keeps a message for as long as SQS allows. */
function guardedQueue(scope: Construct, id: string, key?: IKey): Queue {
  const encryption = key ? { encryptionMasterKey: key } : { encryption: QueueEncryption.SQS_MANAGED };
  return new Queue(scope, id, { ...encryption, enforceSSL: true, retentionPeriod: Duration.days(14) });
}

/** Sends each uploaded table to the start function. `deadLetters` gets the events that could not start their run. */
export function uploadTrigger(
  scope: Construct,
  bucket: IBucket,
  start: StartFunction,
  key?: IKey,
): { trigger: Rule; deadLetters: Queue } {
  const deadLetters = guardedQueue(scope, 'DeadLetters', key);
  Validations.of(deadLetters).acknowledge({ id: 'AwsSolutions-SQS3', reason: 'This is the dead-letter queue itself.' });
  // The rule's queue takes what never reached the function, and the function's takes what it failed on.
  start.configureAsyncInvoke({ onFailure: { bind: () => ({ destination: deadLetters.queueArn }) }, retryAttempts: 2 });
  // CDK's own destination would let the function use the key for anything.
  grant(start, [...allow([deadLetters.queueArn], ['sqs:SendMessage']), ...keyUse(key, 'sqs', 'write')]);
  const trigger = new Rule(scope, 'Upload', {
    description: 'Tailbound: a table was uploaded',
    eventPattern: {
      source: ['aws.s3'],
      detailType: ['Object Created'],
      detail: { bucket: { name: [bucket.bucketName] }, object: { key: Match.wildcard('inbox/*/scenarios/*') } },
    },
    targets: [new LambdaFunction(start, { deadLetterQueue: deadLetters })],
  });
  return { trigger, deadLetters };
}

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
  const queue = guardedQueue(scope, 'Queue', key);
  Validations.of(queue).acknowledge({
    id: 'AwsSolutions-SQS3',
    reason: 'A shard that kills its workers fails its run by name. Set aside, it would leave the run waiting.',
  });
  const policy = workerPolicy(scope, name, store, queue);
  new CfnOutput(scope, 'QueueUrl', { description: OUTPUTS.queue(name), value: queue.queueUrl });
  new CfnOutput(scope, 'PolicyArn', { description: OUTPUTS.workerPolicy(name), value: policy.managedPolicyArn });
  return { name, queue, policy };
}
