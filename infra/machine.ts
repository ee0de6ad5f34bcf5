import { ArnFormat, Aws, Stack, Validations } from 'aws-cdk-lib';
import { Policy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import type { ILogGroup } from 'aws-cdk-lib/aws-logs';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import { type CfnStateMachine, DefinitionBody, LogLevel, StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import { DEFINITION_FILE, packageFile } from '../lib/hosts/file-paths.ts';
import { allow, grant, inAccount, keyUse } from './safeguards.ts';

/** An ARN that starts as those of the machine's executions do. A run's goes on `:RUN_ID`, and a shard's `/Shards:ID`. */
export function executionArn(machine: StateMachine, rest: string): string {
  const resourceName = machine.stateMachineName + rest;
  return Stack.of(machine).formatArn({
    service: 'states',
    resource: 'execution',
    resourceName,
    arnFormat: ArnFormat.COLON_RESOURCE_NAME,
  });
}

/** The right to use a key on the definition and the histories of the machines that match a pattern. */
export function historyKeyUse(key: IKey | undefined, machines: string, ...actions: string[]): PolicyStatement[] {
  const conditions = { StringLike: { 'kms:EncryptionContext:aws:states:stateMachineArn': machines } };
  return key ? [new PolicyStatement({ actions, resources: [key.keyArn], conditions })] : [];
}

/** CDK's own property would grant the key for the machine's name, which is not known before the machine exists. */
function encrypt(machine: StateMachine, key: IKey): void {
  const resource = machine.node.defaultChild as CfnStateMachine;
  resource.encryptionConfiguration = { type: 'CUSTOMER_MANAGED_KMS_KEY', kmsKeyId: key.keyArn };
  const forLogs = { StringLike: { 'kms:EncryptionContext:SourceArn': inAccount('logs', '*') } };
  grant(machine, [
    ...historyKeyUse(key, inAccount('states', 'stateMachine:*'), 'kms:Decrypt', 'kms:GenerateDataKey'),
    new PolicyStatement({ actions: ['kms:GenerateDataKey'], resources: [key.keyArn], conditions: forLogs }),
  ]);
}

export function stateMachine(
  scope: Construct,
  parts: { steps: Record<string, LambdaFunction>; queues: IQueue[]; logGroup: ILogGroup; key?: IKey },
): StateMachine {
  const { steps, queues, logGroup, key } = parts;
  const substitutions = Object.entries(steps).map(([name, step]) => [
    `${name}Function`,
    step.currentVersion.functionArn,
  ]);
  const machine = new StateMachine(scope, 'Machine', {
    definitionBody: DefinitionBody.fromFile(packageFile(DEFINITION_FILE)),
    definitionSubstitutions: {
      ...Object.fromEntries(substitutions),
      SendAndWaitForTaskToken: `arn:${Aws.PARTITION}:states:::sqs:sendMessage.waitForTaskToken`,
      DescribeExecution: `arn:${Aws.PARTITION}:states:::aws-sdk:sfn:describeExecution`,
    },
    logs: { destination: logGroup, level: LogLevel.ALL, includeExecutionData: false },
    tracingEnabled: true,
  });
  if (key) encrypt(machine, key);
  // An execution that began before a deployment still calls the versions of that time.
  const resources = Object.values(steps).flatMap(({ functionArn }) => [functionArn, `${functionArn}:*`]);
  machine.addToRolePolicy(new PolicyStatement({ actions: ['lambda:InvokeFunction'], resources }));
  const queueArns = queues.map(({ queueArn }) => queueArn);
  if (queues.length > 0) grant(machine, [...allow(queueArns, ['sqs:SendMessage']), ...keyUse(key, 'sqs', 'write')]);

  // A definition from a file grants nothing for its distributed Map, which runs each shard as an execution of this very
  // machine. The policy stands apart because the machine waits for its role's default policy.
  const [runs, shards] = [executionArn(machine, ':*'), executionArn(machine, '/*')];
  const mapPolicy = new Policy(scope, 'MapPolicy', {
    roles: [machine.role],
    statements: [
      ...allow([machine.stateMachineArn], ['states:StartExecution']),
      ...allow([runs, shards], ['states:DescribeExecution', 'states:StopExecution']),
      ...allow([shards], ['states:RedriveExecution']),
    ],
  });
  Validations.of(mapPolicy).acknowledge({
    id: 'AwsSolutions-IAM5',
    reason: "The Map's executions are named as they start.",
  });
  Validations.of(machine.role).acknowledge({
    id: 'AwsSolutions-IAM5',
    reason:
      'Log delivery and X-Ray take no resource. Any version of a step may be one that a running study began with.',
  });
  return machine;
}
