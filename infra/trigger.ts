import { Duration, Validations } from 'aws-cdk-lib';
import { Match, Rule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { Function as StartFunction } from 'aws-cdk-lib/aws-lambda';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import type { Construct } from 'constructs';
import { grant, keyUse, queueEncryption } from './safeguards.ts';

/** Sends each uploaded table to the start function. `deadLetters` gets the events that could not start their run. */
export function uploadTrigger(
  scope: Construct,
  bucket: IBucket,
  start: StartFunction,
  key?: IKey,
): { trigger: Rule; deadLetters: Queue } {
  const deadLetters = new Queue(scope, 'DeadLetters', {
    ...queueEncryption(key),
    enforceSSL: true,
    retentionPeriod: Duration.days(14),
  });
  Validations.of(deadLetters).acknowledge({ id: 'AwsSolutions-SQS3', reason: 'This is the dead-letter queue itself.' });
  // The rule's queue takes what never reached the function, and the function's takes what it failed on.
  start.configureAsyncInvoke({ onFailure: { bind: () => ({ destination: deadLetters.queueArn }) }, retryAttempts: 2 });
  // CDK's own destination would let the function use the key for anything.
  grant(start, [
    new PolicyStatement({ actions: ['sqs:SendMessage'], resources: [deadLetters.queueArn] }),
    ...keyUse(key, 'sqs', 'write'),
  ]);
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
