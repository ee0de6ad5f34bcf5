// What doctor can tell without a run: of the stack, the account and the caller.

import { DescribeRuleCommand, EventBridgeClient, ListTargetsByRuleCommand } from '@aws-sdk/client-eventbridge';
import { GetAccountSettingsCommand, LambdaClient } from '@aws-sdk/client-lambda';
import {
  GetBucketEncryptionCommand,
  GetBucketNotificationConfigurationCommand,
  GetBucketVersioningCommand,
  GetObjectLockConfigurationCommand,
} from '@aws-sdk/client-s3';
import {
  GetAWSDefaultServiceQuotaCommand,
  GetServiceQuotaCommand,
  ServiceQuotasClient,
} from '@aws-sdk/client-service-quotas';
import {
  DescribeExecutionCommand,
  DescribeStateMachineCommand,
  GetExecutionHistoryCommand,
  RedriveExecutionCommand,
  StartExecutionCommand,
  StopExecutionCommand,
} from '@aws-sdk/client-sfn';
import { messageOf } from '../../../errors.ts';
import { sum } from '../../../math/statistics.ts';
import { SOURCE_SHA256, VERSION } from '../../../version.generated.ts';
import { count, grouped } from '../../../wording.ts';
import type { Deployment } from '../deployment.ts';
import { AccessRefused, asking, unless } from '../faults.ts';
import { studyPrefix } from '../inbox.ts';
import { queueCounts } from '../queue.ts';
import { type Fleet, OUTPUTS, type StackSettings } from '../settings.ts';

export interface Check {
  name: string;
  passed: boolean;
  detail: string;
  /** What to do about a failure. */
  remedy?: string;
}

/** It has failed if it has a remedy. */
export type Finding = Pick<Check, 'detail' | 'remedy'>;

export const attaching = (policy: string): string => `Have ${policy} attached to your role.`;

/** A check that cannot be made has failed. `policy` is the one that lifts a refusal. */
export async function check(name: string, policy: string, look: () => Finding | Promise<Finding>): Promise<Check> {
  try {
    const { detail, remedy } = await look();
    return { name, passed: remedy === undefined, detail, remedy };
  } catch (error) {
    const remedy =
      error instanceof AccessRefused ? attaching(policy) : 'Check that this computer can reach AWS, and try again.';
    return { name, passed: false, detail: messageOf(error), remedy };
  }
}

// Whether the stack is as it was meant to be deployed.

export function checkStatus({ status = 'unknown' }: Deployment): Finding {
  const detail = `Its status is ${status}.`;
  if (status.endsWith('IN_PROGRESS')) return { detail, remedy: 'Wait until the deployment has ended.' };
  if (!/ROLLBACK|FAILED/.test(status)) return { detail };
  return { detail, remedy: "The last deployment failed. Mend the cause in CloudFormation's events, and deploy again." };
}

export function checkVersion(deployment: Deployment): Finding {
  const version = deployment.output(OUTPUTS.version);
  const remedy = 'Deploy the stack from this release, or install the release that it was deployed from.';
  if (version !== VERSION) return { detail: `The stack is of version ${version}, and this is ${VERSION}.`, remedy };
  if (deployment.settings.source === SOURCE_SHA256)
    return { detail: `The stack and this command are both ${VERSION}.` };
  return { detail: `The stack and this command are both ${VERSION}, but were built from different source.`, remedy };
}

export async function checkTrigger(deployment: Deployment): Promise<Finding> {
  const { s3, sqs, config } = deployment;
  const Bucket = deployment.bucket.name;
  const notices = s3.send(new GetBucketNotificationConfigurationCommand({ Bucket }));
  if (!(await asking(Bucket, 's3:GetBucketNotification', notices)).EventBridgeConfiguration)
    return {
      detail: `The bucket ${Bucket} sends no events to EventBridge, so no upload starts a run.`,
      remedy: `In the bucket's properties, turn on "Amazon EventBridge".`,
    };
  const events = new EventBridgeClient(config);
  const Name = deployment.output(OUTPUTS.trigger) ?? '';
  const broken = (fault: string, remedy: string): Finding => ({
    detail: `The rule ${Name} ${fault}, so no upload starts a run.`,
    remedy,
  });
  const restore = 'It was changed outside the stack. Have CloudFormation detect the drift, and restore it.';
  const describing = events.send(new DescribeRuleCommand({ Name }));
  const rule = await asking(Name, 'events:DescribeRule', unless(/^ResourceNotFoundException$/, describing));
  if (!rule) return broken('does not exist', restore);
  if (rule.State === 'DISABLED') return broken('is disabled', `Run \`aws events enable-rule --name ${Name}\`.`);
  const listing = events.send(new ListTargetsByRuleCommand({ Rule: Name }));
  if (!(await asking(Name, 'events:ListTargetsByRule', listing)).Targets?.length)
    return broken('has no target', restore);
  const { waiting } = await queueCounts(sqs, deployment.output(OUTPUTS.deadLetters) ?? '');
  const earlier = ` The dead-letter queue has ${count(waiting, 'earlier upload')} that started none.`;
  return { detail: `An upload starts a run.${waiting > 0 ? earlier : ''}` };
}

/** A firm's own bucket is not the stack's to configure, so only this shows what it lacks. */
export async function checkBucket({ s3, bucket }: Deployment, settings: StackSettings): Promise<Finding> {
  const Bucket = bucket.name;
  const versions = await asking(Bucket, 's3:GetBucketVersioning', s3.send(new GetBucketVersioningCommand({ Bucket })));
  if (versions.Status !== 'Enabled')
    return { detail: `The bucket ${Bucket} keeps no versions.`, remedy: 'Turn on its versioning.' };
  if (!settings.regulated) return { detail: 'It keeps every version.' };

  const encryption = s3.send(new GetBucketEncryptionCommand({ Bucket }));
  const rules = (await asking(Bucket, 's3:GetEncryptionConfiguration', encryption)).ServerSideEncryptionConfiguration;
  if (!rules?.Rules?.some((rule) => rule.ApplyServerSideEncryptionByDefault?.KMSMasterKeyID))
    return {
      detail: `The stack is regulated, and the bucket ${Bucket} is not encrypted with a key of yours.`,
      remedy: 'Make that key its default encryption.',
    };
  const locking = unless(/ConfigurationNotFound/, s3.send(new GetObjectLockConfigurationCommand({ Bucket })));
  const lock = await asking(Bucket, 's3:GetBucketObjectLockConfiguration', locking);
  const { Years = 0, Days = 365 * Years } = lock?.ObjectLockConfiguration?.Rule?.DefaultRetention ?? {};
  const { retentionYears = 0 } = settings;
  if (Days >= 365 * retentionYears)
    return { detail: `It is encrypted with your key, and locks every version for ${count(Days, 'day')}.` };
  return {
    detail: `The stack is regulated, and the bucket ${Bucket} locks a record for ${count(Days, 'day')}.`,
    remedy: `Give it Object Lock, with a default retention of ${count(retentionYears, 'year')}.`,
  };
}

// What the stack may ask of the account, against what the account allows.

const FARGATE_QUOTAS = {
  onDemand: { code: 'L-3032A538', name: 'Fargate On-Demand vCPU resource count' },
  spot: { code: 'L-36FBB829', name: 'Fargate Spot vCPU resource count' },
};

export async function checkFunctions({ config }: Deployment, { concurrency }: StackSettings): Promise<Finding> {
  const reading = new LambdaClient(config).send(new GetAccountSettingsCommand());
  const { AccountLimit } = await asking('Lambda', 'lambda:GetAccountSettings', reading);
  const free = AccountLimit?.UnreservedConcurrentExecutions ?? 0;
  const detail = `The account may run ${count(free, 'function')} at once, and a run takes up to ${grouped(concurrency)}.`;
  if (free >= concurrency) return { detail };
  const raise = `Ask Service Quotas to raise Lambda's "Concurrent executions"`;
  return { detail, remedy: `${raise}, or deploy with a "concurrency" of at most ${Math.max(1, free)}.` };
}

async function fargateQuota(client: ServiceQuotasClient, QuotaCode: string): Promise<number> {
  const input = { ServiceCode: 'fargate', QuotaCode };
  const own = await unless(/^NoSuchResourceException$/, client.send(new GetServiceQuotaCommand(input)));
  // An account that has never had the quota changed may have only the default.
  const { Quota } = own ?? (await client.send(new GetAWSDefaultServiceQuotaCommand(input)));
  return Quota?.Value ?? 0;
}

/** `fleets` are all on Spot capacity, or all on demand. Each kind has a quota of its own. */
export async function checkFargate({ config }: Deployment, fleets: readonly Fleet[]): Promise<Finding> {
  const { code, name } = FARGATE_QUOTAS[fleets[0].spot ? 'spot' : 'onDemand'];
  const needed = sum(fleets.map(({ cpu, maxTasks }) => (cpu * maxTasks) / 1024));
  const reading = fargateQuota(new ServiceQuotasClient(config), code);
  const allowed = await asking('Service Quotas', 'servicequotas:GetServiceQuota', reading);
  const detail = `The account may run ${count(allowed, 'vCPU')} on Fargate, and the workers take up to ${grouped(needed)}.`;
  if (allowed >= needed) return { detail };
  return { detail, remedy: `Ask Service Quotas to raise "${name}" (${code}), or deploy with a lower "maxTasks".` };
}

// The caller's rights, from calls that do no harm. A simulation of the policy would need rights in IAM, and would miss what
// the policies of the bucket, the key and the endpoints deny.

export const TRIAL_STUDY = 'tailbound-doctor';

/** A name that no execution can have, since two hyphens in one are always followed by a number. */
const NO_RUN = 'doctor--probe';
const EXPECTED = /^(ExecutionDoesNotExist|InvalidExecutionInput)$/;

export async function checkRights(deployment: Deployment, policy: string): Promise<Finding> {
  const { bucket, executions, sfn, sqs } = deployment;
  const { machine: stateMachineArn } = executions;
  const executionArn = executions.arnOf(NO_RUN);
  const onMachine = (action: string, call: Promise<unknown>): Promise<unknown> =>
    asking(stateMachineArn, `states:${action}`, unless(EXPECTED, call));
  // It is written and read again, which tries the key as well.
  const probe = `${studyPrefix(TRIAL_STUDY)}probe.txt`;
  const calls = [
    bucket.list(probe),
    bucket.put(probe, Buffer.from('tailbound doctor\n')).then(() => bucket.get(probe)),
    executions.list(1),
    onMachine('StartExecution', sfn.send(new StartExecutionCommand({ stateMachineArn, input: 'not JSON' }))),
    onMachine('DescribeExecution', sfn.send(new DescribeExecutionCommand({ executionArn }))),
    onMachine('StopExecution', sfn.send(new StopExecutionCommand({ executionArn }))),
    onMachine('RedriveExecution', sfn.send(new RedriveExecutionCommand({ executionArn }))),
    ...deployment.workers.map((name) => queueCounts(sqs, deployment.queueUrl(name))),
    onMachine('DescribeStateMachine', sfn.send(new DescribeStateMachineCommand({ stateMachineArn }))),
    onMachine('GetExecutionHistory', sfn.send(new GetExecutionHistoryCommand({ executionArn }))),
  ];
  const faults = (await Promise.allSettled(calls)).flatMap((each) => (each.status === 'rejected' ? [each.reason] : []));
  const refused = new Set(faults.flatMap((fault) => (fault instanceof AccessRefused ? fault.action : [])));
  if (refused.size > 0)
    return {
      detail: `You are denied ${[...refused].join(', ')}.`,
      remedy: `${attaching(policy)} If it is attached, ask an administrator which other policy denies that.`,
    };
  if (faults.length > 0) throw faults[0];
  return { detail: 'You may submit, list, follow, fetch, cancel and redrive runs.' };
}
