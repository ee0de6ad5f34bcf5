import { SFNClient } from '@aws-sdk/client-sfn';
import { bucket, logger, setting } from '../lib/hosts/aws/function-tools.ts';
import { type ObjectCreated, startFromEvent } from '../lib/hosts/aws/start.ts';

const sfn = new SFNClient();

export async function handler(event: ObjectCreated): Promise<{ outcome: string; runId?: string }> {
  const started = await startFromEvent(event, bucket, sfn, setting('stateMachine'));
  logger.info(started.outcome, { runId: started.runId, details: { key: event.detail.object.key } });
  return started;
}
