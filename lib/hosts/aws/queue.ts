// A queue of workers on SQS, and the callback to Step Functions.

import { SendTaskHeartbeatCommand, SendTaskSuccessCommand, type SFNClient } from '@aws-sdk/client-sfn';
import {
  ChangeMessageVisibilityCommand,
  DeleteMessageCommand,
  GetQueueAttributesCommand,
  ReceiveMessageCommand,
  type SQSClient,
} from '@aws-sdk/client-sqs';
import type { WorkQueue } from '../worker-loop/ports.ts';
import type { StackBucket } from './bucket.ts';
import { asking, unless } from './faults.ts';

const LONG_POLL_SECONDS = 20;
const CLOSED_TASK = /^(TaskTimedOut|TaskDoesNotExist|InvalidToken)$/;
/** Another worker has got the message since, or it has been hidden for the twelve hours that SQS allows. */
const LOST_MESSAGE = /^(ReceiptHandleIsInvalid|MessageNotInflight|InvalidParameterValue)/;

/** How many shards wait for a worker, and how many are with one. */
export async function queueCounts(sqs: SQSClient, QueueUrl: string): Promise<{ waiting: number; held: number }> {
  const names = ['ApproximateNumberOfMessages', 'ApproximateNumberOfMessagesNotVisible'] as const;
  const reading = sqs.send(new GetQueueAttributesCommand({ QueueUrl, AttributeNames: [...names] }));
  const { Attributes } = await asking(QueueUrl, 'sqs:GetQueueAttributes', reading);
  const [waiting, held] = names.map((name) => Number(Attributes?.[name] ?? 0));
  return { waiting, held };
}

export function sqsQueue(
  { sqs, sfn, bucket }: { sqs: SQSClient; sfn: SFNClient; bucket: StackBucket },
  QueueUrl: string,
): WorkQueue {
  async function onMessage(action: string, call: Promise<unknown>): Promise<void> {
    await asking(QueueUrl, action, unless(LOST_MESSAGE, call));
  }
  async function onTask(action: string, call: Promise<unknown>): Promise<boolean> {
    const done = call.then(() => true);
    return (await asking('Step Functions', action, unless(CLOSED_TASK, done))) ?? false;
  }
  return {
    async receive(VisibilityTimeout, abortSignal) {
      const command = new ReceiveMessageCommand({ QueueUrl, VisibilityTimeout, WaitTimeSeconds: LONG_POLL_SECONDS });
      const { Messages: [message] = [] } = await asking(
        QueueUrl,
        'sqs:ReceiveMessage',
        sqs.send(command, { abortSignal }),
      );
      if (!message) return undefined;
      const held = { QueueUrl, ReceiptHandle: message.ReceiptHandle };
      return {
        body: message.Body ?? '',
        hide: (seconds) =>
          onMessage(
            'sqs:ChangeMessageVisibility',
            sqs.send(new ChangeMessageVisibilityCommand({ ...held, VisibilityTimeout: seconds })),
          ),
        remove: () => onMessage('sqs:DeleteMessage', sqs.send(new DeleteMessageCommand(held))),
      };
    },
    store: (runId) => bucket.store(runId, { mayList: false }),
    isAwaited: (taskToken) => onTask('states:SendTaskHeartbeat', sfn.send(new SendTaskHeartbeatCommand({ taskToken }))),
    async report(taskToken) {
      await onTask('states:SendTaskSuccess', sfn.send(new SendTaskSuccessCommand({ taskToken, output: '{}' })));
    },
  };
}
