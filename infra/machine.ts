import { ArnFormat, Aws, Stack, Validations } from 'aws-cdk-lib';
import { Policy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { ILogGroup } from 'aws-cdk-lib/aws-logs';
import { DefinitionBody, LogLevel, StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import { DEFINITION_FILE, packageFile } from '../lib/runners/package-files.ts';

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

export function stateMachine(scope: Construct, steps: Record<string, IFunction>, logGroup: ILogGroup): StateMachine {
  const substitutions = Object.entries(steps).map(([name, step]) => [`${name}Function`, step.functionArn]);
  const machine = new StateMachine(scope, 'Machine', {
    definitionBody: DefinitionBody.fromFile(packageFile(DEFINITION_FILE)),
    definitionSubstitutions: {
      ...Object.fromEntries(substitutions),
      SendAndWaitForTaskToken: `arn:${Aws.PARTITION}:states:::sqs:sendMessage.waitForTaskToken`,
    },
    logs: { destination: logGroup, level: LogLevel.ALL },
    tracingEnabled: true,
  });
  const resources = Object.values(steps).map((step) => step.functionArn);
  machine.addToRolePolicy(new PolicyStatement({ actions: ['lambda:InvokeFunction'], resources }));

  // A definition from a file grants nothing for its distributed Map, which runs each shard as an execution of this very
  // machine. The policy stands apart because the machine waits for its role's default policy.
  const mapPolicy = new Policy(scope, 'MapPolicy', {
    roles: [machine.role],
    statements: [
      new PolicyStatement({ actions: ['states:StartExecution'], resources: [machine.stateMachineArn] }),
      new PolicyStatement({
        actions: ['states:DescribeExecution', 'states:StopExecution'],
        resources: [executionArn(machine, ':*'), executionArn(machine, '/*')],
      }),
      new PolicyStatement({ actions: ['states:RedriveExecution'], resources: [executionArn(machine, '/*')] }),
    ],
  });
  Validations.of(mapPolicy).acknowledge({
    id: 'AwsSolutions-IAM5',
    reason: "The Map's executions are named as they start.",
  });
  Validations.of(machine.role).acknowledge({
    id: 'AwsSolutions-IAM5',
    reason: 'Log delivery and X-Ray take no resource.',
  });
  return machine;
}
