import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import validate from 'asl-validator';
import { expect, inject, test } from 'vitest';
import { ROOT, readJson } from '../support/study.ts';
import { allows, BUCKET, MACHINE, readAssembly, synthesize } from './assembly.ts';

const { folder, resources, functions, machine, definition } = readAssembly(inject('assembly'));
const steps = functions.filter(({ step }) => step !== 'ExampleModel');

test('template validation and cdk-nag leave nothing that is not acknowledged with a reason', () => {
  // The same synthesis with a bucket that breaks the rules must fail, or the checks are not running.
  expect(() => synthesize({}, 'test/cloud/careless-app.ts')).toThrow(/AwsSolutions-S10/);
  expect(readJson(folder, 'validation-report.json').pluginReports.flatMap(({ violations }) => violations)).toEqual([]);
  const source = readdirSync(join(ROOT, 'infra'))
    .map((name) => readFileSync(join(ROOT, 'infra', name), 'utf8'))
    .join('');
  expect(source.match(/'AwsSolutions-\w+',\s+reason:\s+['"][^\n]{25}/g)).toHaveLength(
    source.match(/'AwsSolutions-/g).length,
  );
});

test('the deployed definition is valid with its real ARNs', () => {
  const { isValid, errorsText } = validate(structuredClone(definition), { checkArn: true, checkPaths: true });
  expect(isValid, errorsText('\n')).toBe(true);
  expect(definition.States.ValueShards.ItemProcessor.ProcessorConfig.Mode).toBe('DISTRIBUTED');
  expect(machine).toMatchObject({ LoggingConfiguration: { Level: 'ALL' }, TracingConfiguration: { Enabled: true } });
});

test('the bucket is private, encrypted, versioned and TLS-only, and stays so after the stack is gone', () => {
  const bucket = resources('AWS::S3::Bucket').find(({ id }) => id.startsWith('PipelineBucket'));
  expect(bucket).toMatchObject({
    deletion: 'Retain',
    VersioningConfiguration: { Status: 'Enabled' },
    BucketEncryption: {
      ServerSideEncryptionConfiguration: [{ ServerSideEncryptionByDefault: { SSEAlgorithm: 'AES256' } }],
    },
    NotificationConfiguration: { EventBridgeConfiguration: { EventBridgeEnabled: true } },
  });
  expect(Object.values(bucket.PublicAccessBlockConfiguration)).toEqual([true, true, true, true]);
  expect(resources('AWS::S3::BucketPolicy').find((policy) => policy.Bucket === BUCKET)).toMatchObject({
    deletion: 'Retain',
    PolicyDocument: { Statement: [{ Effect: 'Deny', Condition: { Bool: { 'aws:SecureTransport': 'false' } } }] },
  });
});

test('the machine may run, follow, stop and redrive the executions of its distributed Map, and no others', () => {
  const execution = MACHINE.replace('stateMachine', 'execution');
  const shard = `${execution}/${definition.States.ValueShards.Label}:0a1b`;
  expect(allows(machine.statements, 'states:StartExecution', MACHINE)).toBe(true);
  for (const action of ['DescribeExecution', 'StopExecution', 'RedriveExecution']) {
    expect(allows(machine.statements, `states:${action}`, shard)).toBe(true);
    expect(allows(machine.statements, `states:${action}`, `${execution}Other:run`)).toBe(false);
  }
});

test("each function has its own role, and the one that runs users' code can reach neither a table nor a result", () => {
  expect(new Set(steps.map(({ Role }) => Role)).size).toBe(7);
  expect(resources('AWS::IAM::Role').flatMap((role) => role.ManagedPolicyArns ?? [])).toEqual([]);
  const who = (action, key) =>
    steps
      .filter(({ statements }) => allows(statements, action, `arn:aws:s3:::${BUCKET}/${key}`))
      .map(({ step }) => step)
      .sort();
  expect(who('s3:GetObject', 'runs/r/scenarios.arrow')).toEqual(['Converge', 'Prepare', 'Publish', 'Rank']);
  expect(who('s3:GetObject', 'inbox/s/scenarios/t.arrow')).toEqual(['Prepare', 'Start']);
  expect(who('s3:PutObject', 'runs/r/result.json')).toEqual(['Publish']);
  expect(who('s3:PutObject', 'runs/r/ledger/0.arrow')).toEqual(['Value']);
  expect(who('s3:PutObject', 'inbox/s/scenarios/t.arrow')).toEqual([]);
  expect(who('s3:DeleteObject', 'runs/r/ledger/0.arrow')).toEqual([]);
});

test('an event that starts no run goes to the dead-letter queue, and every alarm reaches the topic', () => {
  const [{ id: queue }] = resources('AWS::SQS::Queue');
  const [{ id: topic }] = resources('AWS::SNS::Topic');
  const targets = resources('AWS::Events::Rule').map(({ Targets }) => Targets[0]);
  expect(targets).toContainEqual(expect.objectContaining({ DeadLetterConfig: { Arn: queue } }));
  expect(targets).toContainEqual(expect.objectContaining({ Arn: topic }));
  expect(resources('AWS::Lambda::EventInvokeConfig')).toMatchObject([
    { DestinationConfig: { OnFailure: { Destination: queue } } },
  ]);
  expect(resources('AWS::CloudWatch::Alarm').map(({ AlarmActions }) => AlarmActions)).toEqual(Array(4).fill([topic]));
  expect(JSON.stringify(resources('AWS::SNS::TopicPolicy'))).toMatch(/cloudwatch\.amazonaws\.com/);
});
