import { CfnOutput, Duration, Validations } from 'aws-cdk-lib';
import type { IVpc } from 'aws-cdk-lib/aws-ec2';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import { Code, Function as LambdaFunction, Runtime } from 'aws-cdk-lib/aws-lambda';
import type { Construct } from 'constructs';
import { packageFile } from '../lib/hosts/file-paths.ts';
import { placementIn } from './network.ts';
import { keptLogs } from './safeguards.ts';
import { FUNCTION_FINDINGS, functionRole, KEPT_VERSIONS, PINNED_RUNTIME } from './step-function.ts';

/** Deploys examples/lambda as a user would their own model, and returns the ARN of its version. */
export function exampleLambdaModel(
  scope: Construct,
  { encryptionKey: key, vpc }: { encryptionKey?: IKey; vpc?: IVpc },
  retentionYears?: number,
): string {
  const logGroup = keptLogs(scope, 'ExampleModelLogs', { key, retentionYears });
  const placement = vpc && placementIn(scope, vpc);
  const model = new LambdaFunction(scope, 'ExampleModel', {
    code: Code.fromAsset(packageFile('examples/lambda/function')),
    handler: 'index.handler',
    runtime: Runtime.NODEJS_24_X,
    timeout: Duration.minutes(1),
    role: functionRole(scope, 'ExampleModelRole', { logGroup, key, placement }),
    logGroup,
    ...placement,
    currentVersionOptions: KEPT_VERSIONS,
  });
  Validations.of(model).acknowledge(PINNED_RUNTIME, ...FUNCTION_FINDINGS);
  const { functionArn } = model.currentVersion;
  new CfnOutput(scope, 'ExampleModelArn', { description: 'For examples/lambda/run.yaml', value: functionArn });
  return functionArn;
}
