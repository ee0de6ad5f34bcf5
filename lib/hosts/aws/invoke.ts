import { GetAccountSettingsCommand, InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { type InvokeLambda, timerMilliseconds } from '../../models/host.ts';
import { invocationFault, statusOf } from './faults.ts';

/** Just over the longest that a function can run. A call that gave up sooner would be made again while it still ran. */
const TIMEOUT_MILLISECONDS = 910_000;

const clients = new Map<string, LambdaClient>();

function clientFor(arn: string): LambdaClient {
  const region = arn.split(':')[3];
  const requestHandler = { requestTimeout: TIMEOUT_MILLISECONDS, throwOnRequestTimeout: true };
  if (!clients.has(region)) clients.set(region, new LambdaClient({ region, requestHandler }));
  return clients.get(region) as LambdaClient;
}

export const invokeLambda: InvokeLambda = async (arn, payload, seconds, signal) => {
  const timeLimit = AbortSignal.timeout(timerMilliseconds(seconds));
  const abortSignal = signal ? AbortSignal.any([signal, timeLimit]) : timeLimit;
  try {
    const reply = await clientFor(arn).send(new InvokeCommand({ FunctionName: arn, Payload: payload }), {
      abortSignal,
    });
    return { failed: reply.FunctionError !== undefined, payload: Buffer.from(reply.Payload ?? []).toString('utf8') };
  } catch (error) {
    signal?.throwIfAborted();
    if (timeLimit.aborted) return { failed: true, timedOut: true, payload: '' };
    if (statusOf(error) === 413) return { failed: true, payload: 'the request is too large' };
    throw invocationFault(arn, error);
  }
};

/**
 * The most shards of a `lambda` model that can run at once, or nothing if the account does not give its limit. Each
 * shard takes two functions, Value and the model's own, and one function is left free for other work.
 */
export async function functionPairs(): Promise<number | undefined> {
  const settings = await new LambdaClient().send(new GetAccountSettingsCommand()).catch(() => undefined);
  const free = settings?.AccountLimit?.UnreservedConcurrentExecutions;
  return free === undefined ? undefined : Math.max(1, Math.floor((free - 1) / 2));
}
