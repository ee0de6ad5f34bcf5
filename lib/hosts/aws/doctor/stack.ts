// Whether the stack is as it was meant to be deployed.

import { DescribeRuleCommand, EventBridgeClient, ListTargetsByRuleCommand } from '@aws-sdk/client-eventbridge';
import {
  GetBucketEncryptionCommand,
  GetBucketNotificationConfigurationCommand,
  GetBucketVersioningCommand,
  GetObjectLockConfigurationCommand,
} from '@aws-sdk/client-s3';
import { SOURCE_SHA256, VERSION } from '../../../version.generated.ts';
import { count } from '../../../wording.ts';
import type { Deployment } from '../deployment.ts';
import { queueCounts } from '../queue.ts';
import { OUTPUTS, type StackSettings } from '../settings.ts';
import type { Finding } from './check.ts';
import { asking } from './check.ts';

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
  if (!(await asking(Bucket, 's3:GetBucketNotification', notices))?.EventBridgeConfiguration)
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
  const rule = await asking(Name, 'events:DescribeRule', describing, 'ResourceNotFoundException');
  if (!rule) return broken('does not exist', restore);
  if (rule.State === 'DISABLED') return broken('is disabled', `Run \`aws events enable-rule --name ${Name}\`.`);
  const listing = events.send(new ListTargetsByRuleCommand({ Rule: Name }));
  if (!(await asking(Name, 'events:ListTargetsByRule', listing))?.Targets?.length)
    return broken('has no target', restore);
  const { waiting } = await queueCounts(sqs, deployment.output(OUTPUTS.deadLetters) ?? '');
  const earlier = ` The dead-letter queue has ${count(waiting, 'earlier upload')} that started none.`;
  return { detail: `An upload starts a run.${waiting > 0 ? earlier : ''}` };
}

/** A firm's own bucket is not the stack's to configure, so only this shows what it lacks. */
export async function checkBucket({ s3, bucket }: Deployment, settings: StackSettings): Promise<Finding> {
  const Bucket = bucket.name;
  const versions = await asking(Bucket, 's3:GetBucketVersioning', s3.send(new GetBucketVersioningCommand({ Bucket })));
  if (versions?.Status !== 'Enabled')
    return { detail: `The bucket ${Bucket} keeps no versions.`, remedy: 'Turn on its versioning.' };
  if (!settings.regulated) return { detail: 'It keeps every version.' };

  const encryption = s3.send(new GetBucketEncryptionCommand({ Bucket }));
  const rules = (await asking(Bucket, 's3:GetEncryptionConfiguration', encryption))?.ServerSideEncryptionConfiguration;
  if (!rules?.Rules?.some((rule) => rule.ApplyServerSideEncryptionByDefault?.KMSMasterKeyID))
    return {
      detail: `The stack is regulated, and the bucket ${Bucket} is not encrypted with a key of yours.`,
      remedy: 'Make that key its default encryption.',
    };
  const locking = s3.send(new GetObjectLockConfigurationCommand({ Bucket }));
  const absent = 'ObjectLockConfigurationNotFoundError';
  const lock = await asking(Bucket, 's3:GetBucketObjectLockConfiguration', locking, absent);
  const { Years = 0, Days = 365 * Years } = lock?.ObjectLockConfiguration?.Rule?.DefaultRetention ?? {};
  const { retentionYears = 0 } = settings;
  if (Days >= 365 * retentionYears)
    return { detail: `It is encrypted with your key, and locks every version for ${count(Days, 'day')}.` };
  return {
    detail: `The stack is regulated, and the bucket ${Bucket} locks a record for ${count(Days, 'day')}.`,
    remedy: `Give it Object Lock, with a default retention of ${count(retentionYears, 'year')}.`,
  };
}
