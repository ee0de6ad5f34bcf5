import { codeOf, messageOf, nameOf, TransientError } from '../../errors.ts';

const PASSING =
  /Throttl|TooManyRequests|SlowDown|RequestTimeout|TimeoutError|ConditionalRequestConflict|ResourceNotReady|ResourceConflict/;
const NETWORK = /^(ECONN|ETIMEDOUT|EPIPE|EAI_AGAIN|ENOTFOUND|ENETUNREACH|EHOSTUNREACH|ERR_STREAM_PREMATURE)/;

export function statusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata?.httpStatusCode;
}

/** An error that the SDK's own retries did not outlast, said of `what`. The state machine retries it if it may pass. */
export function awsFault(what: string, error: unknown): Error {
  const status = statusOf(error) ?? 0;
  const passing = status >= 500 || status === 429 || PASSING.test(nameOf(error)) || NETWORK.test(codeOf(error) ?? '');
  const message = `${what}: ${nameOf(error)}: ${messageOf(error)}`;
  return passing ? new TransientError(message) : new Error(message);
}
