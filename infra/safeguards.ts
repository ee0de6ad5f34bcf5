// The key that encrypts what the stack stores, and how long that is kept.
import { Annotations, Aws, RemovalPolicy } from 'aws-cdk-lib';
import { type IGrantable, PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import { type IKey, Key } from 'aws-cdk-lib/aws-kms';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { Construct } from 'constructs';

export interface Safeguards {
  regulated: boolean;
  showFigures: boolean;
  /** Without one, each service encrypts with a key of its own. */
  key?: IKey;
  retentionYears?: number;
}

const KEY_ACTIONS = { read: ['kms:Decrypt'], write: ['kms:Decrypt', 'kms:GenerateDataKey'] };
const LOG_KEY_ACTIONS = ['kms:Encrypt', 'kms:Decrypt', 'kms:ReEncrypt*', 'kms:GenerateDataKey*', 'kms:DescribeKey'];

export const inAccount = (service: string, resource: string): string =>
  `arn:${Aws.PARTITION}:${service}:${Aws.REGION}:${Aws.ACCOUNT_ID}:${resource}`;

/** It outlives the stack, as the runs that it encrypts do. */
export function ownKey(scope: Construct): Key {
  return new Key(scope, 'Key', {
    description: 'Tailbound: runs, logs, queues and notices',
    enableKeyRotation: true,
    removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
  });
}

/** These services use the key in their own name, which only its policy can allow. */
export function admitServices(scope: Construct, key: IKey, hasFargate: boolean): void {
  const missing: string[] = [];
  const admit = (service: string, actions: string[], conditions?: Record<string, unknown>): void => {
    const principals = [new ServicePrincipal(`${service.replace('REGION', Aws.REGION)}.amazonaws.com`)];
    const statement = new PolicyStatement({ principals, actions, resources: ['*'], conditions });
    if (!key.addToResourcePolicy(statement).statementAdded)
      missing.push(`${service}.amazonaws.com (${actions.join(', ')})`);
  };
  admit('logs.REGION', LOG_KEY_ACTIONS, {
    ArnLike: { 'kms:EncryptionContext:aws:logs:arn': inAccount('logs', 'log-group:*') },
  });
  admit('delivery.logs', KEY_ACTIONS.read);
  admit('cloudwatch', KEY_ACTIONS.write, { StringEquals: { 'aws:SourceAccount': Aws.ACCOUNT_ID } });
  // With a condition on the source, EventBridge could not publish to an encrypted topic.
  admit('events', ['kms:Decrypt', 'kms:GenerateDataKey*']);
  if (hasFargate) {
    const StringEquals = { 'kms:EncryptionContext:aws:ecs:clusterAccount': Aws.ACCOUNT_ID };
    const toDecrypt = { 'ForAllValues:StringEquals': { 'kms:GrantOperations': ['Decrypt'] } };
    admit('fargate', ['kms:GenerateDataKeyWithoutPlaintext'], { StringEquals });
    admit('fargate', ['kms:CreateGrant'], { StringEquals, ...toDecrypt });
  }
  if (missing.length > 0)
    Annotations.of(scope).addWarningV2(
      'tailbound:keyPolicy',
      `The stack cannot change the policy of an imported "encryptionKey". Before you deploy, it must admit ${missing.join(', ')}. Tailbound's docs/aws.md gives the conditions.`,
    );
}

/** No statement, if there is no resource. */
export const allow = (
  resources: string[],
  actions: string[],
  conditions?: Record<string, unknown>,
): PolicyStatement[] => (resources.length > 0 ? [new PolicyStatement({ actions, resources, conditions })] : []);

/** The right to use a key through one service, and not to call KMS with it. */
export function keyUse(
  key: IKey | undefined,
  service: 's3' | 'sqs' | 'logs',
  use: 'read' | 'write',
): PolicyStatement[] {
  if (!key) return [];
  const actions = service === 'logs' && use === 'write' ? LOG_KEY_ACTIONS : KEY_ACTIONS[use];
  const conditions = { StringEquals: { 'kms:ViaService': `${service}.${Aws.REGION}.amazonaws.com` } };
  return allow([key.keyArn], actions, conditions);
}

export function grant({ grantPrincipal }: IGrantable, statements: PolicyStatement[]): void {
  for (const statement of statements) grantPrincipal.addToPrincipalPolicy(statement);
}

/** CloudWatch Logs offers only some periods. This is the shortest that is long enough. */
function retentionOf(years?: number): RetentionDays {
  if (years === undefined) return RetentionDays.THIRTEEN_MONTHS;
  const offered = Object.values(RetentionDays).filter((days) => typeof days === 'number');
  return Math.min(RetentionDays.INFINITE, ...offered.filter((days) => days >= 365 * years));
}

/** One that is to be kept for a stated time outlives the stack. */
export function keptLogs(
  scope: Construct,
  id: string,
  { key, retentionYears }: Pick<Safeguards, 'key' | 'retentionYears'>,
  logGroupName?: string,
): LogGroup {
  return new LogGroup(scope, id, {
    logGroupName,
    encryptionKey: key,
    retention: retentionOf(retentionYears),
    removalPolicy: retentionYears ? RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE : RemovalPolicy.DESTROY,
  });
}
