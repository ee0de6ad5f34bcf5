import { Duration, RemovalPolicy, Validations } from 'aws-cdk-lib';
import { Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import { Architecture, Function as LambdaFunction, LoggingFormat, Runtime, Tracing } from 'aws-cdk-lib/aws-lambda';
import type { ILogGroup } from 'aws-cdk-lib/aws-logs';
import type { Construct } from 'constructs';
import { ENVIRONMENT, FUNCTION_SECONDS } from '../lib/hosts/aws/settings.ts';
import { bucketStatements, type RunStore, type StepName, stepAccess } from './access.ts';
import { withHandlerCode } from './bundle.ts';
import { grantJoining, type Placement } from './network.ts';
import { grant, keyUse, type Safeguards } from './safeguards.ts';

export interface StepProps {
  store: RunStore;
  logGroup: ILogGroup;
  safeguards: Safeguards;
  placement?: Placement;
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

export const OWN_POLICIES = {
  id: 'NIST.800.53.R5-IAMNoInlinePolicy',
  reason: 'Each role serves one part of the stack. Its rights are inline so that nobody can attach them to another.',
};

export const FUNCTION_FINDINGS = [
  {
    id: 'NIST.800.53.R5-LambdaDLQ',
    reason: 'The state machine waits for each call and records its failure. Start has a queue as its destination.',
  },
  {
    id: 'NIST.800.53.R5-LambdaConcurrency',
    reason: 'The setting "concurrency" limits each run. A new account has too few functions to reserve any.',
  },
];

/** An execution keeps the definition that it began with, which names versions. So a deployment must leave those. */
export const KEPT_VERSIONS = { removalPolicy: RemovalPolicy.RETAIN };

/** It may log, and join its network. */
export function functionRole(
  scope: Construct,
  id: string,
  { logGroup, key, placement }: { logGroup: ILogGroup; key?: IKey; placement?: Placement },
): Role {
  const role = new Role(scope, id, { assumedBy: new ServicePrincipal('lambda.amazonaws.com') });
  logGroup.grantWrite(role);
  grant(role, keyUse(key, 'logs', 'write'));
  if (placement) grantJoining(role);
  Validations.of(role).acknowledge(OWN_POLICIES, {
    id: 'AwsSolutions-IAM5',
    reason: 'Keys hold a run id or a study name, so files are granted by pattern. X-Ray and EC2 take no resource.',
  });
  return role;
}

/** The Lambda function of one step, with a role of its own. */
export function stepFunction(scope: Construct, step: StepName, props: StepProps): LambdaFunction {
  const { store, logGroup, placement, service, memorySize, seconds = FUNCTION_SECONDS, files = {} } = props;
  const { showFigures, key } = props.safeguards;
  const role = functionRole(scope, `${step}Role`, { logGroup, key, placement });
  grant(role, bucketStatements(stepAccess(step), store));
  const environment = {
    [ENVIRONMENT.bucket]: store.bucket.bucketName,
    [ENVIRONMENT.service]: service,
    ...(showFigures && { [ENVIRONMENT.showFigures]: 'true' }),
    ...props.environment,
  };
  const file = step.replace(/\B[A-Z]/g, '-$&').toLowerCase();
  const created = withHandlerCode(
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
        environment,
        ...placement,
        currentVersionOptions: KEPT_VERSIONS,
      }),
  );
  Validations.of(created).acknowledge(...FUNCTION_FINDINGS);
  return created;
}
