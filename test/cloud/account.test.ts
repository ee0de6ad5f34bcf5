// What the emulators cannot give: denied calls, quotas, throttling and an account's own faults.
import { CloudFormationClient, DescribeStacksCommand } from '@aws-sdk/client-cloudformation';
import { DescribeRuleCommand, EventBridgeClient, ListTargetsByRuleCommand } from '@aws-sdk/client-eventbridge';
import { GetAccountSettingsCommand, LambdaClient } from '@aws-sdk/client-lambda';
import * as s3 from '@aws-sdk/client-s3';
import {
  GetAWSDefaultServiceQuotaCommand,
  GetServiceQuotaCommand,
  ServiceQuotasClient,
} from '@aws-sdk/client-service-quotas';
import * as sfn from '@aws-sdk/client-sfn';
import { SQSClient } from '@aws-sdk/client-sqs';
import { mockClient } from 'aws-sdk-client-mock';
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest';
import { doctorCommand } from '../../lib/cli/doctor.ts';
import { Deployment } from '../../lib/hosts/aws/deployment.ts';
import { examine, tryStudy } from '../../lib/hosts/aws/doctor/doctor.ts';
import { invocationFault } from '../../lib/hosts/aws/faults.ts';
import { runIdOf } from '../../lib/hosts/aws/inbox.ts';
import { refuseTooLarge } from '../../lib/hosts/aws/memory.ts';
import { submit } from '../../lib/hosts/aws/submit.ts';
import { taskProtection } from '../../lib/hosts/aws/task-protection.ts';
import { watch } from '../../lib/hosts/aws/watch.ts';
import { earlierProgress } from '../../lib/hosts/worker-loop/claims.ts';
import { WORKER_KEYS } from '../../lib/run/store/worker-files.ts';
import { clientEnvironment } from './functions.ts';
import { synthesized } from './synthesized.ts';

Object.assign(process.env, clientEnvironment('http://127.0.0.1:1', 'user'));
const { outputs } = await synthesized('regulated');
const CLIENTS = [CloudFormationClient, EventBridgeClient, LambdaClient, ServiceQuotasClient, SQSClient];
const mocks = [s3.S3Client, sfn.SFNClient, ...CLIENTS].map((client) => mockClient(client));
const [bucket, states, stacks, events, lambda, quotas] = mocks;

const fault = (name, httpStatusCode = 400, message = name) =>
  Object.assign(new Error(message), { name, $metadata: { httpStatusCode } });
const denied = (message) => fault('AccessDeniedException', 400, message);

/** `changed` has outputs by their description. One that is null is left out. */
function stackWith(changed = {}, StackStatus = 'UPDATE_COMPLETE', LastUpdatedTime = undefined) {
  const Outputs = outputs
    .map(({ Description, Value }) => ({ Description, OutputValue: changed[Description] ?? Value }))
    .filter(({ Description }) => changed[Description] !== null);
  stacks.on(DescribeStacksCommand).resolves({ Stacks: [{ StackStatus, Outputs, LastUpdatedTime }] });
}
const SETTINGS = JSON.parse(outputs.find(({ Description }) => Description === 'Tailbound settings').Value);
const settingsWith = (changed) => stackWith({ 'Tailbound settings': JSON.stringify({ ...SETTINGS, ...changed }) });
const lockedFor = (DefaultRetention) =>
  bucket.on(s3.GetObjectLockConfigurationCommand).resolves({ ObjectLockConfiguration: { Rule: { DefaultRetention } } });
const encryptedBy = (ApplyServerSideEncryptionByDefault) =>
  bucket
    .on(s3.GetBucketEncryptionCommand)
    .resolves({ ServerSideEncryptionConfiguration: { Rules: [{ ApplyServerSideEncryptionByDefault }] } });
const find = () => Deployment.find({ stack: 'Tailbound' });

// A new account, with the stack as it was deployed.
beforeEach(() => {
  for (const mock of mocks) mock.reset().onAnyCommand().resolves({});
  stackWith();
  bucket.on(s3.GetObjectCommand).rejects(fault('NoSuchKey', 404));
  bucket.on(s3.GetBucketNotificationConfigurationCommand).resolves({ EventBridgeConfiguration: {} });
  bucket.on(s3.GetBucketVersioningCommand).resolves({ Status: 'Enabled' });
  encryptedBy({ SSEAlgorithm: 'aws:kms', KMSMasterKeyID: 'key' });
  lockedFor({ Years: 10 });
  states.on(sfn.StartExecutionCommand).rejects(fault('InvalidExecutionInput'));
  states.on(sfn.StopExecutionCommand).rejects(fault('ExecutionDoesNotExist'));
  events.on(DescribeRuleCommand).resolves({ State: 'ENABLED' });
  events.on(ListTargetsByRuleCommand).resolves({ Targets: [{}] });
  lambda.on(GetAccountSettingsCommand).resolves({ AccountLimit: { UnreservedConcurrentExecutions: 10 } });
  quotas.on(GetServiceQuotaCommand).rejects(fault('NoSuchResourceException'));
  quotas.on(GetAWSDefaultServiceQuotaCommand).resolves({ Quota: { Value: 6 } });
});

test('doctor finds no fault in a new account', async () => {
  const checks = await examine(await find());
  expect(checks.filter(({ passed }) => !passed)).toEqual([]);
  expect(checks.map(({ name }) => name)).toContain('Fargate quota');
});

const fleet = { ...SETTINGS.fargate.alm, maxTasks: 20 };
test.each([
  ['stack', /UPDATE_ROLLBACK_COMPLETE.*deploy again/, () => stackWith({}, 'UPDATE_ROLLBACK_COMPLETE')],
  ['version', /of version 9\.0\.0.*Deploy the stack from this/, () => stackWith({ 'Tailbound version': '9.0.0' })],
  ['version', /different source/, () => settingsWith({ source: 'other' })],
  [
    'rights',
    /denied states:StopExecution, states:RedriveExecution\. Have \w+UserPolicy\w+ attached/,
    () => states.on(sfn.StopExecutionCommand).rejects(denied()).on(sfn.RedriveExecutionCommand).rejects(denied()),
  ],
  [
    'rights',
    /denied kms:GenerateDataKey/,
    () => bucket.on(s3.PutObjectCommand).rejects(denied('not authorized to perform: kms:GenerateDataKey on resource')),
  ],
  ['Lambda quota', /10 functions at once.*up to 200.*at most 10/, () => settingsWith({ concurrency: 200 })],
  ['Fargate quota', /6 vCPUs.*up to 20.*L-3032A538.*"maxTasks"/, () => settingsWith({ fargate: { alm: fleet } })],
  ['Fargate Spot quota', /L-36FBB829/, () => settingsWith({ fargate: { alm: { ...fleet, spot: true } } })],
  [
    'Fargate quota',
    /servicequotas:GetServiceQuota.*attached/,
    () => quotas.on(GetServiceQuotaCommand).rejects(denied()),
  ],
  ['Lambda quota', /Throttling.*try again/, () => lambda.on(GetAccountSettingsCommand).rejects(fault('Throttling'))],
  ['bucket', /no versions.*Turn on/, () => bucket.on(s3.GetBucketVersioningCommand).resolves({ Status: 'Suspended' })],
  ['bucket', /not encrypted with a key of yours/, () => encryptedBy({ SSEAlgorithm: 'AES256' })],
  ['bucket', /for 30 days.*retention of 10 years/, () => lockedFor({ Days: 30 })],
  [
    'bucket',
    /for 0 days.*Object Lock/,
    () => bucket.on(s3.GetObjectLockConfigurationCommand).rejects(fault('ObjectLockConfigurationNotFoundError', 404)),
  ],
  ['trigger', /sends no events.*turn on/, () => bucket.on(s3.GetBucketNotificationConfigurationCommand).resolves({})],
  ['trigger', /is disabled.*enable-rule/, () => events.on(DescribeRuleCommand).resolves({ State: 'DISABLED' })],
  ['trigger', /does not exist/, () => events.on(DescribeRuleCommand).rejects(fault('ResourceNotFoundException'))],
  ['trigger', /has no target/, () => events.on(ListTargetsByRuleCommand).resolves({ Targets: [] })],
])('doctor names a fault of the %s, and what to do: %s', async (name, words, plant) => {
  plant();
  const failed = (await examine(await find())).filter(({ passed }) => !passed);
  expect(failed.map(({ name, detail, remedy }) => [name, `${detail} ${remedy}`])).toEqual([
    [name, expect.stringMatching(words)],
  ]);
});

test('doctor uploads no study that could not start', async () => {
  const checks = await tryStudy(await find(), [{ name: 'trigger', passed: false }]);
  expect(checks).toMatchObject([{ name: 'study', passed: false, remedy: 'Mend the trigger first.' }]);
  expect(bucket.calls()).toEqual([]);
});

test('doctor reports a stack that is not there as bad input', async () => {
  stacks.on(DescribeStacksCommand).rejects(fault('ValidationError'));
  const printed = vi.spyOn(console, 'log').mockImplementation(() => {});
  await doctorCommand({ stack: 'Other', json: true });
  const [[json]] = printed.mock.calls;
  printed.mockRestore();
  expect(process.exitCode).toBe(2);
  process.exitCode = undefined;
  expect(JSON.parse(json)).toMatchObject({ passed: false, checks: [{ remedy: expect.stringContaining('deploy') }] });
});

test('watch outlasts throttling', async () => {
  bucket.on(s3.HeadObjectCommand).rejects(fault('NotFound', 404));
  states.on(sfn.DescribeExecutionCommand).callsFake(async ({ executionArn }) => {
    if (states.calls().length === 1) throw fault('ThrottlingException');
    if (executionArn.endsWith('--2')) throw fault('ExecutionDoesNotExist');
    return { status: 'ABORTED' };
  });
  await expect(watch(await find(), 'run', () => {})).rejects.toThrow('was cancelled');
});

/** A run that has ended. The first `stale` descriptions after it is made to go on are still the old ones. */
function endedRun(status, stale = 0) {
  const seen = { running: false };
  bucket.on(s3.HeadObjectCommand).rejects(fault('NotFound', 404));
  states.on(sfn.StartExecutionCommand).resolves({});
  states.on(sfn.DescribeExecutionCommand).callsFake(async ({ executionArn }) => {
    const isSecond = executionArn.endsWith('--2');
    const command = isSecond ? sfn.StartExecutionCommand : sfn.RedriveExecutionCommand;
    seen.running = states.commandCalls(command).length > 0 && stale-- <= 0;
    if (seen.running) return { status: 'RUNNING', redriveCount: isSecond ? 0 : 1 };
    return isSecond ? Promise.reject(fault('ExecutionDoesNotExist')) : { status, redriveCount: 0 };
  });
  return seen;
}

test('a stack that is too old is refused, unless it is being upgraded', async () => {
  const old = { 'Tailbound settings': null, 'Tailbound version': null };
  stackWith(old);
  await expect(find()).rejects.toThrow('too old. Deploy it again from this release.');
  stackWith(old, 'UPDATE_IN_PROGRESS');
  const waiting = Deployment.find({ stack: 'Tailbound' }, 'Tailbound policy for users');
  await vi.waitFor(() => expect(stacks.calls()).toHaveLength(2));
  stackWith();
  expect((await waiting).settings).toEqual(SETTINGS);
});

test('a step refuses an execution that names no version of its function', async () => {
  onTestFinished(() => vi.unstubAllEnvs());
  const variables = { TAILBOUND_BUCKET: 'bucket', TAILBOUND_SERVICE: 'test', TAILBOUND_SHOW_FIGURES: '1' };
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  const { step } = await import('../../lib/hosts/aws/function-tools.ts');
  const rank = () => step({ runId: 'run', resumption: 0 }, async () => 'ranked');
  vi.stubEnv('AWS_LAMBDA_FUNCTION_VERSION', '7');
  expect(await rank()).toBe('ranked');
  vi.stubEnv('AWS_LAMBDA_FUNCTION_VERSION', '$LATEST');
  await expect(rank()).rejects.toThrow('tailbound redrive');
});

test.each([
  ['0.3.0', 1],
  [undefined, 0],
])('of the rows that a worker of release %s saved, a redrive keeps %i', async (release, kept) => {
  const order = { worker: 'alm', resumption: 0, round: 1, batch: 1, shard: 0 };
  const progress = { seconds: 1, outcomes: [{ value: 1 }], failedCalls: [] };
  for (const files of [
    { [WORKER_KEYS.reply(order)]: { by: { release }, ...progress } },
    { [WORKER_KEYS.claim(order, 1)]: { release, progress } },
  ]) {
    const folder = { find: async (key) => files[key] };
    const saved = await earlierProgress(folder, { ...order, resumption: 1 }, { jobs: [{}] });
    expect(saved?.outcomes ?? []).toHaveLength(kept);
  }
});

test.each([{}, { concurrency: 1 }])('a redrive with %j returns only once the run is seen to go on', async (changes) => {
  const seen = endedRun('FAILED', 1);
  await (await find()).executions.goOn('run', changes);
  expect(seen.running).toBe(true);
});

const UPLOAD = { study: 'q4', table: 'table.csv' };

/** Submits a study, while each look at the list of runs takes `minutes`. `started(uploads, now)` is the version that has a run. */
async function submitSlowly(minutes, started, waiting = {}) {
  let [now, uploads] = [0, 0];
  const clock = vi.spyOn(Date, 'now').mockImplementation(() => 60_000 * now);
  onTestFinished(() => clock.mockRestore());
  const upload = () => ({ ...UPLOAD, versionId: started(uploads, now) });
  bucket.on(s3.PutObjectCommand).callsFake(async ({ Key }) => ({ VersionId: Key.endsWith('.csv') && `v${++uploads}` }));
  states.on(sfn.ListExecutionsCommand).callsFake(async () => {
    if (uploads > 0) now += minutes;
    return { executions: upload().versionId ? [{ name: runIdOf(upload()) }] : [] };
  });
  states.on(sfn.DescribeExecutionCommand).callsFake(async () => ({ input: JSON.stringify({ upload: upload() }) }));
  const files = [['run.json', Buffer.from('{}')]];
  return submit(await find(), { upload: UPLOAD, table: Buffer.from(''), files }, waiting);
}

test('submit leaves the start to a stack of other code, says why it waits, and outlasts a function that wakes', async () => {
  settingsWith({ source: 'other' });
  const tell = vi.fn();
  expect(await submitSlowly(5, (_, now) => now >= 10 && 'v1', { tell })).toMatch(/^q4-table-/);
  expect(tell.mock.calls).toEqual([[expect.stringContaining('waking')]]);
  expect(states.commandCalls(sfn.StartExecutionCommand)).toEqual([]);
  await expect(submitSlowly(16, () => undefined)).rejects.toThrow('look at `tailbound runs` before you submit again');
});

test("doctor's study waits for its event, and is uploaded again if a new bucket sent none", async () => {
  const runId = await submitSlowly(7, (uploads) => uploads === 2 && 'v2', { isTrial: true });
  expect(runId).toBe(runIdOf({ ...UPLOAD, versionId: 'v2' }));
  expect(states.commandCalls(sfn.StartExecutionCommand)).toEqual([]);
});

test.each([undefined, 'null'])(
  'without a version (%s), uploads of the same bytes start different runs',
  (versionId) => {
    const upload = { ...UPLOAD, etag: 'same', versionId };
    expect(runIdOf(upload, '01')).not.toBe(runIdOf(upload, '02'));
  },
);

test('a `lambda` model whose network is not ready is waited for', () => {
  expect(invocationFault('arn', fault('ENINotReadyException', 502)).name).toBe('ModelBusy');
});

test('a busy task stays protected for hours, and gives way to a deployment before that is rolled back', async () => {
  vi.useFakeTimers();
  let isProtected = false;
  vi.stubGlobal('fetch', async (_, { body }) => {
    isProtected = JSON.parse(body).ProtectionEnabled;
    return { json: async () => ({ protection: {} }) };
  });
  onTestFinished(() => void vi.useRealTimers().unstubAllGlobals());
  const after = async (minutes) => (await vi.advanceTimersByTimeAsync(60_000 * minutes)) && isProtected;
  stackWith({}, 'UPDATE_COMPLETE', new Date());
  await taskProtection('http://127.0.0.1:1', find, () => {})(async () => {
    expect(await after(300)).toBe(true);
    stackWith({}, 'UPDATE_IN_PROGRESS', new Date());
    expect([await after(110), await after(30)]).toEqual([true, false]);
    stackWith();
    expect(await after(20)).toBe(true);
  });
});

const ROOMY = { stepMemory: 10_240, valueMemory: 10_240 };

/** The check asks for at least the measured peak, and for at most a quarter more. */
function expectNeed(study, setting, peak) {
  const check = (megabytes) => () => refuseTooLarge('run.yaml', study, { ...ROOMY, [setting]: megabytes });
  expect(check(peak - 1)).toThrow(new RegExp(`^run\\.yaml: .*"${setting}" of at least \\d+`));
  expect(check(1.25 * peak)).not.toThrow();
}

test.each([
  ['targeted', 100_000, 40, false, 329],
  ['targeted', 1_000_000, 40, true, 2208],
  ['targeted', 3_000_000, 13, true, 3019],
  ['targeted', 5_000_000, 13, true, 4717],
])('%s on %i scenarios of %i factors is refused less than its measured peak', (name, count, factors, screen, peak) => {
  const scenarios = { count, factors: Array(factors) };
  expectNeed({ runFile: { method: { name }, screen }, scenarios, prepared: { kind: 'module' } }, 'stepMemory', peak);
});

test.each([
  ['stepMemory', 1101],
  ['valueMemory', 1524],
])('a set of 5,000 paths of 60 years and 33 series is refused a %s below its measured peak', (setting, peak) => {
  const economy = { years: 60, base: { paths: 5000, series: { ...Array(33).fill('') } } };
  const scenarios = { count: 2000, factors: Array(2) };
  const runFile = { method: { name: 'certified' } };
  expectNeed({ runFile, scenarios, prepared: { kind: 'module', economy } }, setting, peak);
});
