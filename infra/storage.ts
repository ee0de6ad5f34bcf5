import { Duration, RemovalPolicy, Validations } from 'aws-cdk-lib';
import { BlockPublicAccess, Bucket, BucketEncryption, type CfnBucket } from 'aws-cdk-lib/aws-s3';
import type { Construct } from 'constructs';

/** The bucket of studies and runs. It and its access log outlive the stack. */
export function runBucket(scope: Construct): Bucket {
  const guarded = {
    blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
    encryption: BucketEncryption.S3_MANAGED,
    enforceSSL: true,
    removalPolicy: RemovalPolicy.RETAIN,
  };
  const accessLog = new Bucket(scope, 'AccessLog', {
    ...guarded,
    lifecycleRules: [{ expiration: Duration.days(400) }],
  });
  Validations.of(accessLog).acknowledge({ id: 'AwsSolutions-S1', reason: 'This is the access log itself.' });
  const bucket = new Bucket(scope, 'Bucket', {
    ...guarded,
    versioned: true,
    serverAccessLogsBucket: accessLog,
    lifecycleRules: [{ abortIncompleteMultipartUploadAfter: Duration.days(2) }],
  });
  // `eventBridgeEnabled` would do the same through a custom resource, with a function and a role of its own.
  (bucket.node.defaultChild as CfnBucket).notificationConfiguration = {
    eventBridgeConfiguration: { eventBridgeEnabled: true },
  };
  // If the policy went with the stack, the bucket that stays would no longer insist on TLS.
  for (const kept of [bucket, accessLog]) kept.policy?.applyRemovalPolicy(RemovalPolicy.RETAIN);
  return bucket;
}
