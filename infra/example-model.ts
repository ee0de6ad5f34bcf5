import { CfnOutput, Duration, RemovalPolicy, Validations } from 'aws-cdk-lib';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Code, Function as LambdaFunction, Runtime } from 'aws-cdk-lib/aws-lambda';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { Construct } from 'constructs';
import { packageFile } from '../lib/runners/package-files.ts';
import { PINNED_RUNTIME } from './step-function.ts';

/** Deploys examples/lambda as a user would their own model, and returns the ARN of its version. */
export function exampleLambdaModel(scope: Construct): string {
  const role = new Role(scope, 'ExampleModelRole', { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
  const logGroup = new LogGroup(scope, 'ExampleModelLogs', {
    retention: RetentionDays.ONE_WEEK,
    removalPolicy: RemovalPolicy.DESTROY,
  });
  logGroup.grantWrite(role);
  const model = new LambdaFunction(scope, 'ExampleModel', {
    code: Code.fromAsset(packageFile('examples/lambda/function')),
    handler: 'index.handler',
    runtime: Runtime.NODEJS_24_X,
    timeout: Duration.minutes(1),
    role,
    logGroup,
  });
  Validations.of(model).acknowledge(PINNED_RUNTIME);
  const { functionArn } = model.currentVersion;
  new CfnOutput(scope, 'ExampleModelArn', { description: 'For examples/lambda/run.yaml', value: functionArn });
  return functionArn;
}
