import { codeOf, InputError, ModelBusy, messageOf, nameOf, TransientError } from '../../errors.ts';

const PASSING = /Throttl|TooManyRequests|SlowDown|RequestTimeout|TimeoutError|ConditionalRequestConflict/;
const NETWORK = /^(ECONN|ETIMEDOUT|EPIPE|EAI_AGAIN|ENOTFOUND|ENETUNREACH|EHOSTUNREACH|ERR_STREAM_PREMATURE)/;
/** A function at its limit, or one that is being deployed or woken after weeks without a call. */
const BUSY = /Throttl|TooManyRequests|CodeArtifactUserPending|(SnapStart|Resource|ENI)NotReady|ResourceConflict/;

/** The credentials have no right to make a call. */
export class AccessRefused extends InputError {
  readonly action: string;

  constructor(what: string, action: string) {
    super(`${what}: access is denied. This needs the permission ${action}.`);
    this.action = action;
  }
}

export function statusOf(error: unknown): number | undefined {
  return (error as { $metadata?: { httpStatusCode?: number } } | undefined)?.$metadata?.httpStatusCode;
}

/** A refused HEAD request has no body, and so no name. */
export const isRefusal = (error: unknown): boolean =>
  /^(Kms)?AccessDenied/.test(nameOf(error)) ||
  (statusOf(error) === 403 && /^(Unknown|Forbidden|403)/.test(nameOf(error)));

/**
 * An error that the SDK's own retries did not outlast, said of `what`. The state machine retries it if it may pass.
 * `action` is the right that the call needs.
 */
export function awsFault(what: string, error: unknown, action: string): Error {
  if (isRefusal(error)) {
    // A service passes on a refusal of the key as its own.
    const ofKey = /\bkms:[A-Z]\w+/.exec(messageOf(error))?.[0] ?? (/^Kms/.test(nameOf(error)) && 'kms:Decrypt');
    return new AccessRefused(what, ofKey || action);
  }
  const status = statusOf(error) ?? 0;
  const passing = status >= 500 || status === 429 || PASSING.test(nameOf(error)) || NETWORK.test(codeOf(error) ?? '');
  const message = `${what}: ${nameOf(error)}: ${messageOf(error)}`;
  return passing ? new TransientError(message) : new Error(message);
}

/** What a call answers. Its error becomes an `awsFault`. */
export function asking<Answer>(what: string, action: string, call: Promise<Answer>): Promise<Answer> {
  return call.catch((error: unknown) => Promise.reject(awsFault(what, error, action)));
}

/** What a call answers, or nothing if AWS gives an error whose name is `expected`. */
export function unless<Answer>(expected: RegExp, call: Promise<Answer>): Promise<Answer | undefined> {
  return call.catch((error: unknown) => (expected.test(nameOf(error)) ? undefined : Promise.reject(error)));
}

/** Like `awsFault`, for a call of a user's Lambda function. */
export function invocationFault(arn: string, error: unknown): Error {
  if (statusOf(error) === 429 || BUSY.test(nameOf(error)))
    return new ModelBusy(`${arn}: ${nameOf(error)}: ${messageOf(error)}`);
  if (statusOf(error) === 403 || statusOf(error) === 404)
    return new InputError(`${arn}: it cannot be called. ${messageOf(error)}`);
  return awsFault(arn, error, 'lambda:InvokeFunction');
}
