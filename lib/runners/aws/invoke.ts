import { InvokeCommand, LambdaClient } from '@aws-sdk/client-lambda';
import { InputError, messageOf } from '../../errors.ts';
import type { InvokeLambda } from '../../models/host.ts';
import { awsFault, statusOf } from './faults.ts';

/** Just over the longest that a function can run. A call that gave up sooner would be made again while it still ran. */
const TIMEOUT_MILLISECONDS = 910_000;

const clients = new Map<string, LambdaClient>();

function clientFor(arn: string): LambdaClient {
  const region = arn.split(':')[3];
  const requestHandler = { requestTimeout: TIMEOUT_MILLISECONDS, throwOnRequestTimeout: true };
  if (!clients.has(region)) clients.set(region, new LambdaClient({ region, requestHandler }));
  return clients.get(region) as LambdaClient;
}

export const invokeLambda: InvokeLambda = async (arn, payload, seconds) => {
  const abortSignal =
    1000 * seconds < TIMEOUT_MILLISECONDS ? AbortSignal.timeout(Math.ceil(1000 * seconds)) : undefined;
  try {
    const reply = await clientFor(arn).send(new InvokeCommand({ FunctionName: arn, Payload: payload }), {
      abortSignal,
    });
    return { failed: reply.FunctionError !== undefined, payload: Buffer.from(reply.Payload ?? []).toString('utf8') };
  } catch (error) {
    if (abortSignal?.aborted) return { failed: true, timedOut: true, payload: '' };
    const status = statusOf(error);
    if (status === 413) return { failed: true, payload: 'the request is too large' };
    if (status === 403 || status === 404) throw new InputError(`${arn}: it cannot be called. ${messageOf(error)}`);
    throw awsFault(arn, error);
  }
};
