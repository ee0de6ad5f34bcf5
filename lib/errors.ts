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

/** A model that is at its limit of calls, or is being woken. Retried for as long as a queue of slow valuations may take. */
export class ModelBusy extends TransientError {
  override name = 'ModelBusy';
}

/** The disk that a run writes to has no room left. */
export class DiskFull extends Error {
  override name = 'DiskFull';
}

const WRITE_FAULTS: Record<string, string> = {
  ENOSPC: 'the disk is full',
  EDQUOT: 'your quota on the disk is used up',
  EFBIG: 'the file would be larger than this disk or account allows',
  EROFS: 'the disk is read-only',
  EACCES: 'permission to write there is denied',
  EPERM: 'permission to write there is denied',
  ENOENT: 'nothing can be created there',
  ENOTDIR: 'a part of its path is a file',
  EEXIST: 'a part of its path is a file',
  ENAMETOOLONG: 'its path is too long',
};

/** Names the place and the cause of a write that failed. */
export function writeFault(path: string, thrown: unknown): Error {
  const code = codeOf(thrown) ?? '';
  const message = `${path}: it cannot be written, as ${WRITE_FAULTS[code] ?? `the system reports ${messageOf(thrown)}`}.`;
  return ['ENOSPC', 'EDQUOT', 'EFBIG'].includes(code) ? new DiskFull(message) : new InputError(message);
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
  const known = { DiskFull, InputError, ModelBusy, ModelError, TransientError, ValuesNeeded }[name];
  return known ? new known(message) : Object.assign(new Error(message), { name });
}
