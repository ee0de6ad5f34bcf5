import { Duration, Validations } from 'aws-cdk-lib';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { Architecture, Function as LambdaFunction, LoggingFormat, Runtime, Tracing } from 'aws-cdk-lib/aws-lambda';
import type { ILogGroup } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { Construct } from 'constructs';
import { ENVIRONMENT, FUNCTION_SECONDS } from '../lib/runners/aws/settings.ts';
import { bucketStatements, type StepName, stepAccess } from './access.ts';
import { withHandlerCode } from './bundle.ts';

export interface StepProps {
  bucket: IBucket;
  logGroup: ILogGroup;
  service: string;
  memorySize: number;
  seconds?: number;
  environment?: Record<string, string>;
  files?: Record<string, Uint8Array>;
}

export const PINNED_RUNTIME = {
  id: 'AwsSolutions-L1',
  reason: 'The tests run on Node 24, and a figure is repeatable to the bit only on a runtime that they have covered.',
};

/** The Lambda function of one step, with a role of its own. */
export function stepFunction(scope: Construct, step: StepName, props: StepProps): LambdaFunction {
  const { bucket, logGroup, service, memorySize, seconds = FUNCTION_SECONDS, environment, files = {} } = props;
  const role = new Role(scope, `${step}Role`, { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
  for (const statement of bucketStatements(stepAccess(step), bucket)) role.addToPolicy(statement);
  logGroup.grantWrite(role);
  Validations.of(role).acknowledge({
    id: 'AwsSolutions-IAM5',
    reason: 'Keys hold a run id or a study name, so each kind of file is granted by pattern. X-Ray takes no resource.',
  });
  const file = step.replace(/\B[A-Z]/g, '-$&').toLowerCase();
  return withHandlerCode(
    file,
    files,
    (code) =>
      new LambdaFunction(scope, step, {
        description: `Tailbound: ${step}`,
        code,
        handler: 'index.handler',
        runtime: Runtime.NODEJS_24_X,
        architecture: Architecture.ARM_64,
        memorySize,
        timeout: Duration.seconds(seconds),
        role,
        logGroup,
        loggingFormat: LoggingFormat.JSON,
        tracing: Tracing.ACTIVE,
        environment: { [ENVIRONMENT.bucket]: bucket.bucketName, [ENVIRONMENT.service]: service, ...environment },
      }),
  );
}
