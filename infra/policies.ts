// Managed policies for the people who run studies, and for workers. An administrator attaches them to their roles.
import { Aws, Validations } from 'aws-cdk-lib';
import { ManagedPolicy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import { OUTPUTS } from '../lib/runners/aws/settings.ts';
import { bucketStatements, USER_ACCESS, workerAccess } from './access.ts';
import { executionArn } from './machine.ts';

const allow = (resources: string[], ...actions: string[]): PolicyStatement[] =>
  resources.length > 0 ? [new PolicyStatement({ actions, resources })] : [];

function policy(scope: Construct, id: string, description: string, statements: PolicyStatement[]): ManagedPolicy {
  const findingTheStack = allow([Aws.STACK_ID], 'cloudformation:DescribeStacks');
  const created = new ManagedPolicy(scope, id, { description, statements: [...findingTheStack, ...statements] });
  Validations.of(created).acknowledge({
    id: 'AwsSolutions-IAM5',
    reason: 'Keys and executions hold the id of a run. A callback names no resource, and is guarded by its token.',
  });
  return created;
}

export function userPolicy(scope: Construct, bucket: IBucket, machine: StateMachine, queues: IQueue[]): ManagedPolicy {
  return policy(scope, 'UserPolicy', OUTPUTS.userPolicy, [
    ...bucketStatements(USER_ACCESS, bucket),
    ...allow([machine.stateMachineArn], 'states:ListExecutions', 'states:StartExecution'),
    ...allow(
      [executionArn(machine, ':*')],
      'states:DescribeExecution',
      'states:StopExecution',
      'states:RedriveExecution',
    ),
    ...allow(
      queues.map(({ queueArn }) => queueArn),
      'sqs:GetQueueAttributes',
    ),
  ]);
}

export function workerPolicy(scope: Construct, name: string, bucket: IBucket, queue: IQueue): ManagedPolicy {
  return policy(scope, 'Policy', OUTPUTS.workerPolicy(name), [
    ...bucketStatements(workerAccess(name), bucket),
    ...allow([queue.queueArn], 'sqs:ReceiveMessage', 'sqs:ChangeMessageVisibility', 'sqs:DeleteMessage'),
    ...allow(['*'], 'states:SendTaskHeartbeat', 'states:SendTaskSuccess'),
  ]);
}
