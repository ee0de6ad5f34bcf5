// The state machine retries and catches by error name, so these names are part of its definition.

/** Something the user gave is wrong. The message names the file, the place and the cause. Never retried. */
export class InputError extends Error {
  override name = 'InputError';
}

export class MissingFile extends InputError {}

/** A `table` model lacks values. The run has written the rows to value, and can be resumed once they are added. */
export class ValuesNeeded extends Error {
  override name = 'ValuesNeeded';
}

/** The model failed on a valuation that the run cannot do without. Never retried. */
export class ModelError extends Error {
  override name = 'ModelError';
}

/** A fault of the surroundings, such as throttling, that a later attempt may not meet. Retried with backoff. */
export class TransientError extends Error {
  override name = 'TransientError';
}

export function messageOf(thrown: unknown): string {
  if (thrown instanceof Error) return thrown.message || thrown.name;
  return typeof thrown === 'object' && thrown !== null ? JSON.stringify(thrown) : String(thrown);
}

export function nameOf(thrown: unknown): string {
  return (thrown as Error | undefined)?.name ?? 'Error';
}

/** The `code` of a Node system error, such as `ENOENT`. */
export function codeOf(thrown: unknown): string | undefined {
  return (thrown as NodeJS.ErrnoException | undefined)?.code;
}

/** Rebuilds an error that has crossed a thread or the state machine as a name and a message. */
export function errorNamed(name: string, message: string): Error {
  const known = { InputError, ModelError, TransientError, ValuesNeeded }[name];
  return known ? new known(message) : Object.assign(new Error(message), { name });
}
