// The template of the regulated stack, as a security reviewer would read it.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkProps } from '../../infra/props.ts';
import { InputError } from '../../lib/errors.ts';
import { readJson } from '../support/study.ts';
import { allows, BUCKET, denies, REGION, ROOT, SYNTHESIS_ENVIRONMENT } from './assembly.ts';
import { synthesized } from './synthesized.ts';

const regulated = await synthesized('regulated');
const plain = await synthesized('plain');
const { resources, functions, machine, policy } = regulated;
const [key] = resources('AWS::KMS::Key');
const bucket = resources('AWS::S3::Bucket').find(({ id }) => id.startsWith('PipelineBucket'));
const object = (path) => `arn:aws:s3:::${BUCKET}/${path}`;

test('one rotating key, which outlives the stack, is on all that stores data, and admits the services that use it', () => {
  expect(key).toMatchObject({ EnableKeyRotation: true, deletion: 'RetainExceptOnCreate' });
  const keys = [
    bucket.BucketEncryption.ServerSideEncryptionConfiguration[0].ServerSideEncryptionByDefault.KMSMasterKeyID,
    machine.EncryptionConfiguration.KmsKeyId,
    resources('AWS::ECS::Cluster')[0].Configuration.ManagedStorageConfiguration.FargateEphemeralStorageKmsKeyId,
    ...resources('AWS::Logs::LogGroup').map(({ KmsKeyId }) => KmsKeyId),
    ...[...resources('AWS::SQS::Queue'), ...resources('AWS::SNS::Topic')].map(({ KmsMasterKeyId }) => KmsMasterKeyId),
  ];
  expect(new Set(keys)).toEqual(new Set([key.id]));
  const admits = (service, action, context) => {
    const own = key.KeyPolicy.Statement.filter(({ Principal }) => [Principal.Service].flat().includes(service));
    return allows(own, action, '*', context);
  };
  const group = { 'kms:EncryptionContext:aws:logs:arn': `arn:aws:logs:${REGION}:123456789012:log-group:any` };
  expect([
    admits(`logs.${REGION}.amazonaws.com`, 'kms:GenerateDataKey', group),
    admits('delivery.logs.amazonaws.com', 'kms:Decrypt'),
    admits('cloudwatch.amazonaws.com', 'kms:GenerateDataKey', { 'aws:SourceAccount': '123456789012' }),
    admits('events.amazonaws.com', 'kms:GenerateDataKey'),
    admits('fargate.amazonaws.com', 'kms:GenerateDataKeyWithoutPlaintext', {
      'kms:EncryptionContext:aws:ecs:clusterAccount': '123456789012',
    }),
  ]).toEqual([true, true, true, true, true]);
});

test('the guide names all that the policy of an imported key must admit', () => {
  const lines = readFileSync(join(ROOT, 'docs/aws.md'), 'utf8').split('\n');
  const forServices = key.KeyPolicy.Statement.filter(({ Principal }) => Principal.Service);
  expect(JSON.stringify(forServices)).toContain('kms:CreateGrant');
  for (const { Principal, Action, Condition = {} } of forServices)
    for (const service of [Principal.Service].flat()) {
      const words = [Action, Object.values(Condition).map(Object.keys)].flat(2);
      const row = lines.filter((line) => line.startsWith(`| \`${service.replace(REGION, 'REGION')}\``)).join();
      expect(
        words.filter((word) => !row.includes(`\`${word}\``)),
        service,
      ).toEqual([]);
    }
});

test('no function may use the key but through a service, and Start may still leave an event in its queue', () => {
  const mayDecrypt = functions.filter(({ statements }) => allows(statements, 'kms:Decrypt', key.id));
  expect(mayDecrypt.map(({ step }) => step)).toEqual([]);
  const { statements } = functions.find(({ step }) => step === 'Start');
  const [{ DestinationConfig }] = resources('AWS::Lambda::EventInvokeConfig');
  const throughSqs = { 'kms:ViaService': `sqs.${REGION}.amazonaws.com` };
  expect(allows(statements, 'sqs:SendMessage', DestinationConfig.OnFailure.Destination)).toBe(true);
  expect(allows(statements, 'kms:GenerateDataKey', key.id, throughSqs)).toBe(true);
});

test("the cluster makes no log group of its own, whatever the account's default", () => {
  expect(resources('AWS::ECS::Cluster')[0].ClusterSettings).toEqual([{ Name: 'containerInsights', Value: 'disabled' }]);
});

test('every function and task is in a network with no way out, whose endpoints serve no other bucket or account', () => {
  const types = ['InternetGateway', 'EgressOnlyInternetGateway', 'NatGateway', 'Route'];
  expect(types.flatMap((type) => resources(`AWS::EC2::${type}`))).toEqual([]);
  const subnets = resources('AWS::EC2::Subnet').map(({ id }) => id);
  expect(functions.map(({ VpcConfig }) => VpcConfig.SubnetIds)).toEqual(Array(8).fill(subnets));
  expect(resources('AWS::ECS::Service')[0].NetworkConfiguration.AwsvpcConfiguration).toMatchObject({
    AssignPublicIp: 'DISABLED',
    Subnets: subnets,
  });
  const endpoints = Object.fromEntries(
    resources('AWS::EC2::VPCEndpoint').map(({ ServiceName, PolicyDocument }) => [
      ServiceName.replace(`com.amazonaws.${REGION}.`, ''),
      PolicyDocument.Statement,
    ]),
  );
  expect(Object.keys(endpoints).sort().join(' ')).toBe('cloudformation ecr.api ecr.dkr ecs lambda logs s3 sqs states');
  const [own, stranger] = ['123456789012', '210987654321'].map((account) => ({ 'aws:PrincipalAccount': account }));
  expect(allows(endpoints.s3, 's3:PutObject', 'arn:aws:s3:::other/key', own)).toBe(false);
  expect(allows(endpoints.s3, 's3:GetObject', `arn:aws:s3:::prod-${REGION}-starport-layer-bucket/layer`)).toBe(true);
  expect(allows(endpoints.sqs, 'sqs:SendMessage', 'any', stranger)).toBe(false);
  const joins = (context) => allows(functions[0].statements, 'ec2:CreateNetworkInterface', '*', context);
  expect([joins({}), joins({ 'lambda:SourceFunctionArn': 'its own code' })]).toEqual([true, false]);
});

test('records are locked and logs are kept for ten years, and nobody can put another file in the place of a record', () => {
  expect(bucket.ObjectLockConfiguration.Rule.DefaultRetention).toEqual({ Mode: 'COMPLIANCE', Days: 3653 });
  for (const group of resources('AWS::Logs::LogGroup'))
    expect(group).toMatchObject({ RetentionInDays: 3653, deletion: 'RetainExceptOnCreate' });
  const { Statement } = resources('AWS::S3::BucketPolicy').find(({ Bucket }) => Bucket === BUCKET).PolicyDocument;
  const refused = (action, path) => denies(Statement, action, object(path), { 's3:ObjectCreationOperation': true });
  const paths = ['runs/r/ledger/1.arrow', 'runs/r/result.json', 'runs/r/failure.json', 'inbox/s/run.yaml'];
  expect(paths.map((path) => refused('s3:PutObject', path))).toEqual([true, true, false, false]);
  expect(paths.map((path) => refused('s3:DeleteObject', path))).toEqual([true, false, false, false]);
  const granted = JSON.stringify([resources('AWS::IAM::Policy'), resources('AWS::IAM::ManagedPolicy')]);
  expect(granted).not.toMatch(/s3:(DeleteObjectVersion|Bypass|PutObjectRetention|\w*\*)/);
  expect(machine.LoggingConfiguration.IncludeExecutionData).toBe(false);
  expect(resources('AWS::CloudWatch::Dashboard')[0].DashboardBody).not.toMatch(/quantile/i);
});

test('a failure has its notice, though the events of an encrypted machine have no error', () => {
  const notices = resources('AWS::Events::Rule').filter(({ EventPattern }) => EventPattern.source[0] === 'aws.states');
  expect(notices.map(({ EventPattern }) => EventPattern.detail)).toEqual([
    { executionArn: expect.anything(), status: expect.arrayContaining(['SUCCEEDED', 'FAILED']) },
  ]);
});

test('the capacity providers wait for the functions, while ECS makes its role', () => {
  expect(resources('AWS::ECS::ClusterCapacityProviderAssociations')[0].after).toContain(machine.id);
  expect(resources('AWS::ECS::Cluster')[0].after).toEqual([]);
});

test('the default stack has no key, network or lock, and regulating it keeps its bucket', () => {
  expect(['AWS::KMS::Key', 'AWS::EC2::VPC'].flatMap(plain.resources)).toEqual([]);
  const buckets = ({ resources }) => resources('AWS::S3::Bucket').map(({ id, BucketName }) => [id, BucketName]);
  // As release 0.1 has them. Another id, or a name, would replace the bucket.
  for (const stack of [plain, regulated])
    expect(buckets(stack)).toEqual([
      ['PipelineAccessLog7025781F', undefined],
      ['PipelineBucket5BC3F8EA', undefined],
    ]);
  expect(plain.resources('AWS::S3::Bucket').filter((each) => each.ObjectLockEnabled)).toEqual([]);
});

test('an auditor reads every version of every run, and can only read', () => {
  const auditor = policy('Tailbound policy for auditors');
  for (const action of ['s3:GetObject', 's3:GetObjectVersion'])
    expect(allows(auditor, action, object('runs/r/result.json'))).toBe(true);
  const actions = auditor.flatMap(({ Action }) => Action);
  expect(actions.filter((action) => !/:(Get|List|Describe)\w+$/.test(action)).sort()).toEqual([
    ...Array(3).fill('kms:Decrypt'),
    'logs:FilterLogEvents',
    'logs:StartQuery',
  ]);
});

test('"stepMemory" is of every function but Value', () => {
  const sizes = (stack) => Object.fromEntries(stack.functions.map(({ step, MemorySize }) => [step, MemorySize]));
  expect(sizes(regulated)).toMatchObject({ Prepare: 512, Rank: 512, Converge: 512, Publish: 512, Value: 2048 });
  expect(sizes(plain)).toMatchObject({ Prepare: 3008, Rank: 3008, Converge: 3008, Publish: 3008, Value: 2048 });
});

test("a firm's own key, bucket and network are used, and none is made", async () => {
  const own = await synthesized('firm');
  expect(['AWS::KMS::Key', 'AWS::S3::Bucket', 'AWS::EC2::VPC'].flatMap(own.resources)).toEqual([]);
  for (const group of own.resources('AWS::Logs::LogGroup')) {
    expect(JSON.stringify(group.KmsKeyId)).toContain('FirmKey');
    expect(group.RetentionInDays).toBe(1827);
  }
  for (const { VpcConfig, statements } of own.functions) {
    expect(JSON.stringify(VpcConfig.SubnetIds).match(/Inner|Open|Data/g)).toEqual(['Inner', 'Inner']);
    const throughS3 = statements.find(({ Condition }) => Condition?.StringEquals?.['kms:ViaService']?.startsWith('s3'));
    expect(JSON.stringify(throughS3.Resource)).toContain('BucketKey');
  }
  const { Subnets } = own.resources('AWS::ECS::Service')[0].NetworkConfiguration.AwsvpcConfiguration;
  expect(Subnets).toEqual(own.functions[0].VpcConfig.SubnetIds);
  const [{ Configuration }] = own.resources('AWS::ECS::Cluster');
  expect(JSON.stringify(Configuration.ManagedStorageConfiguration)).toMatch(/FirmKey\w*Arn/);
  const firm = JSON.stringify(readJson(own.folder, 'Firm.template.json'));
  expect(firm).toMatch(/"EventBridgeEnabled":true/);
  expect(firm).toMatch(/delivery\.logs/);
});

test.each([
  [{ regulated: 'yes' }, '"regulated" must be true or false, but it is "yes"'],
  [{ showFigures: 'no' }, '"showFigures" must be true or false'],
  [{ regulated: true, showFigures: true }, 'cannot have "showFigures"'],
  [{ retentionYears: 0 }, '"retentionYears" must be a whole number from 1 to 99'],
  [{ stepMemory: 20_000 }, '"stepMemory" must be a whole number from 512 to 10,240'],
])('%j is refused', (props, message) => {
  expect(() => checkProps(props)).toThrow(message);
  expect(() => checkProps(props)).toThrow(InputError);
});

test('the app refuses a bad setting with status 2 and no stack trace', () => {
  const env = { ...SYNTHESIS_ENVIRONMENT, CDK_CONTEXT_JSON: '{"stepMemory": "4GB"}' };
  const options = { cwd: ROOT, env, encoding: 'utf8', timeout: 60_000, killSignal: 'SIGKILL' };
  expect(spawnSync(process.execPath, ['dist/infra/app.js'], options)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/^Error: "stepMemory" must be .* "4GB"\.\s+$/),
  });
});
