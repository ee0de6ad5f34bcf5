// Managed policies for the people who run studies, for auditors and for workers. An administrator attaches them to roles.
import { Aws, RemovalPolicy, Validations } from 'aws-cdk-lib';
import type { Dashboard } from 'aws-cdk-lib/aws-cloudwatch';
import type { IRule } from 'aws-cdk-lib/aws-events';
import { ManagedPolicy, type PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { ILogGroup } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import { OUTPUTS } from '../lib/hosts/aws/settings.ts';
import { AUDITOR_ACCESS, bucketStatements, type RunStore, USER_ACCESS, workerAccess } from './access.ts';
import { executionArn, historyKeyUse } from './machine.ts';
import { allow, inAccount, keyUse } from './safeguards.ts';

/** What people look at. */
export interface Shown {
  store: RunStore;
  accessLog?: IBucket;
  key?: IKey;
  machine: StateMachine;
  queues: IQueue[];
  trigger: IRule;
  logGroups: ILogGroup[];
  dashboard: Dashboard;
}

function policy(scope: Construct, id: string, description: string, statements: PolicyStatement[]): ManagedPolicy {
  const findingTheStack = allow([Aws.STACK_ID], ['cloudformation:DescribeStacks']);
  const created = new ManagedPolicy(scope, id, { description, statements: [...findingTheStack, ...statements] });
  // IAM deletes no policy that is attached to a role, so the stack could not be removed.
  created.applyRemovalPolicy(RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE);
  Validations.of(created).acknowledge({
    id: 'AwsSolutions-IAM5',
    reason: "Keys and executions hold the id of a run. Callbacks, metrics and the console's lists take no resource.",
  });
  return created;
}

/** A run in the console and in the commands: its graph and its shards, its logs, the dashboard and the settings. */
function looking({ store, key, machine, queues, trigger, logGroups, dashboard }: Shown): PolicyStatement[] {
  const mapRuns = inAccount('states', `mapRun:${machine.stateMachineName}/*`);
  // CDK's own ARN of a dashboard lacks its name, if CloudFormation chooses that.
  const dashboardArn = `arn:${Aws.PARTITION}:cloudwatch::${Aws.ACCOUNT_ID}:dashboard/${dashboard.dashboardName}`;
  const machineArns = [machine.stateMachineArn, `${machine.stateMachineArn}/*`, mapRuns];
  const logArns = logGroups.map(({ logGroupArn }) => logGroupArn);
  return [
    ...allow(machineArns, ['states:DescribeStateMachine', 'states:ListExecutions', 'states:DescribeMapRun']),
    ...allow(
      [executionArn(machine, ':*'), executionArn(machine, '/*')],
      [
        'states:DescribeExecution',
        'states:DescribeStateMachineForExecution',
        'states:GetExecutionHistory',
        'states:ListMapRuns',
      ],
    ),
    ...historyKeyUse(key, `${machine.stateMachineArn}*`, 'kms:Decrypt'),
    ...allow(logArns, [
      'logs:DescribeLogStreams',
      'logs:GetLogEvents',
      'logs:FilterLogEvents',
      'logs:StartQuery',
      'logs:GetQueryResults',
    ]),
    ...keyUse(key, 'logs', 'read'),
    ...allow([dashboardArn], ['cloudwatch:GetDashboard']),
    ...allow(
      ['*'],
      [
        'states:ListStateMachines',
        'logs:DescribeLogGroups',
        'cloudwatch:ListDashboards',
        'cloudwatch:GetMetricData',
        'cloudwatch:DescribeAlarms',
      ],
    ),
    ...allow(
      queues.map(({ queueArn }) => queueArn),
      ['sqs:GetQueueAttributes'],
    ),
    ...allow([trigger.ruleArn], ['events:DescribeRule', 'events:ListTargetsByRule']),
    ...allow(
      [store.bucket.bucketArn],
      [
        's3:GetBucketNotification',
        's3:GetBucketVersioning',
        's3:GetBucketObjectLockConfiguration',
        's3:GetEncryptionConfiguration',
      ],
    ),
  ];
}

export function userPolicy(scope: Construct, shown: Shown): ManagedPolicy {
  const { store, machine } = shown;
  return policy(scope, 'UserPolicy', OUTPUTS.userPolicy, [
    ...bucketStatements(USER_ACCESS, store),
    ...allow([machine.stateMachineArn], ['states:StartExecution']),
    ...allow([executionArn(machine, ':*')], ['states:StopExecution', 'states:RedriveExecution']),
    ...looking(shown),
    ...allow(
      ['*'],
      ['lambda:GetAccountSettings', 'servicequotas:GetServiceQuota', 'servicequotas:GetAWSDefaultServiceQuota'],
    ),
  ]);
}

export function auditorPolicy(scope: Construct, shown: Shown): ManagedPolicy {
  const { store, accessLog } = shown;
  return policy(scope, 'AuditorPolicy', OUTPUTS.auditorPolicy, [
    ...bucketStatements(AUDITOR_ACCESS, store),
    ...allow([store.bucket.bucketArn], ['s3:ListBucketVersions', 's3:GetBucketPolicy']),
    ...allow([store.bucket.arnForObjects('runs/*')], ['s3:GetObjectRetention']),
    ...(accessLog ? bucketStatements({ read: ['*'] }, { bucket: accessLog }) : []),
    ...looking(shown),
  ]);
}

export function workerPolicy(scope: Construct, name: string, store: RunStore, queue: IQueue): ManagedPolicy {
  return policy(scope, 'Policy', OUTPUTS.workerPolicy(name), [
    ...bucketStatements(workerAccess(name), store),
    ...allow([queue.queueArn], ['sqs:ReceiveMessage', 'sqs:ChangeMessageVisibility', 'sqs:DeleteMessage']),
    ...keyUse(queue.encryptionMasterKey, 'sqs', 'read'),
    ...allow(['*'], ['states:SendTaskHeartbeat', 'states:SendTaskSuccess']),
  ]);
}
