import { type SFNClient, StartExecutionCommand } from '@aws-sdk/client-sfn';
import { type Pin, type StackBucket, unquoted } from './bucket.ts';
import { unless } from './faults.ts';
import { parseTableKey, type RunInput, runIdOf, type Upload } from './inbox.ts';

/** EventBridge's "Object Created". */
export interface ObjectCreated {
  detail: {
    bucket: { name: string };
    object: { key: string; etag?: string; 'version-id'?: string; sequencer?: string };
  };
}

/** S3's events may carry a key URL-encoded. A `+` or `%` could be either, so the bucket is asked which one it holds. */
async function trueKey(bucket: StackBucket, key: string, pin: Pin): Promise<string> {
  let decoded: string;
  try {
    decoded = decodeURIComponent(key.replaceAll('+', ' '));
  } catch {
    return key;
  }
  return decoded === key || (await bucket.has(key, pin)) ? key : decoded;
}

/** Starts the run of an upload, unless it has been started. An execution's name is taken only once. */
export async function startRun(
  upload: Upload,
  sfn: SFNClient,
  stateMachineArn: string,
  sequencer?: string,
): Promise<{ outcome: 'started' | 'duplicate'; runId: string }> {
  const input: RunInput = { runId: runIdOf(upload, sequencer), upload };
  const command = new StartExecutionCommand({ stateMachineArn, name: input.runId, input: JSON.stringify(input) });
  const outcome = await unless(
    /^ExecutionAlreadyExists$/,
    sfn.send(command).then(() => 'started' as const),
  );
  return { outcome: outcome ?? 'duplicate', runId: input.runId };
}

export async function startFromEvent(
  { detail }: ObjectCreated,
  bucket: StackBucket,
  sfn: SFNClient,
  stateMachineArn: string,
): Promise<{ outcome: 'started' | 'duplicate' | 'ignored'; runId?: string }> {
  const pin = { etag: unquoted(detail.object.etag), versionId: detail.object['version-id'] };
  const named = detail.bucket.name === bucket.name && parseTableKey(await trueKey(bucket, detail.object.key, pin));
  if (!named) return { outcome: 'ignored' };
  return startRun({ ...named, ...pin }, sfn, stateMachineArn, detail.object.sequencer);
}
